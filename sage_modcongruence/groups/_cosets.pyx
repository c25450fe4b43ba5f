"""
Canonical forms for the right cosets of a subgroup G of GL2(Z/N), without listing G.

The first column of a matrix x spans a point of the projective line. An element of G moves that point
to the first point h(1 : 0) of its orbit, so Gx = Ghy with y upper triangular. What remains of G is the
stabiliser B of that point, a solvable group. Discrete logarithms of the diagonal, followed by the upper
right entry, are coordinates in which B has an echelon basis. Sifting y through it leaves

    Gx = G h diag(a, d) T^m,    0 <= m < width,

where (h, a, d) names a cusp. Memory is linear in the size of the projective line.

Each element of G carries a label, its value under a homomorphism to Z/order. The label of x is that of
the g in G for which x is g times the canonical representative.

The modulus is below 2^31, so a sum of two products of residues fits in 64 bits.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

import numpy as np

cdef enum:
    MAX_PRIMES = 10
    MAX_CYCLES = MAX_PRIMES + 1

cdef struct Mat:
    uint32_t a, b, c, d, label

cdef struct Level:
    Mat generator
    int64_t step


@cython.final
cdef class Residues:
    """
    Inverses, discrete logarithms and the projective line modulo N.

    ``powers`` lists the pairs (p, q) of a prime and its power in N. ``cycles`` lists the cyclic factors
    of the unit group as triples (number of the prime, generator modulo q, order), with -1 before 5 for 2.
    """

    cdef readonly uint64_t modulus
    cdef readonly int64_t npoints
    cdef int nprimes, ncycles
    cdef uint32_t p[MAX_PRIMES]
    cdef uint32_t q[MAX_PRIMES]
    cdef uint64_t idempotent[MAX_PRIMES]
    cdef int cycle_prime[MAX_CYCLES]
    cdef uint32_t cycle_order[MAX_CYCLES]
    cdef uint64_t cycle_generator[MAX_CYCLES]
    cdef int64_t offset[MAX_PRIMES]
    cdef int64_t cycle_offset[MAX_CYCLES]
    cdef int32_t[::1] inverses, logs

    def __init__(self, modulus, powers, cycles):
        if not 0 < modulus < 1 << 31:
            raise ValueError("the modulus must be between 1 and 2^31")
        self.modulus, self.nprimes, self.ncycles, self.npoints = modulus, len(powers), len(cycles), 1
        self.inverses = np.zeros(sum([q for _, q in powers]) + 1, np.int32)
        self.logs = np.zeros(sum([powers[cycle[0]][1] for cycle in cycles]) + 1, np.int32)
        cdef int64_t start = 0
        cdef uint64_t g, g_inverse, size
        for i, (p, q) in enumerate(powers):
            self.p[i], self.q[i], self.offset[i] = p, q, start
            self.idempotent[i] = modulus // q * pow(modulus // q, -1, q)
            self.inverses[start + 1] = 1
            self.npoints *= q + q // p
            start += q
        start = 0
        for k, (i, generator, order) in enumerate(cycles):
            size, g, g_inverse = self.q[i], generator, pow(generator, -1, powers[i][1])
            self.cycle_prime[k], self.cycle_order[k], self.cycle_offset[k] = i, order, start
            self.cycle_generator[k] = (1 + (g - 1) * self.idempotent[i]) % self.modulus
            self.fill(k, i, g, g_inverse, size, order)
            start += size

    cdef void fill(self, int k, int i, uint64_t g, uint64_t g_inverse, uint64_t q, int64_t order) noexcept:
        cdef int32_t *logs = &self.logs[self.cycle_offset[k]]
        cdef int32_t *inverses = &self.inverses[self.offset[i]]
        cdef uint64_t x = 1, y = 1
        cdef int64_t e
        for e in range(order):
            logs[x], inverses[x] = e, y
            if self.p[i] == 2 and g != q - 1:
                logs[q - x], inverses[q - x] = e, q - y
            x, y = x * g % q, y * g_inverse % q
        if self.p[i] == 2 and g == q - 1:
            for e in range(3, q, 4):
                logs[e] = 1

    cdef inline uint64_t inverse(self, uint32_t x) noexcept:
        cdef uint64_t total = 0
        cdef int i
        for i in range(self.nprimes):
            total += self.inverses[self.offset[i] + x % self.q[i]] * self.idempotent[i] % self.modulus
        return total % self.modulus

    cdef inline int64_t log(self, int k, uint32_t x) noexcept:
        return self.logs[self.cycle_offset[k] + x % self.q[self.cycle_prime[k]]]

    cdef uint64_t exp(self, int k, int64_t e) noexcept:
        cdef uint64_t result = 1 % self.modulus, square = self.cycle_generator[k]
        while e:
            if e & 1:
                result = result * square % self.modulus
            square, e = square * square % self.modulus, e >> 1
        return result

    cdef inline int64_t point(self, uint32_t c, uint32_t d) noexcept:
        """Return the number of (c : d) on the projective line; (0 : 1) is the first."""
        cdef int64_t number = 0
        cdef uint64_t u, v, q
        cdef int i
        for i in range(self.nprimes):
            q, u, v = self.q[i], c % self.q[i], d % self.q[i]
            number *= q + self.q[i] // self.p[i]
            if self.inverses[self.offset[i] + v]:
                number += u * self.inverses[self.offset[i] + v] % q
            else:
                number += q + v * self.inverses[self.offset[i] + u] % q // self.p[i]
        return number

    cdef Mat matrix_at(self, int64_t number) noexcept:
        """Return a matrix of determinant 1 whose bottom row is the point with this number."""
        cdef uint64_t a = 0, c = 0, d = 0, n = self.modulus, e
        cdef int64_t size, digit
        cdef int i
        for i in range(self.nprimes - 1, -1, -1):
            size, e = self.q[i] + self.q[i] // self.p[i], self.idempotent[i]
            number, digit = number // size, number % size
            if digit < self.q[i]:
                a, c, d = (a + e) % n, (c + digit * e) % n, (d + e) % n
            else:
                c, d = (c + e) % n, (d + (digit - self.q[i]) * self.p[i] * e) % n
        return Mat(a, (a + n - 1) % n, c, d, 0)


@cython.final
cdef class Stabilizers:
    """
    The orbits of G on the projective line, each with an echelon basis of its stabiliser.

    The first orbit alone gives the order of G and membership. ``complete`` asks for all of them.
    """

    cdef Residues ring
    cdef uint64_t n, order
    cdef int nlevels
    cdef int64_t norbits
    cdef int32_t[::1] orbit_of
    cdef Mat *movers     # for each point, h^-1 g with g in G, whose bottom row is that point
    cdef Mat *frames     # for each orbit, h
    cdef Level *levels   # for each orbit, the echelon basis of h^-1 B h
    cdef readonly object size

    def __init__(self, Residues ring, generators, labels, order, bint complete):
        self.ring, self.n, self.order, self.nlevels = ring, ring.modulus, order, 2 * ring.ncycles + 1
        self.orbit_of = np.full(ring.npoints, -1, np.int32)
        self.movers = <Mat *>grown(NULL, ring.npoints * sizeof(Mat))
        rows = [(*generator, label) for generator, label in zip(generators, labels)]
        cdef const uint32_t[:, ::1] gens = np.array(rows, np.uint32).reshape(-1, 5)
        cdef int32_t[::1] queue = np.empty(ring.npoints, np.int32)
        cdef int64_t point
        for point in range(ring.npoints if complete else 1):
            if self.orbit_of[point] < 0:
                self.add_orbit(point, <const Mat *>&gens[0, 0], len(rows), &queue[0])

    def __dealloc__(self):
        PyMem_Free(self.movers)
        PyMem_Free(self.frames)
        PyMem_Free(self.levels)

    cdef inline Mat mul(self, Mat x, Mat y) noexcept:
        cdef uint64_t a = x.a, b = x.b, c = x.c, d = x.d, n = self.n
        cdef uint32_t label = (x.label + y.label) % <uint32_t>self.order
        if x.c == 0 and y.c == 0:
            return Mat(a * y.a % n, (a * y.b + b * y.d) % n, 0, d * y.d % n, label)
        return Mat((a * y.a + b * y.c) % n, (a * y.b + b * y.d) % n,
                   (c * y.a + d * y.c) % n, (c * y.b + d * y.d) % n, label)

    cdef inline uint64_t det(self, Mat x) noexcept:
        return (<uint64_t>x.a * x.d + (self.n - x.b) * x.c) % self.n

    cdef Mat inv(self, Mat x) noexcept:
        cdef uint64_t n = self.n, u = self.ring.inverse(self.det(x))
        return Mat(x.d * u % n, (n - x.b) * u % n, (n - x.c) * u % n, x.a * u % n,
                   (self.order - x.label) % self.order)

    cdef inline Mat identity(self) noexcept:
        return Mat(1 % self.n, 0, 0, 1 % self.n, 0)

    cdef inline Mat power_times(self, Mat g, int64_t e, Mat y) noexcept:
        while e:
            if e & 1:
                y = self.mul(g, y)
            e >>= 1
            if e:
                g = self.mul(g, g)
        return y

    cdef inline int64_t period(self, int k) noexcept:
        return self.n if k == self.nlevels - 1 else self.ring.cycle_order[k >> 1]

    cdef inline int64_t coordinate(self, int k, Mat y) noexcept:
        return y.b if k == self.nlevels - 1 else self.ring.log(k >> 1, y.d if k & 1 else y.a)

    cdef inline Mat reduce(self, Level *basis, int k, Mat y) noexcept:
        """Bring coordinate k of y below the step of its level."""
        cdef int64_t excess = self.coordinate(k, y) // basis[k].step
        if excess == 0:
            return y
        return self.power_times(basis[k].generator, self.period(k) // basis[k].step - excess, y)

    cdef int insert(self, Level *basis, Mat y) except -1:
        """Enlarge the echelon basis by y, and return whether that changed it."""
        cdef int k, j
        cdef int64_t value, s, t
        cdef Mat old, new, other
        for k in range(self.nlevels):
            y = self.reduce(basis, k, y)
            value = self.coordinate(k, y)
            if value == 0:
                continue
            old = basis[k].generator
            s, t = bezout(basis[k].step, value, self.period(k))
            new = self.power_times(old, s, self.power_times(y, t, self.identity()))
            basis[k] = Level(new, self.coordinate(k, new))
            # The group is closed once it has these powers and commutators, and all that it had before.
            self.insert(basis, self.power_times(new, self.period(k) // basis[k].step, self.identity()))
            self.insert(basis, old)
            self.insert(basis, y)
            for j in range(self.nlevels):
                other = basis[j].generator
                self.insert(basis, self.mul(self.mul(new, other), self.inv(self.mul(other, new))))
            return True
        if y.label:
            raise ValueError("the values do not define a homomorphism")
        return False

    cdef int add_orbit(self, int64_t first, const Mat *gens, int ngens, int32_t *queue) except -1:
        cdef int64_t orbit = self.norbits, length = 1, i, point
        cdef int k, g
        cdef Mat x
        if orbit & (orbit + 1) == 0:
            self.frames = <Mat *>grown(self.frames, 2 * (orbit + 1) * sizeof(Mat))
            self.levels = <Level *>grown(self.levels, 2 * (orbit + 1) * self.nlevels * sizeof(Level))
        cdef Level *basis = self.levels + orbit * self.nlevels
        for k in range(self.nlevels):
            basis[k] = Level(self.identity(), self.period(k))
        self.norbits += 1
        self.orbit_of[first], self.movers[first], queue[0] = orbit, self.ring.matrix_at(first), first
        self.frames[orbit] = self.inv(self.movers[first])
        i = 0
        while i < length:
            for g in range(ngens):
                x = self.mul(self.movers[queue[i]], gens[g])
                point = self.ring.point(x.c, x.d)
                if self.orbit_of[point] < 0:
                    self.orbit_of[point], self.movers[point], queue[length] = orbit, x, point
                    length += 1
            poll(i)
            i += 1
        # Schreier's generators; after the first orbit the order of G tells when there are enough.
        size = length
        for i in range(length):
            if size == self.size:
                break
            for g in range(ngens):
                x = self.mul(self.movers[queue[i]], gens[g])
                if self.insert(basis, self.mul(x, self.inv(self.movers[self.ring.point(x.c, x.d)]))):
                    size = length
                    for k in range(self.nlevels):
                        size *= self.period(k) // basis[k].step
            poll(i)
        self.size = size
        return 0

    cdef inline int64_t sift(self, Mat *x, int64_t *torus) noexcept:
        """Replace x by diag(a, d) T^m with any m. Return its orbit, or -1 if that is not known."""
        cdef int64_t point = self.ring.point((self.n - x.c) % self.n, x.a), orbit = self.orbit_of[point]
        cdef Level *basis = self.levels + orbit * self.nlevels
        cdef int k
        if orbit >= 0:
            x[0], torus[0] = self.mul(self.movers[point], x[0]), 0
            for k in range(self.nlevels - 1):
                x[0] = self.reduce(basis, k, x[0])
                torus[0] = torus[0] * basis[k].step + self.coordinate(k, x[0])
        return orbit

    def label(self, entries):
        """Return the label of an invertible matrix with reduced entries, or None if it is not in G."""
        cdef Mat x = Mat(entries[0], entries[1], entries[2], entries[3], 0)
        cdef int64_t torus
        if self.sift(&x, &torus) != 0 or x.a != 1 % self.n or x.d != 1 % self.n:
            return None
        x = self.reduce(self.levels, self.nlevels - 1, x)
        return None if x.b else (self.order - x.label) % self.order

    def cusp_counts(self):
        """Return the number of cusps, on all components, above each orbit."""
        counts = [1] * self.norbits
        for orbit in range(self.norbits):
            for k in range(self.nlevels - 1):
                counts[orbit] *= self.levels[orbit * self.nlevels + k].step
        return counts


@cython.final
cdef class MatrixCosets:
    """
    The cosets whose determinant is marked in ``allowed``, numbered cusp by cusp along T.

    ``widths`` and ``twists`` give for each cusp the length of its T-cycle and the label of going round.
    """

    cdef Stabilizers group
    cdef int64_t[::1] first_class, cusp_of_class, starts, width, twist
    cdef uint32_t[:, ::1] bases
    cdef readonly object widths, twists

    def __init__(self, Stabilizers group, const unsigned char[::1] allowed):
        self.group = group
        self.first_class = np.cumsum([0] + group.cusp_counts())
        cdef int64_t nclasses = self.first_class[group.norbits], ncusps = 0, orbit, number, torus
        self.cusp_of_class = np.full(nclasses, -1, np.int64)
        widths, twists = np.zeros(nclasses, np.int64), np.zeros(nclasses, np.int64)
        self.width, self.twist, self.bases = widths, twists, np.zeros((nclasses, 5), np.uint32)
        cdef Level *basis
        cdef Level unipotent
        cdef uint64_t diagonal[2]
        cdef uint64_t n = group.n
        cdef int k
        for orbit in range(group.norbits):
            basis = group.levels + orbit * group.nlevels
            unipotent = basis[group.nlevels - 1]
            for number in range(self.first_class[orbit], self.first_class[orbit + 1]):
                poll(number)
                torus, diagonal[0], diagonal[1] = number - self.first_class[orbit], 1 % n, 1 % n
                for k in range(group.nlevels - 2, -1, -1):
                    diagonal[k & 1] = diagonal[k & 1] * group.ring.exp(k >> 1, torus % basis[k].step) % n
                    torus //= basis[k].step
                if allowed[diagonal[0] * diagonal[1] % n]:
                    self.cusp_of_class[number], self.width[ncusps] = ncusps, unipotent.step
                    self.twist[ncusps] = (diagonal[0] * group.ring.inverse(diagonal[1]) % n
                                          * unipotent.generator.label % group.order)
                    (<Mat *>&self.bases[ncusps, 0])[0] = group.mul(group.frames[orbit],
                                                                   Mat(diagonal[0], 0, 0, diagonal[1], 0))
                    ncusps += 1
        self.widths, self.twists = widths[:ncusps], twists[:ncusps]
        self.starts = np.concatenate(([0], np.cumsum(self.widths)))

    cdef inline void place(self, Mat x, int64_t *coset, int64_t *label) noexcept:
        cdef int64_t torus, orbit = self.group.sift(&x, &torus)
        cdef int64_t cusp = self.cusp_of_class[self.first_class[orbit] + torus], order = self.group.order
        if cusp < 0:
            coset[0], label[0] = -1, 0
            return
        cdef int64_t m = x.b * self.group.ring.inverse(x.a) % self.group.n
        coset[0] = self.starts[cusp] + m % self.width[cusp]
        label[0] = (m // self.width[cusp] * self.twist[cusp] + order - x.label) % order

    cdef inline Mat representative(self, int64_t coset, int64_t cusp) noexcept:
        cdef uint32_t one = 1 % self.group.n
        return self.group.mul((<Mat *>&self.bases[cusp, 0])[0],
                              Mat(one, coset - self.starts[cusp], 0, one, 0))

    def representatives(self, const int64_t[::1] cosets, const int64_t[::1] cusps):
        """Return the canonical matrices of the given cosets, which lie on the given cusps."""
        result = np.empty((cosets.shape[0], 5), np.uint32)
        cdef uint32_t[:, ::1] out = result
        cdef int64_t i
        for i in range(cosets.shape[0]):
            (<Mat *>&out[i, 0])[0] = self.representative(cosets[i], cusps[i])
        return result[:, :4].astype(np.int64)

    def locate(self, const int64_t[:, ::1] matrices):
        """Return the cosets and labels of invertible reduced matrices; the coset is -1 off the table."""
        cosets, labels = np.empty((2, matrices.shape[0]), np.int64)
        cdef int64_t[::1] coset = cosets, label = labels
        cdef int64_t i
        for i in range(matrices.shape[0]):
            self.place(Mat(matrices[i, 0], matrices[i, 1], matrices[i, 2], matrices[i, 3], 0),
                       &coset[i], &label[i])
            poll(i)
        return cosets, labels

    def multiply(self, const int64_t[::1] cosets, const int64_t[::1] cusps, left, right):
        """Locate ``left * x * right`` for the canonical matrix x of each coset."""
        images, labels = np.empty((2, cosets.shape[0]), np.int64)
        cdef int64_t[::1] image = images, label = labels
        cdef Mat u = Mat(left[0], left[1], left[2], left[3], 0)
        cdef Mat v = Mat(right[0], right[1], right[2], right[3], 0)
        cdef int64_t i
        for i in range(cosets.shape[0]):
            self.place(self.group.mul(u, self.group.mul(self.representative(cosets[i], cusps[i]), v)),
                       &image[i], &label[i])
            poll(i)
        return images, labels


cdef (int64_t, int64_t) bezout(int64_t x, int64_t y, int64_t period) noexcept:
    """Return s, t >= 0 with s x + t y = gcd(x, y) modulo the period."""
    cdef int64_t s = 1, t = 0, u = 0, v = 1, q
    while y:
        q = x // y
        x, y, s, t, u, v = y, x - q * y, u, v, s - q * u, t - q * v
    return (s % period + period) % period, (t % period + period) % period


cdef void *grown(void *block, size_t size) except NULL:
    block = PyMem_Realloc(block, size)
    if block == NULL:
        raise MemoryError
    return block


cdef inline int poll(int64_t count) except -1:
    return PyErr_CheckSignals() if count & 0xFFFF == 0 else 0
