// What every finite field can do. An element takes one or more words.
//
// Calls work on whole arrays of elements, so that their dispatch costs nothing. Every
// representation is unique, with all words zero for 0, and only the first word, 1, for 1.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "progress.h"

namespace kernel {

using std::size_t;
using word = std::uint64_t;
using wide = unsigned __int128;
using Words = std::vector<word>;

// The most words in a large prime or in an element of a binary field, so that temporaries fit the stack.
constexpr size_t MAX_WORDS = 128;

// One factor of a Product. Its strides count elements.
struct Factor {
    const word* data;
    size_t entries, length, block, row, column, term;

    // Where it has term t of entry (i, j) of block b of the product.
    size_t offset(size_t b, size_t i, size_t j, size_t t) const { return b * block + i * row + j * column + t * term; }
};

// Coefficients start to stop - 1 of matrix or entrywise products of polynomials, one block after the other.
struct Product {
    word* out;
    Factor left, right;
    size_t blocks, nrows, ncols, terms, start, stop;

    size_t entries() const { return blocks * nrows * ncols; }
    size_t offset(const Factor& factor, size_t entry, size_t t) const {
        return factor.offset(entry / ncols / nrows, entry / ncols % nrows, entry % ncols, t);
    }
};

class Field {
public:
    const size_t width;  // the words of one element
    // Rows are fastest when they start and end at multiples of so many elements, from the start of a cache line.
    static constexpr size_t GRAIN = 1;

    explicit Field(size_t words) : width(words), piece_(std::max<size_t>(64, (1 << 20) / (words * words))) {}
    virtual ~Field() = default;

    // x[i] += y[i], x[i] = -x[i], x[i] *= y[i] and x[i] += c * y[i], for i < n. The scalar c is not in x.
    virtual void add(word* x, const word* y, size_t n) const = 0;
    virtual void negate(word* x, size_t n) const = 0;
    virtual void mul(word* x, const word* y, size_t n) const = 0;
    virtual void addmul(word* x, const word* y, const word* c, size_t n) const = 0;
    // Invert one nonzero element.
    virtual void invert(word* x) const = 0;

    virtual void subtract(word* x, const word* y, size_t n) const { negate(x, n), add(x, y, n), negate(x, n); }

    // x += the sum of c[t] * y[t], for rows of n elements.
    virtual void combine(word* x, const word* const* y, const word* c, size_t terms, size_t n) const {
        for (size_t t = 0; t < terms; t++) update(x, y[t], c + t * width, n);
    }

    // How many of so many terms combine() should get at once; it takes no more.
    virtual size_t terms_worth_delaying(size_t) const { return 1; }

    // x += y * matrix, where x is n x ncols and y is n x nrows.
    virtual void addmul_matrix(word* x, const word* y, const word* matrix, size_t n, size_t nrows, size_t ncols) const {
        for (size_t i = 0; i < n; i++, x += ncols * width)
            for (size_t j = 0; j < nrows; j++, y += width) addmul(x, matrix + j * ncols * width, y, ncols);
    }

    // Compute a product without transforms. The factors are contiguous, and the result is zero at first.
    virtual void multiply(const Product& task) const {
        const bool left_is_short = task.left.length <= task.right.length;
        const Factor &scalars = left_is_short ? task.left : task.right, &rows = left_is_short ? task.right : task.left;
        word* out = task.out;
        for (size_t entry = 0; entry < task.entries(); entry++, out += (task.stop - task.start) * width)
            for (size_t t = 0; t < task.terms; t++) {
                const word* c = scalars.data + task.offset(scalars, entry, t) * width;
                const word* row = rows.data + task.offset(rows, entry, t) * width;
                for (size_t power = 0; power < scalars.length; power++, c += width) {
                    const size_t from = std::max(power, task.start), to = std::min(power + rows.length, task.stop);
                    if (from < to)
                        update(out + (from - task.start) * width, row + (from - power) * width, c, to - from);
                }
            }
    }

    // Call step(offset in words, elements) on pieces of an array, between which a signal can stop the work.
    template <class Step>
    void in_pieces(size_t n, Step step, size_t longest = SIZE_MAX) const {
        const size_t piece = std::min(piece_, longest);
        for (size_t done = 0; done < n; done += piece) {
            const size_t count = std::min(piece, n - done);
            step(done * width, count);
            progress((count + 4) * width * width);
        }
    }

    // addmul that skips a zero scalar and can be interrupted.
    void update(word* x, const word* y, const word* c, size_t n) const {
        if (!is_zero(c)) in_pieces(n, [&](size_t at, size_t count) { addmul(x + at, y + at, c, count); });
    }

    bool is_zero(const word* x) const {
        for (size_t j = 0; j < width; j++)
            if (x[j]) return false;
        return true;
    }

    // The length of the first n elements without their trailing zeros.
    size_t trimmed(const word* x, size_t n) const {
        while (n && is_zero(x + (n - 1) * width)) n--;
        return n;
    }

    void copy(word* x, const word* y, size_t n = 1) const { std::copy_n(y, n * width, x); }
    void clear(word* x, size_t n = 1) const { std::fill_n(x, n * width, 0); }

    void set_one(word* x) const {
        clear(x);
        x[0] = 1;
    }

private:
    const size_t piece_;
};

// Where Kronecker substitution puts the digits of an element of an extension: each slot is an element
// of the base field, or an integer that holds several digits, some bits apart.
struct Layout {
    size_t slots, digits, bits;
};

// An extension of a prime field. Its elements are polynomials, whose coefficients are called digits.
class Extension : public Field {
public:
    const size_t degree;

    Extension(size_t words, size_t degree_) : Field(words), degree(degree_) {}

    // Write each of n elements into the first half of its slots, which are zero at first.
    virtual void spread(word* slots, const word* x, size_t n, Layout layout) const = 0;
    // Read back n sums of products of spread elements.
    virtual void fold(word* x, const word* slots, size_t n, Layout layout) const = 0;
};

}  // namespace kernel
