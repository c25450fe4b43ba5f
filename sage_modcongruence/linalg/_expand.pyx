"""Exact products of sparse matrices of Python integers, which cannot overflow."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

import numpy as np


def substitute(const int64_t[::1] indptr, const int64_t[::1] columns, list values,
               list known_indptr, list known_columns, list known_values, Py_ssize_t ncols, bint chain):
    """
    Return the rows of the product of two matrices in compressed row form, with unsorted columns.

    With ``chain``, each row of the product is appended to the second matrix, where later rows can
    refer to it.
    """
    cdef list out_indptr = known_indptr if chain else [0]
    cdef list out_columns = known_columns if chain else []
    cdef list out_values = known_values if chain else []
    cdef list total = [0] * ncols
    cdef int64_t[::1] seen = np.full(ncols + 1, -1, np.int64), touched = np.empty(ncols + 1, np.int64)
    cdef Py_ssize_t row, term, entry, column, count
    cdef int64_t work = 0
    for row in range(indptr.shape[0] - 1):
        count = 0
        for term in range(indptr[row], indptr[row + 1]):
            factor = values[term]
            for entry in range(<Py_ssize_t>known_indptr[columns[term]],
                               <Py_ssize_t>known_indptr[columns[term] + 1]):
                column = known_columns[entry]
                if seen[column] == row:
                    total[column] += factor * known_values[entry]
                else:
                    seen[column], touched[count] = row, entry
                    total[column] = factor * known_values[entry]
                    count += 1
                work += 1
            if work > 1 << 20:
                work = 0
                PyErr_CheckSignals()
        for term in range(count):
            key = known_columns[touched[term]]
            if total[<Py_ssize_t>key]:
                out_columns.append(key)
                out_values.append(total[<Py_ssize_t>key])
        out_indptr.append(len(out_columns))
    return out_indptr, out_columns, out_values
