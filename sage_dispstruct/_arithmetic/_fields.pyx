# distutils: language = c++
# cython: language_level = 3, boundscheck = False, wraparound = False, cdivision = True, auto_pickle = False
"""
Arithmetic in finite fields whose elements are not one residue in one word

Arrays are C-contiguous, of 64-bit integers, with the words of an element along
the last axis. Results go into the first argument. Shapes are trusted.
"""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, uint64_t

ctypedef uint64_t word


cdef extern from "fields/field.h" namespace "fields" nogil:
    const size_t C_MAX_WORDS "fields::MAX_WORDS"

    cdef struct Factor:
        const word* data
        size_t entries, length, row, column, term

    cdef struct Product:
        word* out
        Factor left, right
        size_t nrows, ncols, terms, start, stop

    cdef struct Layout:
        size_t slots, digits, bits

    cdef cppclass CField "fields::Field":
        size_t width
        void add(word*, const word*, size_t)
        void negate(word*, size_t)
        void mul_all(word*, const word*, size_t) except +
        void update(word*, const word*, const word*, size_t) except +
        void multiply(const Product&) except +
        size_t trimmed(const word*, size_t)

    cdef cppclass CExtension "fields::Extension"(CField):
        void spread(word*, const word*, size_t, Layout)
        void fold(word*, const word*, size_t, Layout) except +

cdef extern from "fields/leaves.h" namespace "fields" nogil:
    void invert_all(const CField&, word*, size_t) except +
    void running_products(const CField&, word*, size_t, size_t) except +
    void invert_modulo(const CField&, word*, word*, const word*, const word*, size_t) except +
    size_t approximants(const CField&, word*, int64_t*, word*, word*, const int64_t*, size_t, size_t, size_t) except +
    void eliminate(const CField&, word*, int64_t*, word*, size_t, size_t, bint) except +

cdef extern from "fields/residues.h" namespace "fields" nogil:
    cdef cppclass CLargePrime "fields::LargePrime"(CField):
        pass

    CLargePrime* new_large_prime(const word*, size_t) except +

    cdef cppclass CResidues "fields::Residues":
        CResidues(const CLargePrime&, const word*, const word*, const word*, size_t) except +
        void split(word*, const word*, size_t) except +
        void join(word*, const word*, size_t) except +

cdef extern from "fields/odd_extension.h" namespace "fields" nogil:
    cdef cppclass COddExtension "fields::OddExtension"(CExtension):
        COddExtension(const word*, size_t, const word*, size_t) except +

cdef extern from "fields/binary.h" namespace "fields" nogil:
    bint has_carryless_instruction()
    CExtension* new_binary(const word*, const word*, size_t, bint) except +


MAX_WORDS = C_MAX_WORDS
CARRYLESS_INSTRUCTION = has_carryless_instruction()


cdef struct Span:
    word* data
    size_t size


cdef Span span(array) except *:
    """Return the words of an array, which stay in place while the caller holds it."""
    cdef Py_buffer view
    cdef Span result
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    result.data, result.size = <word*> view.buf, view.len // sizeof(word)
    PyBuffer_Release(&view)
    return result


cdef Factor factor(array) except *:
    """Describe a polynomial matrix as a factor of an entrywise product."""
    cdef Factor result
    cdef size_t nrows, ncols
    nrows, ncols, result.length, _ = array.shape
    result.data, result.entries = span(array).data, nrows * ncols
    result.row, result.column, result.term = ncols * (nrows > 1), ncols > 1, 0
    return result


cdef class Field:
    """The operations of every field."""

    cdef CField* field

    def __dealloc__(self):
        del self.field

    def add(self, x, y):
        cdef Span a = span(x), b = span(y)
        with nogil:
            self.field.add(a.data, b.data, a.size // self.field.width)

    def negate(self, x):
        cdef Span a = span(x)
        with nogil:
            self.field.negate(a.data, a.size // self.field.width)

    def mul(self, x, y):
        cdef Span a = span(x), b = span(y)
        with nogil:
            self.field.mul_all(a.data, b.data, a.size // self.field.width)

    def addmul(self, x, y, scalar):
        cdef Span a = span(x), b = span(y), c = span(scalar)
        with nogil:
            self.field.update(a.data, b.data, c.data, a.size // self.field.width)

    def invert(self, x):
        cdef Span a = span(x)
        with nogil:
            invert_all(self.field[0], a.data, a.size // self.field.width)

    def running_products(self, x):
        cdef word* data = span(x).data
        cdef size_t nrows = x.shape[0] * x.shape[1], length = x.shape[2]
        with nogil:
            running_products(self.field[0], data, nrows, length)

    def degrees(self, int64_t[:, :] degrees, const word[:, :, :, :] x):
        """The arrays may have any strides."""
        cdef Py_ssize_t i, j, power, t
        cdef word bits
        with nogil:
            for i in range(x.shape[0]):
                for j in range(x.shape[1]):
                    power, bits = x.shape[2], 0
                    while power and not bits:
                        power -= 1
                        for t in range(x.shape[3]):
                            bits |= x[i, j, power, t]
                    degrees[i, j] = power if bits else -1

    def multiply(self, out, left, right, size_t start, bint entrywise):
        """The window lies within the product, and no array is empty."""
        cdef Product task
        task.out, task.left, task.right = span(out).data, factor(left), factor(right)
        task.nrows, task.ncols, length, _ = out.shape
        task.start, task.stop, task.terms = start, start + length, 1
        if not entrywise:
            task.terms = left.shape[1]
            task.left.column, task.left.term = 0, 1
            task.right.row, task.right.term = 0, task.ncols
        with nogil:
            self.field.multiply(task)

    def invert_modulo(self, inverses, norms, entries, moduli):
        """The polynomials are the rows of arrays of one shape."""
        cdef Span w = span(inverses), norm = span(norms), f = span(entries), P = span(moduli)
        cdef size_t width = self.field.width, length = moduli.shape[1], i, at
        with nogil:
            for i in range(norm.size // width):
                at = i * length * width
                invert_modulo(self.field[0], w.data + at, norm.data + i * width, f.data + at, P.data + at,
                              self.field.trimmed(P.data + at, length) - 1)

    def approximants(self, basis, degrees, minor, residuals, shifts):
        cdef Span P = span(basis), d = span(degrees), m = span(minor), F = span(residuals), s = span(shifts)
        cdef size_t size, order, ncols, length
        size, order, ncols, _ = residuals.shape
        with nogil:
            length = approximants(self.field[0], P.data, <int64_t*> d.data, m.data, F.data, <int64_t*> s.data,
                                  size, ncols, order)
        return length

    def eliminate(self, matrix, pivots, product, bint reduced):
        cdef Span A = span(matrix), columns = span(pivots), c = span(product)
        cdef size_t ncols = matrix.shape[1]
        with nogil:
            eliminate(self.field[0], A.data, <int64_t*> columns.data, c.data, columns.size, ncols, reduced)


cdef class LargePrime(Field):
    """GF(p), for the words of p."""

    def __cinit__(self, prime):
        cdef Span p = span(prime)
        self.field = new_large_prime(p.data, p.size)


cdef class Residues:
    """The Chinese remainder theorem for a large prime field; residues are indexed by prime first."""

    cdef LargePrime owner
    cdef CResidues* residues

    def __cinit__(self, LargePrime owner not None, primes, inverses, rows):
        cdef Span q = span(primes), c = span(inverses), M = span(rows)
        self.owner = owner
        self.residues = new CResidues((<CLargePrime*> owner.field)[0], q.data, c.data, M.data, q.size)

    def __dealloc__(self):
        del self.residues

    def split(self, residues, x):
        cdef Span out = span(residues), a = span(x)
        with nogil:
            self.residues.split(out.data, a.data, a.size // self.owner.field.width)

    def join(self, x, residues):
        cdef Span out = span(x), a = span(residues)
        with nogil:
            self.residues.join(out.data, a.data, out.size // self.owner.field.width)


cdef class Extension(Field):
    """The Kronecker substitution of an extension field."""

    def spread(self, slots, x, layout):
        cdef Span out = span(slots), a = span(x)
        cdef Layout where
        where.slots, where.digits, where.bits = layout
        with nogil:
            (<CExtension*> self.field).spread(out.data, a.data, a.size // self.field.width, where)

    def fold(self, x, slots, layout):
        cdef Span out = span(x), a = span(slots)
        cdef Layout where
        where.slots, where.digits, where.bits = layout
        with nogil:
            (<CExtension*> self.field).fold(out.data, a.data, out.size // self.field.width, where)


cdef class OddExtension(Extension):
    """GF(p^k), for the words of p and of the coefficients of the modulus."""

    def __cinit__(self, prime, modulus):
        cdef Span p = span(prime), f = span(modulus)
        self.field = new COddExtension(p.data, p.size, f.data, f.size // p.size - 1)


cdef class Binary(Extension):
    """GF(2^k), for the words of the modulus and of Barrett's quotient."""

    def __cinit__(self, modulus, quotient, size_t degree, bint instruction):
        cdef Span f = span(modulus), q = span(quotient)
        self.field = new_binary(f.data, q.data, degree, instruction)
