r"""
The constructors of the named subgroups of `GL_2(\ZZ/N)`.

EXAMPLES::

    sage: GL2Subgroup.borel(5).index(), GL2Subgroup.nonsplit_cartan_normalizer(5).index()
    (6, 10)
"""

from __future__ import annotations

from typing import Any, Self

from sage_modcongruence._sage import SageObject

from . import _families as families
from ._group import Group
from ._parsing import read_modulus
from ._units import unit_generators


class NamedGroups(SageObject):
    """The class methods that make a subgroup from a name and a modulus."""

    @classmethod
    def _family(cls, generators: Any, modulus: Any) -> Self:
        n = read_modulus(modulus)
        return cls(Group(n, generators(n)))

    @classmethod
    def borel(cls, N: Any) -> Self:
        r"""
        Return the upper triangular matrices, whose curve is `X_0(N)`.

        EXAMPLES::

            sage: GL2Subgroup.borel(389).genus()
            32
        """
        return cls._family(lambda n: families.gamma_h(n, unit_generators(n)), N)

    @classmethod
    def gamma1(cls, N: Any) -> Self:
        r"""
        Return the matrices `[1, *; 0, *]`, whose curve is `X_1(N)`.

        EXAMPLES::

            sage: GL2Subgroup.gamma1(13).genus()
            2
        """
        return cls._family(lambda n: families.gamma_h(n, ()), N)

    @classmethod
    def principal(cls, N: Any) -> Self:
        r"""
        Return the matrices `[1, 0; 0, *]`, whose curve is the model of `X(N)` over `\QQ`.

        EXAMPLES:

        The Klein quartic::

            sage: GL2Subgroup.principal(7).genus()
            3
        """
        return cls._family(families.principal, N)

    @classmethod
    def split_cartan(cls, N: Any) -> Self:
        r"""
        Return the diagonal matrices. Their curve is isomorphic to `X_0(N^2)`.

        EXAMPLES::

            sage: GL2Subgroup.split_cartan(13).genus() == Gamma0(169).genus()
            True
        """
        return cls._family(families.split_cartan, N)

    @classmethod
    def split_cartan_normalizer(cls, N: Any) -> Self:
        r"""
        Return the matrices that are diagonal or antidiagonal modulo each prime power in `N`.

        For even `N` the normaliser in the sense of group theory is larger: see :meth:`normalizer`.

        EXAMPLES::

            sage: GL2Subgroup.split_cartan_normalizer(13).genus()
            3
        """
        return cls._family(families.split_cartan_normalizer, N)

    @classmethod
    def nonsplit_cartan(cls, N: Any) -> Self:
        r"""
        Return the units of a quadratic ring in which each prime of `N` is inert.

        Modulo a power of an odd `p` these are the matrices `[a, \epsilon b; b, a]`, with `\epsilon` the
        least non-residue modulo `p`. Modulo a power of 2 they are the matrices `[a, -b; b, a - b]`.

        EXAMPLES::

            sage: GL2Subgroup.nonsplit_cartan(11).order()
            120
        """
        return cls._family(families.nonsplit_cartan, N)

    @classmethod
    def nonsplit_cartan_normalizer(cls, N: Any) -> Self:
        r"""
        Return the normaliser of :meth:`nonsplit_cartan`: it has the conjugation at each prime of `N`.

        EXAMPLES::

            sage: GL2Subgroup.nonsplit_cartan_normalizer(97).genus()
            353
        """
        return cls._family(families.nonsplit_cartan_normalizer, N)

    @classmethod
    def exceptional_s4(cls, p: Any) -> Self:
        r"""
        Return the preimage of `S_4 \subset PGL_2(\GF{p})`, for an odd prime `p`.

        The determinant is surjective exactly if `p \equiv \pm 3 \bmod 8`.

        EXAMPLES::

            sage: G = GL2Subgroup.exceptional_s4(13); G.index(), G.genus()
            (91, 3)
        """
        return cls._family(families.exceptional_s4, p)
