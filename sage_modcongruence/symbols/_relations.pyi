from numpy import ndarray

def peel(
    indptr: ndarray, variable: ndarray, is_unit: ndarray, nvariables: int, block: int
) -> tuple[ndarray, ndarray]: ...
