"""
Walks through a coset table along continued fractions: Heilbronn sums and double cosets.

An operator sends a Manin symbol [P, x] to a sum of *terms* z^label [P(aX + bY, cX + dY), coset], where z
is the root of unity that the labels count. Terms come back as rows (symbol, coset, label, a, b, c, d).
Determinants are below 2^31, and they bound the entries of every matrix here.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

import numpy as np

cdef struct Coset:
    int32_t start, width, twist, s, s_label

cdef struct Place:
    int64_t coset, label

cdef struct Mat:
    int64_t a, b, c, d


cdef inline int64_t nearest(int64_t x, int64_t y) noexcept:
    """Return the integer closest to x/y, rounding halves away from zero, for x and y below 2^31."""
    cdef uint32_t u = x if x >= 0 else -x, v = y if y >= 0 else -y
    cdef int64_t size = (u + (v >> 1)) // v
    return size if (x < 0) == (y < 0) else -size


@cython.final
cdef class Terms:
    """A growing list of terms."""

    cdef int64_t[:, ::1] rows
    cdef Py_ssize_t count

    def __init__(self):
        self.rows = np.empty((256, 7), np.int64)

    cdef inline int add(self, int64_t symbol, Place x, Mat m) except -1:
        if self.count == self.rows.shape[0]:
            self.rows = np.concatenate((self.rows, np.empty_like(self.rows)))
        cdef int64_t *row = &self.rows[self.count, 0]
        row[0], row[1], row[2], row[3], row[4], row[5], row[6] = symbol, x.coset, x.label, m.a, m.b, m.c, m.d
        self.count += 1
        return PyErr_CheckSignals() if self.count & 0xFFFFF == 0 else 0

    def array(self):
        return np.asarray(self.rows)[:self.count]


@cython.final
cdef class Walker:
    """A coset table laid out for walking."""

    cdef int32_t[:, ::1] storage
    cdef const Coset *cosets
    cdef int64_t order, minus_label, size

    def __init__(self, table):
        cusps = table.cusp_of
        columns = table.starts[cusps], table.widths[cusps], table.twists[cusps], table.s[0], table.s[1]
        self.storage = np.stack(columns, axis=1).astype(np.int32)
        self.cosets = <const Coset *>&self.storage[0, 0]
        self.order, self.minus_label, self.size = table.order, table.minus_label, table.size

    cdef inline Place translate(self, Place x, int64_t amount) noexcept:
        cdef const Coset *here = self.cosets + x.coset
        cdef int64_t offset = x.coset - here.start + amount, turns
        cdef int64_t turn = 0 if here.twist else here.width
        offset += (turn & -(offset < 0)) - (turn & -(offset >= turn))
        if <size_t>offset >= <size_t>here.width:
            turns = offset // here.width - (offset % here.width < 0)
            offset -= turns * here.width
            if here.twist:
                x.label = (x.label + (turns % self.order + self.order) * here.twist) % self.order
        return Place(here.start + offset, x.label)

    cdef inline Place rotate(self, Place x) noexcept:
        x.label += self.cosets[x.coset].s_label
        return Place(self.cosets[x.coset].s, x.label - (self.order if x.label >= self.order else 0))

    cdef Place hermite(self, Place x, Mat *m) noexcept:
        """Rewrite the coset x times the matrix m so that m is in Hermite form."""
        cdef int64_t q
        while m.c:
            q = nearest(m.a, m.c)
            x, m[0] = self.rotate(self.translate(x, q)), Mat(m.c, m.d, q * m.c - m.a, q * m.d - m.b)
        if m.a < 0:
            x.label, m[0] = (x.label + self.minus_label) % self.order, Mat(-m.a, -m.b, 0, -m.d)
        q = m.b // m.d - (m.b % m.d < 0)
        m.b -= q * m.d
        return self.translate(x, q)

    def heilbronn(self, Terms terms, int64_t a, int64_t d, const int64_t[:, ::1] cosets,
                  const int64_t[:, ::1] labels, int64_t shift, int64_t low, int64_t high):
        """
        Add the terms of the Heilbronn matrices that descend from [a, b; 0, d], for low <= b < high.

        Row i of the arrays says where symbol i goes under these first matrices: either for each b, with
        coset -1 to leave that run out, or for b = 0 alone, in which case b adds a translation by
        b * shift. Each further matrix is the one before times S T^q.
        """
        cdef int64_t symbol, b, q, column
        cdef Place x
        cdef Mat m
        for symbol in range(cosets.shape[0]):
            for b in range(low, high):
                column = b - low if cosets.shape[1] > 1 else 0
                x, m = Place(cosets[symbol, column], labels[symbol, column]), Mat(a, b, 0, d)
                if x.coset < 0:
                    continue
                x = self.translate(x, b * shift)
                terms.add(symbol, x, m)
                while m.b:
                    q = nearest(m.a, m.b)
                    x, m = self.translate(self.rotate(x), q), Mat(m.b, q * m.b - m.a, m.d, q * m.d - m.c)
                    terms.add(symbol, x, m)

    def count_heilbronn(self, int64_t[::1] counts, int64_t a, int64_t coset, int64_t label, int64_t shift):
        """Like :meth:`heilbronn` for one symbol and -a/2 < b <= a/2, but only count cosets and labels."""
        cdef int64_t b, u, v, q, order = self.order
        cdef int64_t *count = &counts[0]
        cdef Place first = Place(coset, label), up = first, down = first, x, y
        if not self.cosets[coset].twist:
            shift %= self.cosets[coset].width
        count[coset * order + label] += 1
        # The runs of b and -b have opposite quotients, and walking them together hides the latency of each.
        for b in range(1, a // 2 + 1):
            up, down = self.translate(up, shift), self.translate(down, -shift)
            x, y, u, v = up, down, a, b
            while True:
                count[x.coset * order + x.label] += 1
                count[y.coset * order + y.label] += 2 * b < a
                if v == 0:
                    break
                q = nearest(u, v)
                x, y, u, v = self.translate(self.rotate(x), q), self.translate(self.rotate(y), -q), v, q * v - u
            if b & 0xFFFFF == 0:
                PyErr_CheckSignals()

    def paths(self, const int64_t[:, ::1] states):
        """Return the terms of coset * [a, b; 0, d] (P{0, oo}), for rows (symbol, coset, label, a, b, d)."""
        cdef Terms terms = Terms()
        cdef Py_ssize_t i
        cdef int64_t q
        cdef Place x
        cdef Mat m
        for i in range(states.shape[0]):
            x, m = Place(states[i, 1], states[i, 2]), Mat(states[i, 3], states[i, 4], 0, states[i, 5])
            while m.d:
                q = nearest(m.b, m.d)
                x, m = self.translate(x, q), Mat(m.a - q * m.c, m.b - q * m.d, m.c, m.d)
                terms.add(states[i, 0], x, Mat(m.d, -m.b, -m.c, m.a))
                x, m = self.rotate(x), Mat(m.c, m.d, -m.a, -m.b)
        return terms.array()


cdef inline int64_t *slot_of(Terms found, int64_t[::1] slots, int64_t x, int64_t y, int64_t a, int64_t b) noexcept:
    """Return the slot of a hash table that holds the number of this row of the orbit, or the free one that should."""
    cdef uint64_t mix = 0x9E3779B97F4A7C15ULL
    cdef uint64_t place = ((<uint64_t>x << 32 | <uint64_t>y) * mix ^ (<uint64_t>a << 32 | <uint64_t>b)) * mix >> 32
    cdef int64_t *row
    while True:
        place = (place + 1) & (slots.shape[0] - 1)
        if slots[place] < 0:
            return &slots[place]
        row = &found.rows[slots[place], 0]
        if row[0] == x and row[2] == y and row[4] == a and row[5] == b:
            return &slots[place]


def orbit(Walker source, Walker target, coset, label, form, Py_ssize_t limit):
    """
    Follow the pair (coset 0 of the source, ``coset`` of the target times ``form``) through SL2(Z).

    Return the rows (source coset, source label, target coset, target label, a, b, d) of the orbit, or
    None if there are more than ``limit``. Also return the pairs of labels, in the source and in the target,
    that the stabiliser of a row picks up; they generate all such pairs.
    """
    cdef Terms found = Terms()
    cdef int64_t[::1] slots = np.full(1024, -1, np.int64)
    cdef int64_t *slot
    cdef set loops = {(source.minus_label, target.minus_label)}
    cdef Py_ssize_t done = 0, turn, number
    cdef Place x = Place(0, 0), y = Place(coset, label)
    cdef Mat m = Mat(form[0], form[1], 0, form[3])
    cdef int64_t *row
    while True:
        if 2 * found.count >= slots.shape[0]:
            slots = np.full(4 * slots.shape[0], -1, np.int64)
            for number in range(found.count):
                row = &found.rows[number, 0]
                slot_of(found, slots, row[0], row[2], row[4], row[5])[0] = number
        slot = slot_of(found, slots, x.coset, y.coset, m.a, m.b)
        if slot[0] < 0:
            slot[0] = found.count
            if found.count == limit:
                return None
            found.add(x.coset, Place(x.label, y.coset), Mat(y.label, m.a, m.b, m.d))
        else:
            row = &found.rows[slot[0], 0]
            if x.label != row[1] or y.label != row[3]:
                loops.add((x.label - row[1], y.label - row[3]))
        if done == 2 * found.count:
            return found.array(), loops
        row, turn = &found.rows[done >> 1, 0], done & 1
        x, y = Place(row[0], row[1]), Place(row[2], row[3])
        if turn:
            x, m = source.rotate(x), Mat(row[5], -row[4], row[6], 0)
        else:
            x, m = source.translate(x, 1), Mat(row[4], row[4] + row[5], 0, row[6])
        y = target.hermite(y, &m)
        done += 1
