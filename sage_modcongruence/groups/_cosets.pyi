from collections.abc import Sequence

from numpy import ndarray

class Residues:
    modulus: int
    npoints: int
    def __init__(
        self, modulus: int, powers: Sequence[tuple[int, int]], cycles: Sequence[tuple[int, int, int]]
    ) -> None: ...

class Stabilizers:
    size: int
    def __init__(
        self,
        ring: Residues,
        generators: Sequence[Sequence[int]],
        labels: Sequence[int],
        order: int,
        complete: bool,
    ) -> None: ...
    def label(self, entries: Sequence[int]) -> int | None: ...
    def cusp_counts(self) -> list[int]: ...

class MatrixCosets:
    widths: ndarray
    twists: ndarray
    def __init__(self, group: Stabilizers, allowed: ndarray) -> None: ...
    def representatives(self, cosets: ndarray, cusps: ndarray) -> ndarray: ...
    def locate(self, matrices: ndarray) -> tuple[ndarray, ndarray]: ...
    def multiply(
        self, cosets: ndarray, cusps: ndarray, left: Sequence[int], right: Sequence[int]
    ) -> tuple[ndarray, ndarray]: ...
