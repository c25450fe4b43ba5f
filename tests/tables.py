"""The reference tables, which are not part of this repository, and the check of one row."""

import json
import os
import random
from pathlib import Path

from sage_modcongruence import GL2Subgroup, ModularCurve

FOLDER = Path(os.environ.get("MODCONGRUENCE_TABLES", Path(__file__).parents[2] / "shared" / "data"))
GROUP_TABLES = ("prime_power_level", "composite_level", "partial_determinant")
CARTAN_TABLE = "nonsplit_cartan_normalizers"


def rows(name):
    """Return the rows of a table, or none if it is absent."""
    path = FOLDER / f"{name}.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def sample(name, size, max_genus):
    found = [row for row in rows(name) if row["genus"] <= max_genus]
    return random.Random(name).sample(found, min(size, len(found)))


def differences(row):
    """Return the fields of a row that we compute differently, with our values."""
    group = GL2Subgroup(row["modulus"], row["generators"])
    curve = ModularCurve(group)
    factors, primes = curve.jacobian_decomposition(), [int(p) for p in row.get("traces", ())]
    traces = [[m * trace for trace in factor.traces(primes)] for factor, m in factors]
    ours = {
        "index": group.index(),
        "genus": curve.genus(),
        "cusps": group.ncusps(),
        "rational_cusps": curve.nrational_cusps(),
        "dims": sorted(factor.dimension() for factor, m in factors for _ in range(m)),
        "traces": {str(p): sum(x[i] for x in traces) for i, p in enumerate(primes)},
        "multiplicities": sorted(m for _, m in factors),
    }
    expected = dict(row)
    if "dims" in row:
        expected["dims"] = sorted(row["dims"])
    if "newforms" in row:
        expected["multiplicities"] = sorted(map(row["newforms"].count, set(row["newforms"])))
    return {field: value for field, value in ours.items() if expected.get(field, value) != value}
