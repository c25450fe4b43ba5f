r"""
Minimal polynomials from Krylov sequences, after Wiedemann.

For a row `v` and a column `u`, the sequence `v A^j u` satisfies a recurrence whose polynomial divides the
minimal polynomial of `A` on any invariant subspace that contains `v`. Berlekamp-Massey finds it modulo each
prime. If its degree is as large as that of the minimal polynomial can be, it is the minimal polynomial
modulo that prime, and a bound on the eigenvalues makes the Chinese remainder a proof.

The operator must preserve a lattice, so that its eigenvalues are algebraic integers.

EXAMPLES::

    sage: from sage_modcongruence.linalg._circuit import Circuit, Operator
    sage: from sage_modcongruence.linalg._krylov import MinimalPolynomial
    sage: from sage_modcongruence.linalg._sparse import SparseRows
    sage: A = Operator(Circuit(2, SparseRows.selection([], 2)), SparseRows.from_dense([[0, 1], [1, 1]], 2))
    sage: MinimalPolynomial(A, SparseRows.selection([0], 2), 2, radius=2, real=True).coefficients
    (-1, -1, 1)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice
from math import isqrt, prod

import numpy as np
from numpy import ndarray

from sage_modcongruence._runtime import parallel_map

from . import _modular as modular
from ._circuit import Operator
from ._lanes import WIDTH, Lanes
from ._multimodular import HEAVY, Residues, batches, chinese_remainder, gather, random_columns
from ._polynomials import Polynomial
from ._sparse import SparseRows


class MultimodularPolynomial:
    """
    A monic integer polynomial with roots of size at most ``radius``, known modulo the primes of a job.

    ``first`` is the result of the job on the first batch of primes. The job takes ``cost`` terms.
    """

    def __init__(
        self,
        job: Callable[[Lanes], Residues],
        first: Residues,
        denominator: int,
        radius: int,
        real: bool,
        cost: int,
    ) -> None:
        self.job, self.first, self.denominator = job, first, denominator
        self.radius, self.real, self.cost = radius, real, cost
        self.degree = len(next(iter(first.values()))) - 1

    def _bits(self) -> int:
        """Bound the sum of the sizes of the coefficients, which is at most the product of all 1 + |root|."""
        n, sixteenths = self.degree, 16 * self.radius
        if self.real and n >= 2 and prod(self.first) > 2 * (n * self.radius) ** 2:
            # By the inequality of the means, the root mean square can stand in for every root.
            second, first = chinese_remainder({p: f[-3:-1] for p, f in self.first.items()})
            sixteenths = min(sixteenths, isqrt(256 * abs(first * first - 2 * second) // n) + 1)
        return ((16 + sixteenths) ** n).bit_length() - 4 * n

    @cached_property
    def coefficients(self) -> Polynomial:
        supply = islice(batches(self.denominator), 1, None)
        residues = gather(self.job, supply, self.first, self._bits(), self.cost, "characteristic polynomial")
        return tuple(chinese_remainder(residues).tolist())

    def modulo(self, p: int) -> ndarray:
        return self.first[p] if p in self.first else modular.reduce(self.coefficients, p)


class MinimalPolynomial(MultimodularPolynomial):
    """The polynomial of the Krylov sequence of a row, whose degree is known to be at most ``limit``."""

    def __init__(self, operator: Operator, vector: SparseRows, limit: int, radius: int, real: bool) -> None:
        self.operator, self.vector = operator, vector
        self._iteration = operator.observing(vector)
        denominator = operator.circuit.denominator
        first = self._recurrence(next(batches(denominator)), limit)
        degree = len(next(iter(first.values()))) - 1
        cost = 2 * degree * (self._iteration.cost + degree)
        super().__init__(self._same_degree, first, denominator, radius, real, cost)

    def _recurrence(self, lanes: Lanes, limit: int) -> Residues:
        sequence = self._iteration.sequences(lanes, random_columns(self.operator.size, 0), 2 * limit)
        coefficients, alive = lanes.minimal_polynomial(sequence[:, 0])
        return {p: coefficients[:, lane] for lane, p in enumerate(lanes.primes.tolist()) if alive[lane]}

    def _same_degree(self, lanes: Lanes) -> Residues:
        return {p: f for p, f in self._recurrence(lanes, self.degree).items() if len(f) == self.degree + 1}


def quotient(
    whole: MultimodularPolynomial, parts: list[MultimodularPolynomial], degree: int
) -> MultimodularPolynomial | None:
    """Divide by the least common multiple of some divisors, prime by prime, given the degree of the result."""

    def divide(dividends: Residues, divisors: list[Residues]) -> Residues:
        result = {}
        for p in set(dividends).intersection(*divisors):
            multiple = modular.polynomial([1], p)
            for divisor in divisors:
                f = modular.polynomial(divisor[p], p)
                multiple *= f // f.gcd(multiple)
            if whole.degree - multiple.degree() == degree:
                result[p] = modular.coefficients(modular.polynomial(dividends[p], p) // multiple, degree + 1)
        return result

    denominator = whole.denominator * prod(part.denominator for part in parts)
    first = divide(whole.first, [part.first for part in parts])

    def job(lanes: Lanes) -> Residues:
        return divide(whole.job(lanes), [part.job(lanes) for part in parts])

    return MultimodularPolynomial(job, first, denominator, whole.radius, whole.real, whole.cost) if first else None


def in_lanes(values: Iterable[int] | ndarray, lanes: Lanes) -> ndarray:
    """Return integers of any size modulo the prime of each lane."""
    return (np.asarray(values, object)[:, None] % lanes.primes).astype(np.int64)


def annihilates(operator: Operator, f: Polynomial, vectors: SparseRows) -> bool:
    """Decide whether ``v * f(A) = 0`` for each row, modulo more primes than a nonzero entry could hide."""
    denominator, iteration = operator.circuit.denominator, operator.transpose.iteration
    dense = vectors.dense().astype(object)
    bound = int(abs(dense).sum()) * sum(map(abs, f)) * max(operator.norm(), denominator) ** (len(f) - 1)

    def job(lanes: Lanes) -> bool:
        coefficients = in_lanes(f, lanes)
        return not any(iteration.evaluate(lanes, coefficients, in_lanes(row, lanes)).any() for row in dense)

    todo = list(islice(batches(denominator), bound.bit_length() // (27 * WIDTH) + 1))
    return all(parallel_map(job, todo, "proof of the minimal polynomial", len(f) * iteration.cost > HEAVY))
