from numpy import ndarray

def substitute(
    indptr: ndarray,
    columns: ndarray,
    values: list[int],
    known_indptr: list[int],
    known_columns: list[int],
    known_values: list[int],
    ncols: int,
    chain: bool,
) -> tuple[list[int], list[int], list[int]]: ...
