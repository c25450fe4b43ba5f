"""
The graph of 2-isogenies between supersingular j-invariants, by Mestre's method.

Elements of F_(p^2) are a + b s, where s^2 is a given non-residue and p is an odd prime below 2^31. Each vertex is
reached from a known neighbour, so the modular polynomial leaves only a quadratic equation.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t

import numpy as np

cdef struct Field:
    uint64_t p, square

cdef struct Element:
    uint64_t a, b


cdef uint64_t power(uint64_t x, uint64_t e, uint64_t p) noexcept:
    cdef uint64_t result = 1
    while e:
        if e & 1:
            result = result * x % p
        x, e = x * x % p, e >> 1
    return result


cdef int64_t root(uint64_t x, Field k) noexcept:
    """Return a square root modulo p by the algorithm of Tonelli and Shanks, or -1."""
    cdef uint64_t p = k.p, odd = p - 1, result, error, step = 0, y
    cdef int depth = 0, order
    if not x:
        return 0
    while not odd & 1:
        odd, depth = odd >> 1, depth + 1
    y = power(x, odd >> 1, p)
    result = x * y % p
    error = result * y % p
    while error != 1:
        y, order = error, 0
        while y != 1:
            y, order = y * y % p, order + 1
        if order == depth:
            return -1
        y = power(step or power(k.square, odd, p), <uint64_t>1 << depth - order - 1, p)
        result, step, depth = result * y % p, y * y % p, order
        error = error * step % p
    return result


cdef inline Element times(Element x, Element y, Field k) noexcept:
    return Element((x.a * y.a + x.b * y.b % k.p * k.square) % k.p, (x.a * y.b + x.b * y.a) % k.p)


cdef inline Element add(Element x, int64_t c, Element y, Field k) noexcept:
    """Return x + c y."""
    cdef uint64_t m = c % <int64_t>k.p + <int64_t>k.p
    return Element((x.a + m * y.a) % k.p, (x.b + m * y.b) % k.p)


cdef Element square_root(Element x, Field k) noexcept:
    cdef uint64_t p = k.p, half = (p + 1) >> 1
    cdef int64_t norm, first
    if not x.b:
        first = root(x.a, k)
        return Element(first, 0) if first >= 0 else Element(0, root(x.a * power(k.square, p - 2, p) % p, k))
    norm = root((x.a * x.a + (p - x.b * x.b % p) * k.square) % p, k)
    first = root((x.a + norm) * half % p, k)
    if first < 0:
        first = root((x.a + p - norm) * half % p, k)
    return Element(first, x.b * half % p * power(first, p - 2, p) % p)


def isogeny_graph(uint64_t p, uint64_t square, uint64_t start, uint64_t neighbour, Py_ssize_t size):
    """Return the ``size`` vertices, and the three neighbours of each, given two adjacent vertices in F_p."""
    cdef int64_t[:, ::1] points = np.zeros((size, 2), np.int64), edges = np.empty((size, 3), np.int64)
    cdef int64_t[:, ::1] known = np.zeros((size, 2), np.int64)
    cdef Field k = Field(p, square)
    cdef Element one = Element(1, 0), zero = Element(0, 0), j, jj, b, c, difference
    cdef Element roots[3]
    cdef Py_ssize_t i, count = 1
    cdef int side
    numbers = {start * p: 0}
    points[0, 0], known[0, 0] = start, neighbour
    for i in range(size):
        if i == count:
            raise ArithmeticError("the graph has fewer vertices than the mass formula says")
        j, roots[0] = Element(points[i, 0], points[i, 1]), Element(known[i, 0], known[i, 1])
        jj = times(j, j, k)
        # The modular polynomial divided by Y - roots[0] is Y^2 + b Y + c.
        b = add(add(add(roots[0], -1, jj, k), 1488, j, k), -162000, one, k)
        c = add(add(add(times(b, roots[0], k), 1488, jj, k), 40773375, j, k), 8748000000, one, k)
        difference = square_root(add(times(b, b, k), -4, c, k), k)
        roots[1] = add(zero, p >> 1, add(b, 1, difference, k), k)
        roots[2] = add(roots[1], 1, difference, k)
        for side in range(3):
            edges[i, side] = numbers.setdefault(roots[side].a * p + roots[side].b, count)
            if edges[i, side] == count:
                if count == size:
                    raise ArithmeticError("the graph has more vertices than the mass formula says")
                points[count, 0], points[count, 1] = roots[side].a, roots[side].b
                known[count, 0], known[count, 1] = j.a, j.b
                count += 1
        if not i & 0xFFF:
            PyErr_CheckSignals()
    return np.asarray(points), np.asarray(edges)
