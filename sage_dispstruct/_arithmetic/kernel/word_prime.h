// GF(p) for p < 2^63, one residue in a word.
#pragma once

#include "simd.h"

namespace kernel {

class WordPrime final : public Field {
public:
    // A residue with its share of 2^64, which makes products by it cheap (Shoup).
    struct Multiplier {
        word value, share;
    };

    // These hide those of Field, for templates.
    static constexpr size_t width = 1, GRAIN = LINE;
    static bool is_zero(const word* x) { return !*x; }
    static void copy(word* x, const word* y, size_t n = 1) { std::copy_n(y, n, x); }
    static void clear(word* x, size_t n = 1) { std::fill_n(x, n, 0); }

    static size_t trimmed(const word* x, size_t n) {
        while (n && !x[n - 1]) n--;
        return n;
    }

    const word p;
    const Simd* const simd;

    explicit WordPrime(word prime, const Simd* lanes = instruction_set(0))
        : Field(1), p(prime), simd(lanes), one_(multiplier(1)), half_radix_(multiplier((word(1) << 32) % prime)),
          radix_(multiplier(word((wide(1) << 64) % prime))), opposite_inverse_(opposite_inverse(prime)) {}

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
        if (n >= LINE) return simd->add(x, y, n, p, false);
        for (size_t i = 0; i < n; i++) x[i] = lower(x[i] + y[i]);
    }

    void subtract(word* x, const word* y, size_t n) const override {
        if (n >= LINE) return simd->add(x, y, n, p, true);
        for (size_t i = 0; i < n; i++) x[i] = difference(x[i], y[i]);
    }

    void negate(word* x, size_t n) const override {
        for (size_t i = 0; i < n; i++) x[i] = lower(p - x[i]);
    }

    void mul(word* x, const word* y, size_t n) const override {
        if (n >= LINE) return simd->mul(x, y, n, p);
        for (size_t i = 0; i < n; i++) x[i] = p >> 32 ? reduce(wide(x[i]) * y[i]) : reduce(x[i] * y[i]);
    }

    void addmul(word* x, const word* y, const word* c, size_t n) const override {
        const word k = *c;
        if (n >= LINE) return simd->addmul(x, y, n, k, times(k, half_radix_), p);
        for (size_t i = 0; i < n; i++) x[i] = p >> 32 ? reduce(wide(k) * y[i] + x[i]) : reduce(k * y[i] + x[i]);
    }

    void combine(word* x, const word* const* y, const word* c, size_t terms, size_t n) const override {
        if (terms == 1) return addmul(x, y[0], c, n);
        if (n >= LINE) {
            word shifted[MOST_TERMS];
            for (size_t t = 0; p >> 31 && t < terms; t++) shifted[t] = times(c[t], half_radix_);
            return simd->combine(x, y, c, shifted, terms, n, p);
        }
        for (size_t i = 0; i < n; i++) {
            wide sum = x[i];
            for (size_t t = 0; t < terms; t++) accumulate(sum, c[t], y[t][i]);
            x[i] = reduce(sum);
        }
    }

    size_t terms_worth_delaying(size_t terms) const override { return terms < 3 ? 1 : std::min(terms, MOST_TERMS); }

    // The binary gcd, which needs no division. With a = u x / 2^k and b = v x / 2^k, u and v stay below p.
    void invert(word* x) const override {
        if (*x <= 1) return;
        word a = *x, b = p;
        std::int64_t u = 1, v = 0;
        size_t k = __builtin_ctzll(a);
        for (a >>= k; a != b;) {
            const std::int64_t gap = std::int64_t(a - b), swap = gap >> 63, both = u - v;
            const size_t zeros = __builtin_ctzll(word(gap));
            b += word(gap & swap), v = std::int64_t(word(v + (both & swap)) << zeros);
            a = word((gap ^ swap) - swap) >> zeros, u = (both ^ swap) - swap;
            k += zeros;
        }
        *x = halved(halved(word(u < 0 ? u + std::int64_t(p) : u), k / 2), k - k / 2);
    }

    void addmul_matrix(word* x, const word* y, const word* matrix, size_t n, size_t nrows,
                       size_t ncols) const override {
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
    const word opposite_inverse_;

    word lower(word x) const { return std::min(x, x - p); }

    // -1 / q mod 2^64, for an odd q, by Newton's iteration.
    static word opposite_inverse(word q) {
        word inverse = q;
        for (int bits = 3; bits < 64; bits *= 2) inverse *= 2 - q * inverse;
        return -inverse;
    }

    // x / 2^k mod p, for k < 64.
    word halved(word x, size_t k) const {
        return lower(word((wide(x * opposite_inverse_ & ((word(1) << k) - 1)) * p + x) >> k));
    }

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

// Call work(F). A step on words is so short that it pays to know their field when compiling.
template <class Work>
auto with_known_type(const Field& F, const Work& work) {
    const auto* words = dynamic_cast<const WordPrime*>(&F);
    return words ? work(*words) : work(F);
}

}  // namespace kernel
