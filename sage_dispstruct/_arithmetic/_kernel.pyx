# distutils: language = c++
# cython: language_level = 3, boundscheck = False, wraparound = False, cdivision = True, auto_pickle = False
"""
The compiled kernel: arithmetic in finite fields, on arrays

Arrays are of 64-bit integers, with the words of an element along the last axis,
and C-contiguous unless a method takes any strides. Results go into the first argument. Shapes are trusted.
"""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_STRIDES, PyBuffer_FillInfo, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from cpython.number cimport PyNumber_Index
from cpython.object cimport PyObject, PyTypeObject
from cpython.sequence cimport PySequence_Fast_ITEMS
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy

ctypedef uint64_t word

cdef enum:
    STRETCH = 1 << 16  # elements converted between two checks for signals


cdef extern from "kernel/field.h" namespace "kernel" nogil:
    const size_t C_MAX_WORDS "kernel::MAX_WORDS"

    cdef struct Factor:
        const word* data
        size_t entries, length, block, row, column, term

    cdef struct Product:
        word* out
        Factor left, right
        size_t blocks, nrows, ncols, terms, start, stop

    cdef struct Layout:
        size_t slots, digits, bits

    cdef cppclass CField "kernel::Field":
        size_t width
        void negate(word*, size_t)
        void update(word*, const word*, const word*, size_t) except +
        void multiply(const Product&) except +
        size_t trimmed(const word*, size_t)

    cdef cppclass CExtension "kernel::Extension"(CField):
        void spread(word*, const word*, size_t, Layout)
        void fold(word*, const word*, size_t, Layout) except +

cdef extern from "kernel/buffer.h" namespace "kernel" nogil:
    cdef cppclass Buffer:
        Buffer(size_t) except +
        double* data()

cdef extern from "kernel/coefficients.h" namespace "kernel" nogil:
    cdef enum Operation:
        ADD, SUBTRACT, MULTIPLY

    void by_coefficients(const CField&, const Product&, Operation) except +

cdef extern from "kernel/copies.h" namespace "kernel" nogil:
    cdef struct Strided:
        word* data
        size_t shape[4]
        ptrdiff_t strides[4]

    cdef struct Copy:
        Strided target, source

    void copy_all(const vector[Copy]&) except +

cdef extern from "kernel/elements.h" namespace "kernel":
    bint read_residues(word*, PyObject**, size_t, PyTypeObject*, bint) except +

cdef extern from "kernel/scans.h" namespace "kernel" nogil:
    void invert_all(const CField&, word*, size_t) except +
    void running_products(const CField&, word*, size_t, size_t) except +

cdef extern from "kernel/euclid.h" namespace "kernel" nogil:
    void invert_modulo(const CField&, word*, word*, const word*, const word*, size_t, size_t) except +

cdef extern from "kernel/elimination.h" namespace "kernel" nogil:
    void eliminate(const CField&, word*, int64_t*, word*, size_t, size_t, bint) except +

cdef extern from "kernel/approximants.h" namespace "kernel" nogil:
    vector[word] approximant_leaf(
        const CField&, const Factor&, size_t, size_t, size_t, int64_t*, word*, const int64_t*
    ) except +

cdef extern from "kernel/residues.h" namespace "kernel" nogil:
    cdef cppclass CLargePrime "kernel::LargePrime"(CField):
        pass

    CLargePrime* new_large_prime(const word*, size_t) except +

    cdef cppclass CResidues "kernel::Residues":
        CResidues(const CLargePrime&, const word*, const word*, const word*, size_t) except +
        void split(word*, const word*, size_t) except +
        void join(word*, const word*, size_t) except +

cdef extern from "kernel/odd_extension.h" namespace "kernel" nogil:
    cdef cppclass COddExtension "kernel::OddExtension"(CExtension):
        COddExtension(const word*, size_t, const word*, size_t) except +

cdef extern from "kernel/binary.h" namespace "kernel" nogil:
    bint has_carryless_instruction()
    CExtension* new_binary(const word*, const word*, size_t, bint) except +

cdef extern from "kernel/word_product.h" namespace "kernel" nogil:
    const word C_DOUBLE_LIMIT "kernel::DOUBLE_LIMIT"

    cdef struct Simd:
        const char* name

    const Simd* instruction_set(size_t)
    void set_thread_count(size_t)
    void prepare_thread()
    void start_pool "kernel::Pool::start"() except +

    cdef cppclass CWordPrime "kernel::WordPrime"(CField):
        CWordPrime(word, const Simd*) except +

    cdef cppclass KeptTransforms:
        KeptTransforms(bint) except +

    cdef cppclass WordProducts:
        WordProducts(word, const Simd*) except +
        void multiply(const Product&, KeptTransforms*, KeptTransforms*) except +


prepare_thread()
start_pool()

#: The instruction sets of this processor, the fastest first.
INSTRUCTION_SETS = [instruction_set(t).name.decode() for t in range(3) if instruction_set(t) != NULL]
DOUBLE_LIMIT = C_DOUBLE_LIMIT
MAX_WORDS = C_MAX_WORDS
CARRYLESS_INSTRUCTION = has_carryless_instruction()
#: Arrays of so many words come from the kernel's blocks, as fresh pages cost more than most work on them.
REUSED_SIZES = range(1 << 14, 1 << 22)

cdef size_t LEAST_REUSED = REUSED_SIZES.start, MOST_REUSED = REUSED_SIZES[len(REUSED_SIZES) - 1]
cdef object ndarray = numpy.ndarray, WORD = numpy.dtype(numpy.uint64)


def set_num_threads(size_t count):
    set_thread_count(count)


def integers(word[::1] out, list elements, kind, bint is_long):
    """
    Read residues through ``__index__``, or in place where the class of the elements is ``kind``.

    Those end with their residue, or with GMP's integer if ``is_long``.
    """
    cdef Py_ssize_t start, count, t
    for start in range(0, out.shape[0], STRETCH):
        PyErr_CheckSignals()
        if len(elements) != out.shape[0]:
            raise RuntimeError("the list of entries changed size while it was read")
        count = min(STRETCH, out.shape[0] - start)
        if kind is None or not read_residues(
            &out[start], PySequence_Fast_ITEMS(elements) + start, count, <PyTypeObject*> kind, is_long
        ):
            for t in range(start, start + count):
                out[t] = PyNumber_Index(elements[t])


def words_at(vector[size_t] addresses, vector[size_t] counts):
    """Return so many words from each address, end to end."""
    cdef size_t t, total = 0
    for t in range(counts.size()):
        total += counts[t]
    words = empty((total,))
    cdef word* out = span(words).data
    for t in range(counts.size()):
        memcpy(out, <const void*> addresses[t], counts[t] * sizeof(word))
        out += counts[t]
    return words


def elements(convert, const word[::1] residues):
    """Return ``list(map(convert, residues))``, which could not be interrupted."""
    cdef Py_ssize_t t
    cdef list result = []
    for t in range(residues.shape[0]):
        result.append(convert(residues[t]))
        if t % STRETCH == 0:
            PyErr_CheckSignals()
    return result


cdef class Memory:
    """Room for so many words, from the blocks that the kernel reuses."""

    cdef Buffer* buffer
    cdef size_t size

    def __cinit__(self, size_t size):
        self.buffer, self.size = new Buffer(size), size

    def __dealloc__(self):
        del self.buffer

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.buffer.data(), self.size * sizeof(word), False, flags)


cpdef object empty(tuple shape):
    """Return an array of words that are still to be written."""
    cdef double size = 1  # which cannot overflow
    for count in shape:
        size *= count
    return ndarray(shape, WORD, Memory(<size_t> size) if LEAST_REUSED <= size <= MOST_REUSED else None)


cdef int read_strided(Strided* result, array) except -1:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    result.data = <word*> view.buf
    for axis in range(4):
        result.shape[axis], result.strides[axis] = view.shape[axis], view.strides[axis] // <Py_ssize_t> sizeof(word)
    PyBuffer_Release(&view)
    return 0


cpdef copy(list pairs):
    """Fill each target from its source, and then with zeros. Only the entries of a target must be contiguous."""
    cdef vector[Copy] copies = vector[Copy](len(pairs))
    cdef size_t t
    for t in range(copies.size()):
        target, source = pairs[t]
        read_strided(&copies[t].target, target)
        read_strided(&copies[t].source, source)
    with nogil:
        copy_all(copies)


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


cdef object read_factor(Factor* factor, array):
    """Describe an array as a factor of an entrywise product; return it, or the copy that had to be described."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef Py_ssize_t element = view.shape[3] * sizeof(word)
    cdef Py_ssize_t row = view.strides[0] * (view.shape[0] > 1), column = view.strides[1] * (view.shape[1] > 1)
    cdef bint in_order = (
        row >= 0 and column >= 0 and row % element == 0 and column % element == 0
        and (view.shape[2] <= 1 or view.strides[2] == element)
        and (view.shape[3] == 1 or view.strides[3] == sizeof(word))
    )
    factor.data, factor.entries, factor.length = <const word*> view.buf, view.shape[0] * view.shape[1], view.shape[2]
    factor.block, factor.row, factor.column, factor.term = 0, row // element, column // element, 0
    PyBuffer_Release(&view)
    if in_order or not factor.length:
        return array
    ordered = empty(array.shape)
    copy([(ordered, array)])
    return read_factor(factor, ordered)


def in_order(array):
    """Return a polynomial matrix, or a copy of it, that a product reads in place."""
    cdef Factor unused
    return read_factor(&unused, array)


cdef object describe(Product* task, out, left, right, size_t start, size_t blocks):
    """Describe a product, entrywise if ``blocks`` is 0, into a nonempty array. Return the arrays to hold."""
    held = read_factor(&task.left, left), read_factor(&task.right, right)
    cdef size_t length
    task.out = span(out).data
    task.nrows, task.ncols, length, _ = out.shape
    task.start, task.stop, task.blocks, task.terms = start, start + length, blocks or 1, 1
    if blocks:
        task.terms = task.left.entries // task.nrows
        task.nrows //= blocks
        task.left.block, task.right.block = task.nrows * task.left.row, task.terms * task.right.row
        task.left.column, task.left.term = 0, task.left.column
        task.right.row, task.right.term = 0, task.right.row
    return held


cdef class Field:
    """The operations of every field."""

    cdef CField* field

    def __dealloc__(self):
        del self.field

    cdef by_coefficients(self, out, x, y, Operation operation):
        """The operands have any strides and lengths, and are broadcast."""
        cdef Product task
        _held = describe(&task, out, x, y, 0, 0)
        with nogil:
            by_coefficients(self.field[0], task, operation)

    def add(self, out, x, y):
        self.by_coefficients(out, x, y, ADD)

    def subtract(self, out, x, y):
        self.by_coefficients(out, x, y, SUBTRACT)

    def mul(self, out, x, y):
        self.by_coefficients(out, x, y, MULTIPLY)

    def negate(self, x):
        cdef Span a = span(x)
        with nogil:
            self.field.negate(a.data, a.size // self.field.width)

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

    def degrees(self, degrees, x):
        """Return the largest degree in ``x``, of any strides, and fill ``degrees`` unless it is ``None``."""
        cdef int64_t* each = <int64_t*> NULL if degrees is None else <int64_t*> span(degrees).data
        cdef Py_buffer view
        cdef Py_ssize_t i, j, t, power, largest = -1
        cdef const char* entry
        cdef word bits
        PyObject_GetBuffer(x, &view, PyBUF_STRIDES)
        for i in range(view.shape[0]):
            for j in range(view.shape[1]):
                entry = <const char*> view.buf + i * view.strides[0] + j * view.strides[1]
                power, bits = view.shape[2], 0
                while not bits and power > (0 if each else largest + 1):
                    power -= 1
                    for t in range(view.shape[3]):
                        bits |= (<const word*> (entry + power * view.strides[2] + t * view.strides[3]))[0]
                if bits and power > largest:
                    largest = power
                if each:
                    each[i * view.shape[1] + j] = power if bits else -1
        PyBuffer_Release(&view)
        return largest

    def multiply(self, out, left, right, size_t start, size_t blocks):
        """Multiply without transforms; ``out`` is zero at first."""
        cdef Product task
        _held = describe(&task, out, left, right, start, blocks)
        with nogil:
            self.field.multiply(task)

    def invert_modulo(self, inverses, norms, entries, moduli):
        """The polynomials are the rows of arrays of one shape; the results are zero at first."""
        cdef Span w = span(inverses), norm = span(norms), f = span(entries), P = span(moduli)
        cdef size_t count = moduli.shape[0], length = moduli.shape[1]
        with nogil:
            invert_modulo(self.field[0], w.data, norm.data, f.data, P.data, count, length)

    def approximants(self, minor, matrix, vector[int64_t] shifts, size_t order):
        """Return the basis and its degrees."""
        cdef Span m = span(minor)
        cdef size_t size = shifts.size(), ncols = matrix.shape[1]
        cdef vector[int64_t] degrees = vector[int64_t](size)
        cdef vector[word] entries
        cdef Factor F
        _held = read_factor(&F, matrix)
        with nogil:
            entries = approximant_leaf(self.field[0], F, size, ncols, order, degrees.data(), m.data, shifts.data())
        basis = empty((size, size, entries.size() // (size * size * self.field.width or 1), self.field.width))
        if size:
            memcpy(span(basis).data, entries.data(), entries.size() * sizeof(word))
        return basis, degrees

    def eliminate(self, matrix, pivots, product, bint reduced):
        cdef Span A = span(matrix), columns = span(pivots), c = span(product)
        cdef size_t ncols = matrix.shape[1]
        with nogil:
            eliminate(self.field[0], A.data, <int64_t*> columns.data, c.data, columns.size, ncols, reduced)


cdef class Kept:
    """The transforms that one array remembers."""

    cdef KeptTransforms* transforms

    def __cinit__(self, bint many):
        self.transforms = new KeptTransforms(many)

    def __dealloc__(self):
        del self.transforms


cdef class WordPrime(Field):
    """GF(p) for p < 2^63, with one of ``INSTRUCTION_SETS``."""

    cdef WordProducts* products

    def __cinit__(self, word p, size_t instructions=0):
        if instruction_set(instructions) == NULL:
            raise ValueError(f"this processor has no instruction set number {instructions}")
        self.field = new CWordPrime(p, instruction_set(instructions))
        self.products = new WordProducts(p, instruction_set(instructions))

    def __dealloc__(self):
        del self.products

    def convolve(self, out, left, right, size_t start, size_t blocks, Kept left_kept, Kept right_kept):
        """Multiply by the fastest method. A factor that keeps transforms is ``in_order``; others have any strides."""
        cdef Product task
        _held = describe(&task, out, left, right, start, blocks)
        cdef KeptTransforms* a = <KeptTransforms*> NULL if left_kept is None else left_kept.transforms
        cdef KeptTransforms* b = <KeptTransforms*> NULL if right_kept is None else right_kept.transforms
        with nogil:
            self.products.multiply(task, a, b)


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
