r"""
The systems of eigenvalues in a Brandt module.

By the Jacquet-Langlands correspondence, the cuspidal part of level `DM` has each newform of level `D'M'` with
multiplicity `\sigma_0(M/M')`, for `M' \mid M` and for those `D' \mid D` with an odd power of each prime of `D`. So the
dimensions of the lower levels give that of the Hecke algebra, which proves the decomposition.

EXAMPLES::

    sage: [A.dimension() for A in BrandtModule(11, 3).cuspidal_subspace().decomposition()]
    [1, 2]
"""

from __future__ import annotations

from functools import cached_property
from math import isqrt

from sage_modcongruence._sage import divisors, matrix, sigma
from sage_modcongruence.groups._units import prime_powers
from sage_modcongruence.hecke._decomposition import Problem, decompose, decompose_new
from sage_modcongruence.hecke._eigensystem import EigenSystem
from sage_modcongruence.linalg._span import Span

from ._class_set import radical
from ._engine import BrandtEngine


class BrandtSystems:
    """The systems over a rational field, and the modules of lower level."""

    def __init__(self, engine: BrandtEngine, known: dict[tuple[int, int], BrandtSystems] | None = None) -> None:
        self.engine = self.level = engine
        self._known = {} if known is None else known
        self._known[engine.d, engine.m] = self

    def lower(self, d: int, m: int) -> BrandtSystems:
        if (d, m) not in self._known:
            BrandtSystems(BrandtEngine(d, m, self.engine.weight, self.engine.scalars.field), self._known)
        return self._known[d, m]

    def levels(self) -> list[tuple[BrandtSystems, int]]:
        """Return each level that divides this one, with the number of times that its newforms occur here."""
        d, m = self.engine.d, self.engine.m
        squares = [int(x) ** 2 for x in divisors(isqrt(d // radical(d)))]
        return [(self.lower(radical(d) * x, int(y)), int(sigma(m // y, 0))) for x in squares for y in divisors(m)]

    def neighbours(self) -> dict[int, BrandtSystems]:
        """Return for each prime the next lower level, if there is one."""
        d, m = self.engine.d, self.engine.m
        found = {p: self.lower(d // (p * p), m) for p, q in prime_powers(d) if q > p}
        return found | {p: self.lower(d, m // p) for p, _ in prime_powers(m)}

    def maps(self, primes: list[int], up: bool) -> list[object]:
        """Return the matrices of the degeneracy maps at some primes."""
        engine = self.engine
        pairs = [
            (x.engine, t) for p, x in self.neighbours().items() if p in primes for t in {1, engine.m // x.engine.m}
        ]
        return [
            engine.matrix((engine.raising if up else engine.lowering)(*pair)) for pair in pairs if pair[0].dimension
        ]

    @cached_property
    def new_dimension(self) -> int:
        return self.engine.cuspidal.dimension - sum(n * x.new_dimension for x, n in self.levels() if x is not self)

    @cached_property
    def new_span(self) -> Span:
        engine = self.engine
        if self.new_dimension == engine.cuspidal.dimension:
            return engine.cuspidal
        maps = matrix.block(
            [[engine.matrix(engine.degree_map), *self.maps(list(self.neighbours()), False)]], subdivide=False
        )
        return engine.scalars.span(maps.left_kernel().basis_matrix())

    def _problem(self) -> Problem:
        return Problem(self.engine, self.engine.cuspidal, True, 1, sum(x.new_dimension for x, _ in self.levels()), None)

    @cached_property
    def cuspidal(self) -> list[EigenSystem]:
        return decompose(self._problem())

    @cached_property
    def new(self) -> list[EigenSystem]:
        lower = [x._problem() for x in self.neighbours().values() if x.engine.cuspidal.dimension]
        return decompose_new(self._problem(), lower, self.new_dimension) if lower else self.cuspidal

    def newform(self, system: EigenSystem, proof: bool) -> tuple[BrandtSystems, EigenSystem]:
        """Return the level at which a cuspidal system is new, and the system there."""
        for lower, copies in self.levels():
            for other in lower.new if system.multiplicity in (1, copies) else ():
                if other is system or other.is_like(system):
                    return lower, other
        raise AssertionError("every cuspidal system is new at some level")

    def unknown_primes(self) -> list[int]:
        return []
