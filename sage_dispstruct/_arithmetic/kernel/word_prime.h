// GF(p) for p < 2^63, one residue in a word.
#pragma once

#include <utility>

#include "simd.h"

namespace kernel {

class WordPrime final : public Field {
public:
    // A residue with its share of 2^64, which makes products by it cheap (Shoup).
    struct Multiplier {
        word value, share;
    };

    const word p;
    const Simd* const simd;

    explicit WordPrime(word prime, const Simd* lanes = instruction_set(0))
        : Field(1), p(prime), simd(lanes), one_(multiplier(1)), half_radix_(multiplier((word(1) << 32) % prime)),
          radix_(multiplier(word((wide(1) << 64) % prime))) {}

    Multiplier multiplier(word c) const { return {c, word((wide(c) << 64) / p)}; }

    // c * x mod p, for any word x.
    word times(word x, Multiplier c) const { return lower(x * c.value - word(wide(x) * c.share >> 64) * p); }

    word reduce(word x) const { return times(x, one_); }
    word reduce(wide x) const { return lower(times(word(x >> 64), radix_) + reduce(word(x))); }
    word difference(word x, word y) const { return lower(x + (p - y)); }
    std::int64_t centred(word x) const { return std::int64_t(x > p / 2 ? x - p : x); }

    // sum += a * b, up to a multiple of p that keeps it from overflowing.
    void accumulate(wide& sum, word a, word b) const {
        sum += wide(a) * b;
        sum = wide(lower(word(sum >> 64))) << 64 | word(sum);
    }

    word power(word x, word exponent) const {
        word result = 1;
        for (; exponent; exponent /= 2, x = reduce(wide(x) * x))
            if (exponent % 2) result = reduce(wide(result) * x);
        return result;
    }

    void add(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++) x[i] = lower(x[i] + y[i]);
    }

    void subtract(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++) x[i] = difference(x[i], y[i]);
    }

    void negate(word* x, size_t n) const override {
        for (size_t i = 0; i < n; i++) x[i] = lower(p - x[i]);
    }

    void mul(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++) x[i] = p >> 32 ? reduce(wide(x[i]) * y[i]) : reduce(x[i] * y[i]);
    }

    void addmul(word* x, const word* y, const word* c, size_t n) const override {
        const word k = *c;
        if (n >= LINE) return simd->addmul(x, y, n, k, times(k, half_radix_), p);
        for (size_t i = 0; i < n; i++) x[i] = p >> 32 ? reduce(wide(k) * y[i] + x[i]) : reduce(k * y[i] + x[i]);
    }

    void invert(word* x) const override {
        std::int64_t a = p, b = *x, u = 0, v = 1;
        while (b > 1) {
            const std::int64_t q = a / b;
            a = std::exchange(b, a - q * b);
            u = std::exchange(v, u - q * v);
        }
        *x = v < 0 ? v + p : v;
    }

    void addmul_matrix(word* x, const word* y, const word* matrix, size_t n, size_t nrows, size_t ncols) const override {
        if (p >> 32 || (wide(p * p) * (nrows + 1)) >> 64) return long_sums(x, y, matrix, n, nrows, ncols);
        switch (ncols) {
            case 2: return short_sums<2>(x, y, matrix, n, nrows, ncols);
            case 3: return short_sums<3>(x, y, matrix, n, nrows, ncols);
        }
        size_t j = 0;
        for (; j + 4 <= ncols; j += 4) short_sums<4>(x + j, y, matrix + j, n, nrows, ncols);
        for (; j < ncols; j++) short_sums<1>(x + j, y, matrix + j, n, nrows, ncols);
    }

private:
    const Multiplier one_, half_radix_, radix_;

    word lower(word x) const { return std::min(x, x - p); }

    // The first N columns of addmul_matrix, when the sums fit a word.
    template <size_t N>
    void short_sums(word* __restrict x, const word* y, const word* matrix, size_t n, size_t nrows, size_t ncols) const {
        for (size_t i = 0; i < n; i++, x += ncols, y += nrows) {
            word sums[N];
            std::copy_n(x, N, sums);
            for (size_t t = 0; t < nrows; t++)
                for (size_t j = 0; j < N; j++) sums[j] += y[t] * matrix[t * ncols + j];
            for (size_t j = 0; j < N; j++) x[j] = reduce(sums[j]);
        }
    }

    void long_sums(word* __restrict x, const word* y, const word* matrix, size_t n, size_t nrows, size_t ncols) const {
        for (size_t i = 0; i < n; i++, x += ncols, y += nrows)
            for (size_t j = 0; j < ncols; j++) {
                wide sum = x[j];
                for (size_t t = 0; t < nrows; t++) accumulate(sum, y[t], matrix[t * ncols + j]);
                x[j] = reduce(sum);
            }
    }
};

}  // namespace kernel
