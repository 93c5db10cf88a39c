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
        return {buffer_.data() + prime * span_, stride_, nrows, ncols, ncols * LINE, LINE};
    }

private:
    size_t stride_, span_;
    Buffer buffer_;
};

class KeptTransforms;

// One factor of a Job. Its entries have a number in the batch, a row or column of the product, and a term.
struct Side {
    const word* data;
    size_t length, count;       // of each entry, and of the rows or columns
    size_t batch, outer, term;  // strides
    size_t out;                 // the stride of those rows or columns in the product
    KeptTransforms* kept;
    double density = 1;  // the share of nonzero entries, if they were counted

    const word* entry(size_t item, size_t i, size_t t) const { return data + item * batch + i * outer + t * term; }
};

// The spectra of a factor, perhaps made when it stood on the other side of a product.
struct Known {
    const Transforms* transforms = nullptr;
    bool is_transposed = false;

    explicit operator bool() const { return transforms; }

    Spectra view(size_t prime, size_t nrows, size_t ncols) const {
        if (is_transposed) return transforms->view(prime, ncols, nrows).transposed();
        return transforms->view(prime, nrows, ncols);
    }
};

// What a factor of several products remembers. It keeps its place in memory, so its data identify a part of it.
class KeptTransforms {
public:
    // The share of the cost of new transforms that one product bears.
    const double share;

    explicit KeptTransforms(bool many) : share(many ? 0.25 : 1), most_(many ? 3 : 1) {}

    bool has_room() const { return items_.size() < most_; }

    Known find(const Side& a, size_t terms, size_t size, const PrimeSet& primes) const {
        bool is_transposed = false;
        const Item* item = items_.find([&](const Item& known) {
            const Side& s = known.side;
            if (s.data != a.data || s.length != a.length || known.size != size || known.primes != &primes) return false;
            is_transposed = s.count != a.count || known.terms != terms || s.outer != a.outer || s.term != a.term;
            return !is_transposed ||
                   (s.count == terms && known.terms == a.count && s.outer == a.term && s.term == a.outer);
        });
        return {item ? &item->transforms : nullptr, is_transposed};
    }

    Known add(const Side& a, size_t terms, size_t size, const PrimeSet& primes, Transforms&& transforms) {
        return {&items_.add({a, terms, size, &primes, std::move(transforms)})->transforms};
    }

private:
    struct Item {
        Side side;
        size_t terms, size;
        const PrimeSet* primes;
        Transforms transforms;
    };

    const size_t most_;
    Shelf<Item> items_;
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
    Known known(size_t size, const PrimeSet& primes) const {
        return a.kept ? a.kept->find(a, terms, size, primes) : Known{};
    }
    double outputs() const { return double(batches) * a.count * b.count; }
};

// The coefficients of a product that a cyclic one adds to outputs from `at` on. The first `beyond` are outputs too.
struct Overlap {
    Words coefficients;  // `count` for each output
    size_t count = 0, at = 0, beyond = 0;
};

}  // namespace kernel
