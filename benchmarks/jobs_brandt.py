"""Brandt modules and supersingular modules beside Sage's: the set-up and T_2."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from job import Job
from jobs_symbols import power_traces


def hecke(package: str, name: str, *arguments: int) -> Callable[[], Any]:
    from sage.all import ZZ

    module = getattr(import_module(package), name)
    module(ZZ(23)).hecke_matrix(2)
    return lambda: partial(power_traces, module(*map(ZZ, arguments)).hecke_matrix(2))


def _job(name: str, target: float, *arguments: int) -> Job:
    ours, theirs = (partial(hecke, package, name, *arguments) for package in ("sage_modcongruence", "sage.all"))
    return Job(f"T_2 on {name}({', '.join(map(str, arguments))})", ours, {"Sage": theirs}, target)


def _alone(p: int) -> Job:
    return Job(f"T_2 on BrandtModule({p})", partial(hecke, "sage_modcongruence", "BrandtModule", p), memory=1000)


JOBS = {
    "brandt": _job("BrandtModule", 50, 10007),
    "brandt-level": _job("BrandtModule", 50, 101, 35),
    "supersingular": _job("SupersingularModule", 10, 100003),
    "brandt5": _alone(100003),
    "brandt6": _alone(1000003),
}
