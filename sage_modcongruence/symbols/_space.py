r"""
Spaces of modular symbols, ambient or not: their invariants, integral structure and periods.

The other methods are in the classes that this one derives from.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from sage_modcongruence._arguments import abbreviate, integer
from sage_modcongruence._sage import QQ, ZZ, DirichletGroup, PowerSeries, SageModularSymbols, matrix, vector
from sage_modcongruence._saving import saved
from sage_modcongruence.groups._character import GL2Character
from sage_modcongruence.groups._subgroup import GL2Subgroup
from sage_modcongruence.groups._units import psi

from ._engine import Engine
from ._expansions import SymbolExpansions
from ._integration import integrate
from ._level import Level
from ._symbols import SymbolsElement

_MAX_BITS = 10**5


class PeriodMapping:
    r"""
    A linear map from an ambient space of modular symbols to vectors, which factors through a subspace.

    EXAMPLES::

        sage: M = ArbitraryCongruenceModularSymbols(11, sign=1)
        sage: phi = M.cuspidal_subspace().rational_period_mapping()
        sage: phi(M([0, 1/5]))[0] / phi(M([oo, 0]))[0]
        5
    """

    def __init__(self, space: Any, method: str, values: Any) -> None:
        self._space, self._method, self._values = space, method, values
        values.set_immutable()

    def __repr__(self) -> str:
        return f"{self._method.replace('_', ' ').capitalize()} of {self._space}"

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("call", self._space, self._method)

    def __call__(self, x: Any) -> Any:
        return self._space.ambient()(x).element() * self._values

    def matrix(self) -> Any:
        r"""
        Return the matrix, with a row for each basis vector of the ambient space.

        EXAMPLES::

            sage: S = ArbitraryCongruenceModularSymbols(11).cuspidal_subspace()
            sage: S.rational_period_mapping().matrix().dimensions()
            (3, 2)
        """
        return self._values


class ModularSymbolsSpace(SymbolExpansions):
    r"""
    A space of modular symbols, or a subspace that the Hecke operators prime to the level preserve.

    EXAMPLES::

        sage: S = ArbitraryCongruenceModularSymbols("s4(13)", sign=1).cuspidal_subspace()
        sage: S.dimension(), S.is_simple()
        (3, True)
        sage: TestSuite(S).run()
    """

    Element = SymbolsElement

    def __init__(
        self,
        engine: Engine,
        ambient: Any,
        dimension: int | None,
        make: Callable[[], Any] | None = None,
        **options: Any,
    ) -> None:
        self._engine = engine
        super().__init__(engine, ambient, dimension, make, **options)

    def _repr_(self) -> str:
        return f"Modular symbols subspace of dimension {self.dimension()} of {self._ambient}"

    def group(self) -> Any:
        r"""
        Return the group modulo its level: a :class:`GL2Subgroup`, or a permutation subgroup of `SL_2(\ZZ)`.

        EXAMPLES::

            sage: ArbitraryCongruenceModularSymbols(Gamma1(5)).group()
            Subgroup of GL2(Z/5) of index 24
        """
        level = self._engine.any_level
        return GL2Subgroup(level.group) if isinstance(level, Level) else level.group

    def level(self) -> Any:
        r"""
        Return the level of the group and the character; for a permutation subgroup, its generalised level.

        EXAMPLES::

            sage: ArbitraryCongruenceModularSymbols("ns+(13)").level()
            13
        """
        level = self._engine.any_level
        return ZZ(level.modulus if isinstance(level, Level) else level.group.generalised_level())

    def sign(self) -> Any:
        r"""
        Return the sign of the ambient space, which for `\pm 1` is the quotient on which star acts by it.

        EXAMPLES::

            sage: ArbitraryCongruenceModularSymbols(11, sign=-1).sign()
            -1
        """
        return ZZ(self._engine.sign)

    def character(self) -> Any:
        r"""
        Return the Dirichlet character on `\Gamma_0(N)`, the :class:`GL2Character` on another group, or ``None``.

        EXAMPLES::

            sage: ArbitraryCongruenceModularSymbols(DirichletGroup(5).0, 3).character()
            Dirichlet character modulo 5 of conductor 5 mapping 2 |--> zeta4
            sage: ArbitraryCongruenceModularSymbols(Gamma1(5)).character() is None
            True
        """
        level = self._engine.any_level
        if not isinstance(level, Level):
            return None
        chi, n = level.character, level.modulus
        if not level.standard or level.group.index != psi(n):
            return GL2Character(chi) if chi.order > 1 else None
        characters = DirichletGroup(n, self.base_ring())
        root = self.base_ring()(chi.root)
        return characters([root ** -chi.label((int(u), 0, 0, 1)) for u in characters.unit_gens()])

    def modular_symbols_of_sign(self, sign: Any) -> Any:
        r"""
        Return the corresponding space for another sign.

        From sign 0 this is the image in the quotient. Otherwise the space must be ambient, or a sum of whole
        isotypic pieces of the cuspidal subspace.

        EXAMPLES::

            sage: A = ArbitraryCongruenceModularSymbols(37, sign=1).cuspidal_subspace().decomposition()[0]
            sage: A.modular_symbols_of_sign(0).fcp(2)
            (x + 2)^2
        """
        other = self._ambient._sibling(sign=sign)
        if other is self._ambient or self is self._ambient:
            return self if other is self._ambient else other
        if self._is_canonical():
            return other._canonical(self._home)
        if not self._engine.sign:
            return other.submodule(self.basis_matrix() * self._ambient._to_sign(sign), check=False)
        self._check_cuspidal()
        pieces = self._pieces(True)
        if not self._scalars.rational or any(x.dimension() < x._system.degree * x._system.multiplicity for x in pieces):
            raise ValueError("only a sum of whole isotypic pieces, over Q or a cyclotomic field, can change its sign")
        found = [
            twin
            for piece in pieces
            for twin in other._canonical(piece._home)._pieces(True)
            if twin._system.is_like(piece._system)
        ]
        return sum(found[1:], found[0]) if found else other.zero_submodule()

    def to_sage(self) -> Any:
        r"""
        Return the same space in Sage's own modular symbols, on the classical groups.

        EXAMPLES::

            sage: S = ArbitraryCongruenceModularSymbols(33).cuspidal_subspace()
            sage: S.to_sage() == ModularSymbols(33).cuspidal_subspace()
            True
        """
        if not self._engine.any_level.standard:
            raise ValueError("Sage has modular symbols only for the groups between Gamma1(N) and Gamma0(N)")
        character = self.character()
        if isinstance(character, GL2Character):
            raise ValueError("Sage has modular symbols with a character only for Gamma0(N)")
        group = self.group().congruence_subgroup() if character is None else character
        space = SageModularSymbols(group, self.weight(), self.sign(), self.base_ring())
        if self is self._ambient:
            return space
        return space.submodule(space.free_module().span([x.to_sage().element() for x in self.basis()]), check=False)

    @cached_property
    def _lattice(self) -> Any:
        if self.base_ring() is not QQ:
            raise ValueError("the integral structure needs Q as the base field")
        if self is not self._ambient:
            lattice = self._ambient._lattice
            forms = self.basis_matrix().right_kernel_matrix().transpose()
            relations = lattice.basis_matrix() * forms
            kernel = (relations * relations.denominator()).change_ring(ZZ).left_kernel()
            return lattice.span(kernel.basis_matrix() * lattice.basis_matrix())
        # The tree writes every Manin symbol integrally in the basis and the few symbols that follow it.
        engine = self._engine
        extra = (
            engine.circuit.steps.take(np.arange(engine.presentation.ngenerators))
            if engine.circuit.denominator > 1
            else None
        )
        standard = ZZ ** self.dimension()
        return (
            standard
            if extra is None
            else standard.span(
                [*standard.basis(), *(row for row in engine.coordinates(extra) if row.denominator() > 1)]
            )
        )

    def integral_structure(self) -> Any:
        r"""
        Return the lattice of the integer combinations of modular symbols that lie in this space.

        For the cuspidal subspace in weight 2 and sign 0 it is `H_1(X, \ZZ)`.

        EXAMPLES::

            sage: M = ArbitraryCongruenceModularSymbols(11); H = M.cuspidal_subspace().integral_structure()
            sage: H.rank(), M([0, 1/5]).element() in H, M([0, 1/5]).element() / 2 in H
            (2, True, False)
        """
        return self._lattice

    def integral_basis(self) -> tuple[Any, ...]:
        r"""
        Return the basis of :meth:`integral_structure` as elements of this space.

        EXAMPLES::

            sage: len(ArbitraryCongruenceModularSymbols("ns+(13)").cuspidal_subspace().integral_basis())
            6
        """
        return tuple(self(row) for row in self.integral_structure().basis())

    def integral_hecke_matrix(self, n: Any) -> Any:
        r"""
        Return the matrix of `T_n` on :meth:`integral_basis`.

        EXAMPLES::

            sage: ArbitraryCongruenceModularSymbols(1, 24, 1).cuspidal_subspace().integral_hecke_matrix(2).charpoly()
            x^2 - 1080*x - 20468736
        """
        basis = matrix(QQ, self.integral_structure().basis_matrix()).matrix_from_columns(self.basis_matrix().pivots())
        return (basis * self.hecke_matrix(n, sparse=False) * ~basis).change_ring(ZZ)

    def rational_period_mapping(self) -> PeriodMapping:
        r"""
        Return a surjection from the ambient space to vectors whose kernel is :meth:`complement`.

        For a cuspidal space it has the same kernel as integration against the forms of the space.

        EXAMPLES:

        The first curve of conductor 37 has `L(E, 1) = 0`::

            sage: M = ArbitraryCongruenceModularSymbols(37)
            sage: D = M.cuspidal_subspace().decomposition()
            sage: [A.rational_period_mapping()(M.winding_element()).is_zero() for A in D]
            [True, False]
        """
        return PeriodMapping(self, "rational_period_mapping", self.dual_free_module().basis_matrix().transpose())

    def integral_period_mapping(self) -> PeriodMapping:
        r"""
        Return :meth:`rational_period_mapping` in coordinates where the integral cuspidal symbols map onto `\ZZ^d`.

        EXAMPLES::

            sage: M = ArbitraryCongruenceModularSymbols(11)
            sage: M.cuspidal_subspace().integral_period_mapping()(M.winding_element()).denominator()
            5
        """
        self._check_cuspidal()
        forms = self.rational_period_mapping().matrix()
        image = (self._ambient.cuspidal_subspace().integral_structure().basis_matrix() * forms).row_module(ZZ)
        return PeriodMapping(self, "integral_period_mapping", forms * ~image.basis_matrix())

    def integration_pairing(self, f: Any, x: Any, prec: Any = 53, embedding: Any = None) -> Any:
        r"""
        Return `\int_\alpha^\beta f(z) P(z, 1) dz` for `x = P\{\alpha, \beta\}`, as a complex ball that contains it.

        INPUT:

        - ``f`` -- a cusp form that belongs to this space, on a classical group, as a power series with enough terms to
          tell it from the others; further terms are computed as needed
        - ``x`` -- an element of the ambient space; with sign `\pm 1` it stands for its lift to that eigenspace of star
        - ``prec`` -- (default: 53) the error is at most about `2^{-\mathrm{prec}}` times the larger of 1 and the value
        - ``embedding`` -- an exact embedding, such as into ``QQbar``, of the coefficients of ``f`` if they lie in a
          number field that has none; it must extend the usual one of a cyclotomic base field

        EXAMPLES:

        `L(E, 1) = -2 \pi i \langle f, \{0, \infty\} \rangle` for the curve of conductor 11::

            sage: M = ArbitraryCongruenceModularSymbols(11); S = M.cuspidal_subspace()
            sage: value = S.integration_pairing(S.q_eigenform(3), M([0, oo]), 60)
            sage: (-2 * CBF(pi) * CBF(I) * value).real().mid().n(40)
            0.25384186086
        """
        bits = integer(prec, "the precision", 2, _MAX_BITS)
        self._check_expansions()
        if not isinstance(f, PowerSeries):
            raise TypeError(f"the form must be a power series, not {abbreviate(f)}")
        length = int(min(f.prec(), self.sturm_bound() + 1))
        forms, bounds = self._eigen_forms(length)
        if forms.rank() < len(bounds):
            raise ValueError(f"the form needs more terms to be identified; {self.sturm_bound() + 1} are enough")
        coefficients = vector(f.padded_list(length))
        ring = (coefficients * self.base_ring().one()).base_ring()
        try:
            weights = forms.change_ring(ring).solve_left(coefficients.change_ring(ring))
        except ValueError:
            raise ValueError("the series is not a cusp form that belongs to this space") from None

        def expand(terms: int, field: Any) -> tuple[list[Any], Any]:
            balls = [field(embedding(c) if embedding else c) for c in weights]
            rows = self._eigen_forms(terms)[0].change_ring(field)
            return rows.linear_combination_of_rows(balls).list(), field(
                sum(abs(c) * b for c, b in zip(balls, bounds, strict=True))
            )

        x = self._ambient(x)
        whole = self._ambient._sibling(sign=0)
        lift = whole(x.manin_symbol_rep())
        return integrate(
            lift if whole is self._ambient else (lift + self.sign() * whole.star_involution()(lift)) / 2,
            expand,
            bits,
        )

    def _test_boundary_map(self, **options: Any) -> None:
        """Check that the cuspidal subspace is the kernel of the boundary map."""
        rank = self.boundary_map().rank()
        self._tester(**options).assertEqual(self.cuspidal_subspace().dimension(), self.dimension() - rank)
