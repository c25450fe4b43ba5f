from collections.abc import Sequence

from numpy import ndarray

def column_cosets(
    modulus: int, generators: Sequence[Sequence[int]], conductor: int, even: bool, count: int
) -> ndarray: ...

class Series:
    def __init__(self, weight: int, constants: ndarray, powers: ndarray, p: int) -> None: ...

def sum_of_products(
    cosets: ndarray, first: Series, second: Series, vectors: Sequence[int], twist: int, step: int
) -> ndarray: ...
