from collections.abc import Sequence

from numpy import ndarray

WIDTH: int
PRIME_LIMIT: int

def available_kernels() -> list[str]: ...
def use_kernel(name: str) -> None: ...

class Lanes:
    primes: ndarray
    def __init__(self, primes: Sequence[int]) -> None: ...
    def iterate(
        self,
        indptr: ndarray,
        source: ndarray,
        which: ndarray,
        constants: ndarray,
        scale: Sequence[int],
        start: ndarray,
        nobserved: int,
        addends: ndarray,
    ) -> tuple[ndarray, ndarray]: ...
    def minimal_polynomial(self, sequence: ndarray) -> tuple[ndarray, ndarray]: ...
