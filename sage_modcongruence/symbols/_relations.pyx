"""
Solving sparse relations without elimination.

A variable that occurs in one relation only, with a unit as its coefficient, is determined by it, and
that relation can be set aside. For the three-term relations of Manin symbols this peels a breadth-first
spanning tree off the graph whose vertices are the relations and whose edges are the symbols.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

import numpy as np


def peel(const int64_t[::1] indptr, const int64_t[::1] variable, const unsigned char[::1] is_unit,
         Py_ssize_t nvariables, Py_ssize_t block):
    """
    Return the pivot terms, in an order in which each needs only earlier ones, and the rows without one.

    Row i has the terms from ``indptr[i]`` to ``indptr[i + 1]``. When no variable is left on its own,
    the remaining rows of the next ``block`` consecutive rows become a root, and go without a pivot.
    """
    cdef Py_ssize_t nrows = indptr.shape[0] - 1, head = 0, tail = 0, root = 0, last = 0, row, term, v
    cdef int64_t[::1] row_of = np.repeat(np.arange(nrows), np.diff(indptr))
    cdef int64_t[::1] count = np.zeros(nvariables + 1, np.int64), queue = np.empty(nvariables + 1, np.int64)
    cdef int64_t[::1] remaining = np.zeros(nvariables + 1, np.int64)  # the sum of a variable's terms
    cdef unsigned char[::1] gone = np.zeros(nrows + 1, np.uint8)
    cdef list pivots = [], roots = []
    for term in range(indptr[nrows]):
        count[variable[term]] += 1
        remaining[variable[term]] += term
    for v in range(nvariables):
        if count[v] == 1:
            queue[tail] = v
            tail += 1
    while root < nrows or head < tail:
        if root == last and head < tail:
            v, head = queue[head], head + 1
            if count[v] != 1 or not is_unit[remaining[v]]:
                continue
            row = row_of[remaining[v]]
            pivots.append(remaining[v])
        else:
            if root == last:
                last += block
            row, root = root, root + 1
            if gone[row]:
                continue
            roots.append(row)
        gone[row] = True
        for term in range(indptr[row], indptr[row + 1]):
            v = variable[term]
            count[v] -= 1
            remaining[v] -= term
            if count[v] == 1:
                queue[tail] = v
                tail += 1
        if row & 0xFFFF == 0:
            PyErr_CheckSignals()
    return np.array(pivots[::-1], np.int64), np.array(roots, np.int64)
