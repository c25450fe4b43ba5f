r"""
What a modular curve and its quotients share: a model over `\QQ`, its points, automorphisms and maps.

REFERENCES: [Box]_, Sections 2 and 4.3.

EXAMPLES::

    sage: X = ModularCurve("ns+(11)"); X.model_type()
    'elliptic'
    sage: sorted(P.discriminant for P in X.rational_points() if P.kind == "CM")
    [-163, -67, -27, -16, -12, -4, -3]
"""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any, NamedTuple

from sage_modcongruence._arguments import abbreviate, integer
from sage_modcongruence._sage import QQ, SageObject, cm_j_invariants_and_orders
from sage_modcongruence._saving import saved
from sage_modcongruence.forms._expansions import Expansions
from sage_modcongruence.groups import _matrices as mat
from sage_modcongruence.groups._matrices import Mat
from sage_modcongruence.groups._units import part_at
from sage_modcongruence.hecke._eigenform import MAX_TERMS
from sage_modcongruence.symbols._level import Level

from ._canonical import canonical
from ._cover import Cover
from ._embedding import Embedding, Point
from ._genus_one import genus_one, jacobian
from ._genus_zero import genus_zero
from ._linear_systems import System
from ._maps import Automorphism, CurveMap, Formulas
from ._normalizer import galois_conjugates, read_normalizing, reduced
from ._point_search import MAX_BOUND, by_height, search
from ._sections import j_sections

MAX_GENUS = 80


class RationalPoint(NamedTuple):
    r"""
    A rational point on a model, with ``coordinates``, ``kind``, ``j`` and ``discriminant``.

    The kind is ``"cusp"``, ``"CM"`` or ``"exceptional"``. A quotient has no `j`, and its other points are ``"other"``.

    EXAMPLES::

        sage: sorted((P.kind, P.j) for P in ModularCurve(17).rational_points() if P.kind != "cusp")
        [('exceptional', -297756989/2), ('exceptional', -882216989/131072)]
    """

    coordinates: Point
    kind: str
    j: Any = None
    discriminant: Any = None

    def __repr__(self) -> str:
        details = {"CM": f" by discriminant {self.discriminant}", "exceptional": f" with j = {self.j}"}
        return f"({' : '.join(map(str, self.coordinates))}) {self.kind}{details.get(self.kind, '')}"

    def __reduce__(self) -> tuple[Any, ...]:
        return saved("rational point", *self)


@cache
def _discriminants() -> dict[Any, Any]:
    return {j: d * f * f for d, f, j in cm_j_invariants_and_orders(QQ)}


class CurveGeometry(SageObject):
    """The methods of a modular curve, or of a quotient of one, that need equations."""

    _cover: Cover

    def genus(self) -> Any:
        raise NotImplementedError

    def _quotient(self, cover: Cover) -> Any:
        raise NotImplementedError

    @cached_property
    def _embedding(self) -> Embedding:
        if (components := self._cover.group.components) > 1:
            raise ValueError(
                f"there is no model over Q: the determinant is not surjective, so the curve has {components} geometric "
                "components, each defined over a larger field"
            )
        genus = integer(self.genus(), "the genus of a model", maximum=MAX_GENUS)
        return (genus_zero, genus_one, canonical)[min(genus, 2)](self._cover)

    def model(self) -> Any:
        r"""
        Return a model over `\QQ`, as a Sage curve or scheme. The determinant must be surjective.

        The equations are proven, integral, saturated and LLL-reduced. :meth:`model_type` lists the kinds of model.

        EXAMPLES::

            sage: ModularCurve(Gamma1(11)).model()
            Elliptic Curve defined by y^2 + y = x^3 - x^2 over Rational Field
            sage: C = ModularCurve("s4(13)").model(); C.degree(), C.change_ring(GF(5)).count_points(1)
            (4, [10])
        """
        return self._embedding.scheme

    def model_type(self) -> str:
        r"""
        Return which kind of model :meth:`model` is.

        - ``"line"``, or a ``"conic"``, which then has no rational point
        - ``"elliptic"``, a minimal Weierstrass equation, or ``"genus one"`` if no rational point was found
        - ``"hyperelliptic"``, `y^2 + h(x) y = f(x)`, or a ``"conic double cover"`` if there is no such equation
        - ``"plane quartic"``
        - the canonical model: ``"quadrics"``, or quadrics and cubics if it is ``"trigonal"`` or a ``"plane quintic"``,
          both over the algebraic closure

        EXAMPLES::

            sage: ModularCurve("ns(5)").model_type(), ModularCurve(81).model_type()
            ('conic', 'trigonal')
        """
        return self._embedding.kind

    def equations(self) -> list[Any]:
        r"""
        Return the equations of the smooth projective model. They are homogeneous for :meth:`coordinate_weights`.

        EXAMPLES::

            sage: ModularCurve(Gamma1(13)).equations()[0].degree()
            6
        """
        return list(self._embedding.equations)

    def coordinate_expansions(self, prec: Any) -> list[Any]:
        r"""
        Return Laurent series in `q^{1/w}`, with that many terms from the lowest, that are the coordinates on the model.

        On a canonical model they are cusp forms of weight 2. They span what ``cusp_forms`` does, but may differ from
        that basis at the primes of the level, where it makes the equations smaller.

        EXAMPLES::

            sage: X = ModularCurve("ns+(13)"); X.equations()[0](X.coordinate_expansions(20)).is_zero()
            True
        """
        sections, place = self._embedding.system.sections, self._cover.infinity
        rows = sections.coefficients(place, integer(prec, "the precision", 1, MAX_TERMS))
        first = sections.expanded(place, 1)[0]
        return [f.laurent_series().shift(first) for f in Expansions(rows, place.conductor, place.width).series()]

    def coordinate_weights(self) -> tuple[int, ...]:
        r"""
        Return the weights of the coordinates of points. They are all 1, except on a double cover.

        EXAMPLES::

            sage: ModularCurve(30).coordinate_weights()
            (1, 4, 1)
        """
        return self._embedding.weights

    def jacobian(self) -> Any:
        r"""
        Return the Jacobian of a curve of genus 1, as a minimal elliptic curve. No rational point is needed.

        EXAMPLES::

            sage: X = ModularCurve("ns(6)"); X.model_type(), X.jacobian().conductor()
            ('genus one', 36)
        """
        if self.genus() != 1:
            raise ValueError(f"the Jacobian is an elliptic curve only in genus 1, and the genus is {self.genus()}")
        return jacobian(self._embedding)

    def rational_cusps(self) -> list[Point]:
        r"""
        Return the coordinates of the rational cusps on the model.

        EXAMPLES::

            sage: ModularCurve(11).rational_cusps()
            [(0, 1, 0), (16, -61, 1)]
        """
        points = map(self._embedding.point_at, self._cover.cusp_places(self._cover.order))
        return by_height({point for point in points if point is not None})

    @cached_property
    def _j(self) -> Formulas:
        cover = self._cover
        return Formulas(self._embedding, System(cover, j_sections(), 1, cover.group.table.size), (1, 1))

    def rational_points(self, bound: Any = 100) -> list[RationalPoint]:
        r"""
        Return the rational cusps and the rational points up to a height, each with its kind.

        This is a search: there may be points of greater height. The height is the largest of the coprime integer
        coordinates, and on an elliptic or hyperelliptic curve that of `x`.

        EXAMPLES::

            sage: sorted((P.kind, P.discriminant) for P in ModularCurve(43).rational_points())
            [('CM', -43), ('cusp', None), ('cusp', None)]
        """
        cusps, found = set(self.rational_cusps()), []
        for point in by_height(cusps.union(search(self._embedding, integer(bound, "the bound", 1, MAX_BOUND)))):
            if point in cusps or self._cover.order > 1:
                found.append(RationalPoint(point, "cusp" if point in cusps else "other"))
            else:
                numerator, denominator = self._j(point)
                discriminant = _discriminants().get(j := numerator / denominator)
                found.append(RationalPoint(point, "CM" if discriminant else "exceptional", j, discriminant))
        return found

    def _read(self, value: Any) -> Mat:
        if isinstance(value, Automorphism):
            if value._source._cover.group != self._cover.group:
                raise ValueError(f"{abbreviate(value)} belongs to another modular curve")
            return value._alpha
        return read_normalizing(self._cover.group, value)

    def automorphism(self, g: Any) -> Automorphism:
        r"""
        Return the automorphism of a rational matrix that normalises `\Gamma_G`.

        The matrix may also be one over `\ZZ/N` that normalises `G`. On a quotient it must also
        normalise the group of the quotient.

        EXAMPLES::

            sage: X = ModularCurve("ns(11)"); w = X.automorphism(matrix(Zmod(11), 2, [1, 0, 0, -1]))
            sage: w.order(), X.quotient([w]).model().cremona_label()
            (2, '121b1')
        """
        alpha, cover = self._read(g), self._cover
        conjugates = (mat.product(alpha, x, mat.adjugate(alpha)) for x in cover.generators)
        if any(reduced(cover.group, x) not in cover.elements for x in conjugates):
            raise ValueError(f"{list(alpha)} does not normalise the group by which this curve is a quotient")
        return Automorphism(self, alpha)

    def _local_automorphism(self, local: Mat, divisor: int) -> Automorphism:
        level = Level.of_group(self._cover.group)
        if level.borel.level % divisor:
            raise ValueError(
                f"{divisor} does not divide {level.borel.level}, the part of the level where the group is Borel"
            )
        return self.automorphism(level.local_operator(local)[0] if divisor > 1 else mat.IDENTITY)

    def atkin_lehner(self, Q: Any) -> Automorphism:
        r"""
        Return the Atkin-Lehner automorphism at the primes of `Q`, where the group must be Borel.

        EXAMPLES::

            sage: X = ModularCurve(11); w = X.atkin_lehner(11)
            sage: [w(cusp) for cusp in X.rational_cusps()] == X.rational_cusps()[::-1]
            True
        """
        q = integer(Q, "Q", 1)
        return self._local_automorphism((0, 1, -part_at(self._cover.group.modulus, q), 0), q)

    def translation(self, h: Any) -> Automorphism:
        r"""
        Return the automorphism `\tau \mapsto \tau + 1/h`, for `h` dividing 24 and `h^2` dividing a Borel level.

        It is defined over `\QQ(\zeta_h)`, and the group that it generates is defined over `\QQ`.

        EXAMPLES::

            sage: X = ModularCurve(81); X.genus(), X.quotient([X.translation(3)]).genus()
            (4, 1)
        """
        if 24 % (h := integer(h, "h", 1)):
            raise ValueError(f"h must divide 24, and {h} does not")
        return self._local_automorphism((h, 1, 0, h), h * h)

    def quotient(self, automorphisms: Any) -> Any:
        r"""
        Return the quotient by the group that some automorphisms generate, or matrices as in :meth:`automorphism`.

        The group must be defined over `\QQ`, which its elements need not be. No model of this curve is computed.

        EXAMPLES::

            sage: X = ModularCurve(119); X.quotient([X.atkin_lehner(119)]).model().cremona_label()
            '17a4'
            sage: ModularCurve(Gamma1(13)).quotient([[0, -1, 13, 0]])
            Traceback (most recent call last):
            ...
            ValueError: the quotient is not defined over Q: a Galois conjugate of the automorphism
            of [0, -1, 13, 0] does not lie in the group that the automorphisms generate
        """
        if isinstance(automorphisms, Automorphism) or hasattr(automorphisms, "nrows"):
            automorphisms = [automorphisms]
        if not hasattr(automorphisms, "__iter__") or isinstance(automorphisms, str):
            raise TypeError(f"give a list of automorphisms or matrices, not {abbreviate(automorphisms)}")
        if (group := self._cover.group).components > 1:
            raise ValueError("a quotient over Q needs a surjective determinant")
        cover = Cover(group, [*self._cover.generators, *map(self._read, automorphisms)])
        for alpha in cover.generators:
            if any(reduced(group, x) not in cover.elements for x in galois_conjugates(group, alpha)):
                raise ValueError(
                    f"the quotient is not defined over Q: a Galois conjugate of the automorphism of {list(alpha)} "
                    "does not lie in the group that the automorphisms generate"
                )
        return self._quotient(cover)

    def map_to(self, other: Any) -> CurveMap:
        r"""
        Return the natural map to the curve of a group that contains `G`, or to a quotient of such a curve.

        EXAMPLES::

            sage: ns7 = GL2Subgroup.nonsplit_cartan_normalizer(7)
            sage: phi = ModularCurve(GL2Subgroup.borel(5).intersection(ns7)).map_to(ModularCurve(ns7))
            sage: phi.degree(), [f.degree() for f in phi.defining_polynomials()]
            (6, [1, 1])
        """
        if not isinstance(other, CurveGeometry):
            raise TypeError(f"{abbreviate(other)} is neither a modular curve nor a quotient of one")
        ours, theirs = self._cover, other._cover
        if not ours.group <= theirs.group:
            raise ValueError(
                "there is no natural map: the group of the second curve does not contain that of the first"
            )
        if any(reduced(theirs.group, x) not in theirs.elements for x in ours.generators):
            raise ValueError("there is no natural map: the second curve is not divided by all that the first is")
        return CurveMap(self, other)
