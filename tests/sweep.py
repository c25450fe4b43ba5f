"""The long checks: ``tables`` is every row of the reference tables, ``sage`` every comparison with Sage."""

import argparse
import os
import sys
import time
from multiprocessing import Pool

import comparison
import tables

from sage_modcongruence import threads


def _table_row(row):
    return row.get("label", row["generators"]), tables.differences(row)


def _sage_case(job):
    name, number = job
    case = comparison.FAMILIES[name]()[number]
    return case, comparison.differences(*case)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["tables", "sage"])
    parser.add_argument("names", nargs="*", help="only these tables or families")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    if options.kind == "tables":
        check, groups = (
            _table_row,
            {name: tables.rows(name) for name in (*tables.GROUP_TABLES, tables.CARTAN_TABLE)},
        )
    else:
        check = _sage_case
        groups = {name: [(name, i) for i in range(len(cases()))] for name, cases in comparison.FAMILIES.items()}
    threads(1)
    failures = 0
    for name in options.names or groups:
        if not groups[name]:
            sys.exit(f"there is no table {name} in {tables.FOLDER}; set MODCONGRUENCE_TABLES to its folder")
        start, wrong = time.time(), 0
        with Pool(options.workers, maxtasksperchild=50) as pool:
            for case, found in pool.imap_unordered(check, groups[name]):
                if found:
                    wrong += 1
                    print("DIFFERENT", case, found, flush=True)
        print(
            f"{name}: {len(groups[name]) - wrong} of {len(groups[name])} agree, {time.time() - start:.0f} s",
            flush=True,
        )
        failures += wrong
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
