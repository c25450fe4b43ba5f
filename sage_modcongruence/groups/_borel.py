r"""
The primes at which a group is of Borel type, and the matrices of the operators that exist there.

Let `q` be the power of `p` in the level. The group is *Borel at* `p` if, in some frame, it is upper
triangular modulo `q` and contains the matrix that is `[1, 1; 0, 1]` modulo `q` and the identity modulo
the rest of the level. Then `U_p` and the Atkin-Lehner operator exist. If it contains all of
`[1, *; 0, *]` modulo `q`, call it *classical at* `p`: the theory of newforms then holds at `p`.

EXAMPLES::

    sage: from sage_modcongruence import GL2Subgroup
    sage: from sage_modcongruence.groups._borel import borel_part
    sage: G = GL2Subgroup.borel(5).intersection(GL2Subgroup.nonsplit_cartan(7))
    sage: H = G.conjugate([2, 1, 1, 1])._group
    sage: borel_part(H.generators, 35, H.__contains__).classical
    5
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from . import _matrices as mat
from ._matrices import Mat
from ._units import prime_powers, unit_generators


@dataclass(frozen=True)
class BorelPart:
    """The parts of the level where the group is Borel, and classical, after conjugation by ``frame``."""

    level: int
    classical: int
    frame: Mat

    def conjugate(self, x: Mat) -> Mat:
        """Take an integer matrix from the standard frame to that of the group."""
        return mat.product(self.frame, x, mat.adjugate(self.frame))


def _fixed_lines(generators: Sequence[Mat], p: int, q: int) -> list[Mat]:
    """Return the lines modulo ``q`` that the generators fix, as first columns of matrices in SL2(Z)."""
    x = np.concatenate((np.ones(q, np.int64), np.arange(0, q, p)))
    y = np.concatenate((np.arange(q), np.ones(q // p, np.int64)))
    for a, b, c, d in generators:
        fixed = (a * x + b * y) % q * y % q == (c * x + d * y) % q * x % q
        x, y = x[fixed], y[fixed]
    return [mat.with_first_column(u, v) for u, v in zip(x.tolist(), y.tolist(), strict=True)]


def borel_part(generators: Sequence[Mat], level: int, contains: Callable[[Mat], bool]) -> BorelPart:
    """Find the Borel part of a group, given by generators and a membership test modulo its level."""
    borel, classical, frame = 1, 1, mat.IDENTITY
    for p, q in prime_powers(level):

        def has(h: Mat, x: Mat, q: int = q) -> bool:
            return contains(mat.glue(mat.product(h, x, mat.adjugate(h)), q, mat.IDENTITY, level // q))

        frames = [h for h in _fixed_lines(generators, p, q) if has(h, mat.T)]
        best = [h for h in frames if all(has(h, (1, 0, 0, u)) for u in unit_generators(q))]
        if frames:
            frame = mat.glue(frame, borel, (best or frames)[0], q)
            borel, classical = borel * q, classical * (q if best else 1)
    return BorelPart(borel, classical, mat.lift_to_sl2z(frame, borel))
