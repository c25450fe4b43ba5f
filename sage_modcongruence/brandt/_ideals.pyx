"""
Right ideal classes of a maximal order in a definite quaternion algebra.

An ideal I is a lattice in the coordinates of a reduced basis of the order, with the form Q = nrd / N(I). Each shortest
vector v gives the ideal conj(v) I / N(I) of least norm in the class, and the first of their Hermite forms names the
class. So a class is found by one reduction and one look-up in a hash table.

The discriminant is below 2^30 and the index of a subideal is the square of a number below 2^31. Then norms are below
2^46 and every intermediate value is below 2^124.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, fabs, floor, rint, sqrt
from libc.stdint cimport int64_t

import numpy as np

cdef extern from *:
    ctypedef long long wide "__int128"

cdef enum:
    MOST = 12  # shortest vectors up to sign, in rank 4

cdef struct Vector:
    wide x[4]

cdef struct Lattice:
    Vector basis[4]
    wide gram[4][4]  # of 2Q
    double mu[4][4]
    double length[4]

cdef struct Name:
    int64_t entries[4][4]


cdef inline wide modulo(wide x, wide m) noexcept:
    x %= m
    return x + m if x < 0 else x


cdef int64_t gcd(int64_t a, int64_t b) noexcept:
    while b:
        a, b = b, a % b
    return a


cdef void start_form(Vector *rows, int64_t modulus) noexcept:
    cdef int i, j
    for i in range(4):
        for j in range(4):
            rows[i].x[j] = modulus if i == j else 0


cdef void insert(Vector *rows, Vector v, int64_t modulus) noexcept:
    """Add a vector to a triangular basis of a lattice that contains all multiples of the modulus."""
    cdef int i, j
    cdef int64_t a, b, q, s, t, u, w
    cdef wide top
    for i in range(4):
        v.x[i] = modulo(v.x[i], modulus)
    for i in range(4):
        if not v.x[i]:
            continue
        a, b, s, t, u, w = <int64_t>rows[i].x[i], <int64_t>v.x[i], 1, 0, 0, 1
        while b:
            q = a // b
            a, b, s, t, u, w = b, a - q * b, u, w, s - q * u, t - q * w
        rows[i].x[i] = a
        for j in range(i + 1, 4):
            top = modulo(s * rows[i].x[j] + t * v.x[j], modulus)
            v.x[j] = modulo(u * rows[i].x[j] + w * v.x[j], modulus)
            rows[i].x[j] = top


cdef void finish_form(Vector *rows, Name *name) noexcept:
    cdef int i, j, k
    cdef wide q
    for i in range(4):
        for j in range(i + 1, 4):
            q = (rows[i].x[j] - modulo(rows[i].x[j], rows[j].x[j])) // rows[j].x[j]
            for k in range(j, 4):
                rows[i].x[k] -= q * rows[j].x[k]
        for j in range(4):
            name.entries[i][j] = <int64_t>rows[i].x[j]


cdef void subtract(Lattice *lattice, int k, int j, wide q) noexcept:
    cdef int i
    for i in range(4):
        lattice.basis[k].x[i] -= q * lattice.basis[j].x[i]
        lattice.gram[k][i] -= q * lattice.gram[j][i]
    for i in range(4):
        lattice.gram[i][k] -= q * lattice.gram[i][j]


cdef void reduce(Lattice *lattice) noexcept:
    """LLL, with an exact Gram matrix. Its floating Gram-Schmidt data are left in the lattice."""
    cdef int k = 1, i, j
    cdef double r[4]
    cdef double q, rest
    cdef bint small
    while k < 4:
        lattice.length[0] = <double>lattice.gram[0][0]
        small = False
        while not small:
            small = True
            for j in range(k):
                r[j] = <double>lattice.gram[k][j]
                for i in range(j):
                    r[j] -= lattice.mu[j][i] * r[i]
                lattice.mu[k][j] = r[j] / lattice.length[j]
                small &= fabs(lattice.mu[k][j]) <= 0.51
            for j in range(-1 if small else k - 1, -1, -1):
                q = rint(lattice.mu[k][j])
                subtract(lattice, k, j, <wide>q)
                for i in range(j):
                    lattice.mu[k][i] -= q * lattice.mu[j][i]
        rest = <double>lattice.gram[k][k]
        for j in range(k - 1):
            rest -= lattice.mu[k][j] * r[j]
        if rest >= 0.99 * lattice.length[k - 1]:
            lattice.length[k] = rest - lattice.mu[k][k - 1] * r[k - 1]
            k += 1
            continue
        lattice.basis[k], lattice.basis[k - 1] = lattice.basis[k - 1], lattice.basis[k]
        for i in range(4):
            lattice.gram[k][i], lattice.gram[k - 1][i] = lattice.gram[k - 1][i], lattice.gram[k][i]
        for i in range(4):
            lattice.gram[i][k], lattice.gram[i][k - 1] = lattice.gram[i][k - 1], lattice.gram[i][k]
        k = max(1, k - 1)


cdef wide value(Lattice *lattice, int64_t *c) noexcept:
    cdef wide total = 0
    cdef int i, j
    for i in range(4):
        for j in range(4):
            total += lattice.gram[i][j] * (c[i] * c[j])
    return total // 2


cdef Vector combination(Lattice *lattice, int64_t *c) noexcept:
    cdef Vector v
    cdef int i, j
    for j in range(4):
        v.x[j] = 0
        for i in range(4):
            v.x[j] += c[i] * lattice.basis[i].x[j]
    return v


cdef struct Shortest:
    Vector vectors[MOST]
    int count
    wide least


cdef void enumerate_short(Lattice *lattice, int64_t *c, int k, double room, bint zero, Shortest *found) noexcept:
    """Visit the vectors up to sign within a radius that has slack for rounding, and compare them exactly."""
    cdef double centre = 0, reach, left
    cdef int64_t x
    cdef wide size
    cdef int j
    if k < 0:
        size = value(lattice, c)
        if not zero and size < found.least:
            found.least, found.count = size, 0
        if size == found.least and found.count < MOST:
            found.vectors[found.count] = combination(lattice, c)
            found.count += 1
        return
    for j in range(k + 1, 4):
        centre -= c[j] * lattice.mu[j][k]
    reach = sqrt(max(room, 0.0) / lattice.length[k])
    for x in range(0 if zero else <int64_t>ceil(centre - reach), <int64_t>floor(centre + reach) + 1):
        c[k] = x
        left = room - (x - centre) * (x - centre) * lattice.length[k]
        enumerate_short(lattice, c, k - 1, left, zero and not x, found)


cdef Vector generator(Lattice *lattice, int64_t modulus) noexcept:
    """Return a short vector at which Q is prime to the modulus. It generates the ideal at those primes."""
    cdef int64_t c[4]
    cdef int64_t side = 2, number, rest
    cdef int i
    while True:
        for number in range(1, side * side * side * side):
            rest = number
            for i in range(4):
                c[i], rest = rest % side, rest // side
            if gcd(modulus, <int64_t>(value(lattice, c) % modulus)) == 1:
                return combination(lattice, c)
        side += 1


cdef Vector read(const int64_t[::1] row) noexcept:
    cdef Vector v
    cdef int i
    for i in range(4):
        v.x[i] = row[i]
    return v


cdef int write(int64_t[::1] row, Vector v) except -1:
    cdef int i
    for i in range(4):
        row[i] = <int64_t>v.x[i]
        if row[i] != v.x[i]:
            raise OverflowError("a quaternion is past the limit of 64 bits")
    return 0


@cython.final
cdef class Classes:
    """
    The classes met so far, the order itself first. ``table[i, j]`` is the product of two basis vectors.

    ``weights`` counts the units of each left order up to sign.
    """

    cdef int64_t table[4][4][4]
    cdef int64_t gram[4][4]
    cdef int64_t conjugation[4][4]
    cdef int64_t[:, :, ::1] bases
    cdef dict numbers
    cdef readonly list norms, weights

    def __init__(self, table, gram, conjugation, Py_ssize_t room):
        cdef Lattice lattice
        cdef Vector units[MOST]
        self.table, self.gram, self.conjugation = table, gram, conjugation
        self.bases, self.numbers, self.norms, self.weights = np.empty((room, 4, 4), np.int64), {}, [], []
        start_form(lattice.basis, 1)
        self.measure(&lattice, 1)
        self.find(&lattice, 1, units)

    cdef Vector product(self, Vector u, Vector v, wide divisor) noexcept:
        cdef Vector result
        cdef int i, j, k
        cdef wide both
        for k in range(4):
            result.x[k] = 0
        for i in range(4):
            for j in range(4):
                both = u.x[i] * v.x[j]
                for k in range(4):
                    result.x[k] += both * self.table[i][j][k]
        for k in range(4 if divisor > 1 else 0):
            result.x[k] //= divisor
        return result

    cdef Vector conjugate(self, Vector v) noexcept:
        cdef Vector result
        cdef int i, j
        for j in range(4):
            result.x[j] = 0
            for i in range(4):
                result.x[j] += v.x[i] * self.conjugation[i][j]
        return result

    cdef void measure(self, Lattice *lattice, int64_t norm) noexcept:
        cdef int i, j, k
        cdef wide row[4]
        cdef wide total
        for i in range(4):
            for k in range(4):
                row[k] = 0
                for j in range(4):
                    row[k] += lattice.basis[i].x[j] * self.gram[j][k]
            for j in range(i + 1):
                total = 0
                for k in range(4):
                    total += row[k] * lattice.basis[j].x[k]
                lattice.gram[i][j] = lattice.gram[j][i] = total // norm

    cdef void load(self, Lattice *lattice, Py_ssize_t number) noexcept:
        cdef int i
        for i in range(4):
            lattice.basis[i] = read(self.bases[number, i])
        self.measure(lattice, self.norms[number])

    cdef Py_ssize_t find(self, Lattice *lattice, int64_t norm, Vector *best) except -1:
        """Return the class of an ideal, and list the ``v`` for which it is ``v I / N(I)`` for the stored ideal."""
        cdef Shortest found
        cdef Vector rows[4]
        cdef Vector bar
        cdef Name name, first
        cdef Lattice fresh
        cdef int64_t c[4]
        cdef int i, j, order, weight = 0
        reduce(lattice)
        found.least, found.count = lattice.gram[0][0] // 2, 0
        enumerate_short(lattice, c, 3, 1.000001 * lattice.length[0], True, &found)
        for i in range(found.count):
            bar = self.conjugate(found.vectors[i])
            start_form(rows, <int64_t>found.least)
            for j in range(4):
                insert(rows, self.product(bar, lattice.basis[j], norm), <int64_t>found.least)
            finish_form(rows, &name)
            order = -1 if not i else 0
            for j in range(16):
                if not order and name.entries[j >> 2][j & 3] != first.entries[j >> 2][j & 3]:
                    order = -1 if name.entries[j >> 2][j & 3] < first.entries[j >> 2][j & 3] else 1
            if order < 0:
                first, weight = name, 0
            if order <= 0:
                best[weight] = found.vectors[i]
                weight += 1
        key = (<char *>&first)[: sizeof(Name)]
        number = self.numbers.get(key)
        if number is not None:
            return number
        number = len(self.norms)
        if number == self.bases.shape[0]:
            raise ArithmeticError("there are more ideal classes than the mass formula allows")
        for j in range(16):
            fresh.basis[j >> 2].x[j & 3] = first.entries[j >> 2][j & 3]
        self.measure(&fresh, <int64_t>found.least)
        reduce(&fresh)
        for i in range(4):
            write(self.bases[number, i], fresh.basis[i])
        self.numbers[key] = number
        self.norms.append(<int64_t>found.least)
        self.weights.append(weight)
        return number

    def generators(self, int64_t modulus):
        """Return for each class an element that generates its ideal at the primes of the modulus."""
        cdef int64_t[:, ::1] result = np.empty((len(self.norms), 4), np.int64)
        cdef Lattice lattice
        cdef Py_ssize_t i
        for i in range(result.shape[0]):
            self.load(&lattice, i)
            write(result[i], generator(&lattice, modulus))
        return np.asarray(result)

    def basis(self, Py_ssize_t number, const int64_t[::1] frame):
        """Return a basis of ``conj(w) I / N(I)``, for the element ``w`` of the ideal of a class."""
        cdef int64_t[:, ::1] result = np.empty((4, 4), np.int64)
        cdef int i
        for i in range(4):
            write(result[i], self.product(self.conjugate(read(frame)), read(self.bases[number, i]), self.norms[number]))
        return np.asarray(result)

    def transitions(self, const int64_t[::1] number, const int64_t[:, ::1] vectors, const int64_t[::1] other,
                    const int64_t[:, ::1] frames, const int64_t[:, ::1] other_frames):
        """Return ``conj(w) v w' / N N'``, where ``w`` and ``w'`` are the frames of the two classes of each vector."""
        cdef int64_t[:, ::1] result = np.empty((number.shape[0], 4), np.int64)
        cdef Vector v
        cdef Py_ssize_t i
        for i in range(number.shape[0]):
            v = self.product(self.conjugate(read(frames[number[i]])), read(vectors[i]), self.norms[number[i]])
            write(result[i], self.product(v, read(other_frames[other[i]]), self.norms[other[i]]))
        return np.asarray(result)

    def units(self, Py_ssize_t number):
        """Return the units of the left order of a class up to sign, times the norm of its ideal."""
        cdef int64_t[:, ::1] result = np.empty((self.weights[number], 4), np.int64)
        cdef Lattice lattice
        cdef Vector best[MOST]
        cdef Py_ssize_t i
        self.load(&lattice, number)
        self.find(&lattice, self.norms[number], best)
        for i in range(result.shape[0]):
            write(result[i], best[i])
        return np.asarray(result)

    def subideals(self, const int64_t[::1] number, const int64_t[:, ::1] elements, int64_t n,
                  const int64_t[:, ::1] frames=None):
        """
        Return the class of each ``J = w e O + n I``, of norm ``n N(I)``, and the vector that :meth:`find` gives.

        Here ``w`` generates ``I`` at the primes of ``n``; it is the frame of the class if frames are given.
        """
        cdef int64_t[::1] classes = np.empty(number.shape[0], np.int64)
        cdef int64_t[:, ::1] vectors = np.empty((number.shape[0], 4), np.int64)
        cdef Lattice ideal, lattice
        cdef Vector best[MOST]
        cdef Vector identity[4]
        cdef Vector w, v, multiple
        cdef int64_t norm = 1
        cdef Py_ssize_t i
        cdef int j, k
        start_form(identity, 1)
        for i in range(number.shape[0]):
            if not i or number[i] != number[i - 1]:
                self.load(&ideal, number[i])
                w, norm = generator(&ideal, n) if frames is None else read(frames[number[i]]), n * self.norms[number[i]]
            v = self.product(w, read(elements[i]), 1)
            start_form(lattice.basis, norm)
            for j in range(4):
                for k in range(4):
                    multiple.x[k] = n * ideal.basis[j].x[k]
                insert(lattice.basis, multiple, norm)
                insert(lattice.basis, self.product(v, identity[j], 1), norm)
            self.measure(&lattice, norm)
            classes[i] = self.find(&lattice, norm, best)
            write(vectors[i], best[0])
            if not i & 0xFFF:
                PyErr_CheckSignals()
        return np.asarray(classes), np.asarray(vectors)
