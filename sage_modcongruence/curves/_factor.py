r"""
Simple factors of the Jacobian of a modular curve.

Each is the abelian variety of a Galois orbit of newforms of weight 2, up to isogeny. It is known here by its
Hecke eigenvalues, which give its zeta function away from the level.

REFERENCES: [Assaf]_, Section 6.3.

EXAMPLES::

    sage: from sage_modcongruence import GL2Subgroup, ModularCurve
    sage: (A, _), = ModularCurve(GL2Subgroup.nonsplit_cartan_normalizer(13)).jacobian_decomposition()
    sage: A.hecke_field()
    Number Field in a with defining polynomial x^3 + 2*x^2 - x - 1
    sage: A.eigenvalue(3)
    -a^2 - 2*a
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from sage_modcongruence._arguments import integer
from sage_modcongruence._sage import ZZ, SageObject, prime_range
from sage_modcongruence._saving import saved
from sage_modcongruence.hecke._action import Hecke
from sage_modcongruence.hecke._eigensystem import EigenSystem
from sage_modcongruence.symbols._eigenform import MAX_TERMS, Eigenform, multiplicative
from sage_modcongruence.symbols._systems import Systems

if TYPE_CHECKING:
    from ._curve import ModularCurve


class JacobianFactor(SageObject):
    r"""
    A simple factor, up to isogeny over `\QQ`, from :meth:`ModularCurve.jacobian_decomposition`.

    EXAMPLES::

        sage: A, multiplicity = ModularCurve(22).jacobian_decomposition()[0]; A, multiplicity
        (Simple factor 0 of dimension 1 of the Jacobian of a modular curve of level 22, 2)
    """

    def __init__(self, curve: ModularCurve, number: int, systems: Systems, system: EigenSystem, proof: bool) -> None:
        self._curve, self._number, self._system, self._proof = curve, number, system, proof
        self._systems = systems

    @cached_property
    def _form(self) -> Eigenform:
        return Eigenform(self._systems, self._system, self._proof)

    def _repr_(self) -> str:
        return (
            f"Simple factor {self._number} of dimension {self.dimension()} "
            f"of the Jacobian of a modular curve of level {self._curve.level()}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("call", self._curve, "_factor", self._number, self._proof)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, JacobianFactor) and (self._curve, self._number) == (
            other._curve,
            other._number,
        )

    def __hash__(self) -> int:
        return hash((self._curve, self._number))

    def dimension(self) -> Any:
        r"""
        Return the dimension, which is the degree of the Hecke field.

        EXAMPLES::

            sage: [A.dimension() for A, _ in ModularCurve(389).jacobian_decomposition()]
            [1, 2, 3, 6, 20]
        """
        return ZZ(self._system.degree)

    def hecke_field(self, names: str = "a") -> Any:
        r"""
        Return the field of the Hecke eigenvalues. Its generator is the first `a_p` that serves, if one of four does.

        EXAMPLES::

            sage: ModularCurve(23).jacobian_decomposition()[0][0].hecke_field()
            Number Field in a with defining polynomial x^2 + x - 1
        """
        return self._form.field(names)

    def eigenvalue(self, n: Any, names: str = "a") -> Any:
        r"""
        Return the coefficient `a_n` of the newform, in :meth:`hecke_field`.

        No prime of `n` may be in :meth:`unknown_euler_factors`.

        EXAMPLES::

            sage: A = ModularCurve(23).jacobian_decomposition()[0][0]
            sage: [A.eigenvalue(n) for n in (2, 3, 4, 23)]
            [a, -2*a - 1, -a - 1, 1]
        """
        return self._form.eigenvalue(n, names)

    def trace(self, n: Any) -> Any:
        r"""
        Return the trace of `a_n` down to `\QQ`. For a good prime this is the trace of Frobenius.

        EXAMPLES::

            sage: ModularCurve(389).jacobian_decomposition()[-1][0].trace(2)
            3
        """
        return self.traces([n])[0]

    def traces(self, numbers: Any) -> list[Any]:
        r"""
        Return :meth:`trace` for each of several numbers, which is faster than asking for one at a time.

        EXAMPLES::

            sage: ModularCurve(11).jacobian_decomposition()[0][0].traces(primes(12))
            [-2, -1, 1, -2, 1]
        """
        return [ZZ(trace) for trace in self._form.traces(list(numbers))]

    def hecke_polynomial(self, p: Any) -> Any:
        r"""
        Return the characteristic polynomial of `a_p`, for a prime that does not divide the level.

        EXAMPLES::

            sage: ModularCurve(23).jacobian_decomposition()[0][0].hecke_polynomial(3)
            x^2 - 5
        """
        return ZZ["x"](list(self._system.absolute_polynomial(((1, Hecke(self._curve._good_prime(p))),))))

    def frobenius_polynomial(self, p: Any) -> Any:
        r"""
        Return the characteristic polynomial of Frobenius, at a prime that does not divide the level.

        EXAMPLES::

            sage: ModularCurve(Gamma1(13)).jacobian_decomposition()[0][0].frobenius_polynomial(2)
            x^4 + 3*x^3 + 5*x^2 + 6*x + 4
        """
        return ZZ["x"](list(self._system.euler_factor(self._curve._good_prime(p))[::-1]))

    def unknown_euler_factors(self) -> list[Any]:
        r"""
        Return the primes at which the Euler factor is not known.

        They are the primes of the level where the group is not one between `\Gamma_1` and `\Gamma_0`.

        EXAMPLES::

            sage: G = GL2Subgroup.borel(5).intersection(GL2Subgroup.nonsplit_cartan_normalizer(7))
            sage: ModularCurve(G).jacobian_decomposition()[0][0].unknown_euler_factors()
            [7]
        """
        return [ZZ(p) for p in self._systems.unknown_primes()]

    def euler_factor(self, p: Any) -> Any:
        r"""
        Return the polynomial `P` for which `1/P(p^{-s})` is the factor at `p` of the `L`-function.

        EXAMPLES::

            sage: A = ModularCurve(11).jacobian_decomposition()[0][0]
            sage: A.euler_factor(2), A.euler_factor(11)
            (2*T^2 + 2*T + 1, -T + 1)
        """
        return ZZ["T"](list(self._form.absolute_euler_factor(p)))

    def dirichlet_series(self, length: Any, omit_unknown: bool = False) -> list[Any]:
        r"""
        Return the coefficients `c_0 = 0, c_1, \ldots` of the `L`-function `\sum c_n n^{-s}`, for `n` < ``length``.

        With ``omit_unknown``, the :meth:`unknown_euler_factors` are left out of the product. Without it,
        needing one of them is an error.

        EXAMPLES::

            sage: A = ModularCurve("ns+(11)").jacobian_decomposition()[0][0]
            sage: A.dirichlet_series(13, omit_unknown=True)
            [0, 1, 0, -1, -2, -3, 0, 0, 0, -2, 0, 0, 2]
            sage: A.dirichlet_series(13)
            Traceback (most recent call last):
            ...
            ValueError: the Euler factor at 11 is not known: the group is not between Gamma1 and Gamma0 there
        """
        length = integer(length, "the length", 0, MAX_TERMS)
        primes = [p for p in map(int, prime_range(length)) if not (omit_unknown and p in self.unknown_euler_factors())]
        large = [p for p in primes if p * p >= length]
        series = {p: [1, trace] for p, trace in zip(large, self.traces(large), strict=True)}
        for p in set(primes).difference(large):
            series[p] = self.euler_factor(p).inverse_series_trunc(length.bit_length()).padded_list(length.bit_length())
        return multiplicative(length, series, ZZ)
