// What a product of polynomial matrices is given, and the transforms that its factors keep.
#pragma once

#include "buffer.h"
#include "transform_prime.h"

namespace kernel {

// The spectra of a matrix modulo each prime of a set.
class Transforms {
public:
    // An odd number of lines in a stride spreads one entry over the whole cache.
    Transforms(size_t entries, size_t size, size_t primes)
        : stride_((entries | 1) * LINE), span_(stride_ * (size / LINE)), buffer_(span_ * primes) {}

    Spectra view(size_t prime, size_t nrows, size_t ncols) const {
        return {buffer_.data() + prime * span_, stride_, nrows, ncols};
    }

private:
    size_t stride_, span_;
    Buffer buffer_;
};

struct KeptTransforms;

// One factor of a Job. Its entries have a number in the batch, a row or column of the product, and a term.
struct Side {
    const word* data;
    size_t length, count;       // of each entry, and of the rows or columns
    size_t batch, outer, term;  // strides
    size_t out;                 // the stride of those rows or columns in the product
    KeptTransforms* kept;

    const word* entry(size_t item, size_t i, size_t t) const { return data + item * batch + i * outer + t * term; }
};

// What a factor of many products remembers. It keeps its place in memory, so its data identify a part of it.
struct KeptTransforms {
    static constexpr size_t MOST = 3;

    struct Item {
        Side side;
        size_t terms, size;
        const PrimeSet* primes;
        Transforms transforms;
    };

    Shelf<Item> items;
};

// Coefficients start to stop - 1 of a batch of matrix products.
struct Job {
    Side a, b;
    size_t batches, terms, start, stop;
    word* out;
    size_t out_batch;

    word* entry(size_t item, size_t i, size_t j) const { return out + item * out_batch + i * a.out + j * b.out; }
    size_t width() const { return stop - start; }
    size_t length() const { return a.length + b.length - 1; }
    double outputs() const { return double(batches) * a.count * b.count; }
};

// The coefficients of a product that a cyclic one adds to outputs from `at` on. The first `beyond` are outputs too.
struct Overlap {
    Words coefficients;  // `count` for each output
    size_t count = 0, at = 0, beyond = 0;
};

}  // namespace kernel
