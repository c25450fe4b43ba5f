"""
Rows per second of a batch at one and two workers, start-up included, and its memory as the input grows.

The rows are the prime-power table, repeated. Repeats may come from the caches of a worker, so only the first pass
through the table is timed.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from itertools import cycle, islice
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))


def run(count: int, workers: int) -> float:
    """Print the peak memory of the largest process of a run, and return its rows per second."""
    rows = islice(cycle(import_module("tables").rows("prime_power_level")), count)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "groups"
        path.write_text("".join(json.dumps({x: row[x] for x in ("modulus", "generators")}) + "\n" for row in rows))
        command = [Path(sys.executable).with_name("modcongruence"), "batch", path, "--out", path.with_name("out")]
        start = time.perf_counter()
        with subprocess.Popen([*command, f"--workers={workers}"]) as process:
            _, status, usage = os.wait4(process.pid, 0)
        rate = count / (time.perf_counter() - start)
    if status:
        sys.exit("the batch failed")
    memory = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{count} rows, workers {workers}: {rate:.1f} rows per second, {memory:.0f} MB", flush=True)
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true", help="also run 25,000 rows")
    options = parser.parse_args()
    one, two = run(2500, 1), run(2500, 2)
    print(f"gain {two / one:.2f} (target 1.7)")
    if options.memory:
        run(25000, 2)


if __name__ == "__main__":
    main()
