// GF(p) for an odd p of any number of words, least significant first.
//
// Elements are plain residues. Only a scalar goes into Montgomery's form, once for a whole array.
#pragma once

#include <utility>

#include "field.h"

namespace kernel {

// x += y and x -= y on n words; they return the carry.
inline word add_words(word* x, const word* y, size_t n) {
    wide carry = 0;
    for (size_t j = 0; j < n; j++, carry >>= 64) x[j] = word(carry += wide(x[j]) + y[j]);
    return word(carry);
}

inline word subtract_words(word* x, const word* y, size_t n) {
    word borrow = 0;
    for (size_t j = 0; j < n; j++) {
        const wide difference = wide(x[j]) - y[j] - borrow;
        x[j] = word(difference);
        borrow = word(difference >> 127);
    }
    return borrow;
}

// x += c * y on n words; returns the carry.
inline word addmul_words(word* x, const word* y, word c, size_t n) {
    word carry = 0;
    for (size_t j = 0; j < n; j++) {
        const wide sum = wide(y[j]) * c + x[j] + carry;
        x[j] = word(sum);
        carry = word(sum >> 64);
    }
    return carry;
}

// What the Chinese remainder theorem needs of a large prime field.
class LargePrime : public Field {
public:
    using Field::Field;

    // x = (the sum of scalars[i] * rows[i]) / 2^64, for n elements in rows and scalars whose sum fits a word.
    virtual void weighted_sum(word* x, const word* rows, const word* scalars, size_t n) const = 0;
};

// N is the width, known to the compiler, or 0 for any width.
template <size_t N>
class Montgomery final : public LargePrime {
public:
    Montgomery(const word* prime, size_t words) : LargePrime(words), p_(prime, prime + words), square_(words) {
        p_.push_back(0);
        word inverse = 1;
        for (int bits = 1; bits < 64; bits *= 2) inverse *= 2 - prime[0] * inverse;
        opposite_inverse_ = -inverse;
        square_[0] = 1;
        for (size_t i = 0; i < 128 * words; i++) add(square_.data(), square_.data(), 1);
    }

    void add(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++, x += size(), y += size()) lower(x, x, add_words(x, y, size()));
    }

    void negate(word* x, size_t n) const override {
        word difference[ROOM];
        for (size_t i = 0; i < n; i++, x += size()) {
            std::copy_n(p_.data(), size(), difference);
            subtract_words(difference, x, size());
            lower(x, difference, 0);
        }
    }

    void mul(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++, x += size(), y += size()) {
            product(x, x, y);
            product(x, x, square_.data());
        }
    }

    void addmul(word* x, const word* y, const word* c, size_t n) const override {
        word scalar[ROOM], term[ROOM];
        product(scalar, c, square_.data());
        for (size_t i = 0; i < n; i++, x += size(), y += size()) {
            product(term, y, scalar);
            lower(x, term, add_words(term, x, size()));
        }
    }

    void weighted_sum(word* x, const word* rows, const word* scalars, size_t n) const override {
        word sum[ROOM + 1];
        std::fill_n(sum, size() + 1, 0);
        for (size_t i = 0; i < n; i++) sum[size()] += addmul_words(sum, rows + i * size(), scalars[i], size());
        const word carry = addmul_words(sum, p_.data(), sum[0] * opposite_inverse_, size());
        lower(x, sum + 1, add_words(sum + size(), &carry, 1));
    }

    // The division steps of Bernstein and Yang, on signed integers of one more word: f = d x and g = e x mod p.
    void invert(word* x) const override {
        const size_t n = size() + 1;
        word f[ROOM + 1] = {}, g[ROOM + 1] = {}, d[ROOM + 1] = {}, e[ROOM + 1] = {1}, next[ROOM + 1];
        std::copy_n(p_.data(), n, f);
        std::copy_n(x, size(), g);
        for (std::int64_t delta = 1; std::any_of(g, g + n, [](word w) { return w != 0; });) {
            const Steps steps = division_steps(delta, f[0], g[0]);
            divide(next, steps.u, f, steps.v, g);
            divide(g, steps.q, f, steps.r, g);
            std::copy_n(next, n, f);
            divide(next, steps.u, d, steps.v, e);
            divide(e, steps.q, d, steps.r, e);
            std::copy_n(next, n, d);
            for (word* y : {d, e}) {
                if (y[size()] >> 63) add_words(y, p_.data(), n);
                lower(y, y, std::exchange(y[size()], 0));
            }
        }
        std::copy_n(d, size(), x);
        if (f[size()] >> 63) negate(x, 1);
    }

private:
    static constexpr size_t ROOM = N ? N : MAX_WORDS;
    static constexpr int STEPS = 60;

    struct Steps {
        std::int64_t u, v, q, r;
    };

    Words p_, square_;  // p with a zero word on top, and 2^(128 width) mod p
    word opposite_inverse_;

    size_t size() const { return N ? N : width; }

    // x = y mod p, where y, with one more word top, is below 2 p.
    void lower(word* x, const word* y, word top) const {
        word difference[ROOM];
        std::copy_n(y, size(), difference);
        const word keep = top - subtract_words(difference, p_.data(), size());
        for (size_t j = 0; j < size(); j++) x[j] = (y[j] & keep) | (difference[j] & ~keep);
    }

    // x = a b / 2^(64 width) mod p.
    void product(word* x, const word* a, const word* b) const {
        word sum[2 * ROOM], top = 0;
        std::fill_n(sum, size(), 0);
        const size_t n = size();
#pragma GCC unroll 8
        for (size_t j = 0; j < n; j++) {
            wide carry = wide(addmul_words(sum + j, a, b[j], size())) + top;
            carry += addmul_words(sum + j, p_.data(), sum[j] * opposite_inverse_, size());
            sum[j + size()] = word(carry);
            top = word(carry >> 64);
        }
        lower(x, sum + size(), top);
    }

    // The matrix of STEPS division steps, times 2^STEPS; the low words decide it.
    static Steps division_steps(std::int64_t& delta, word f, word g) {
        std::int64_t u = 1, v = 0, q = 0, r = 1;
        for (int left = STEPS;;) {
            const int zeros = __builtin_ctzll(g | word(1) << left);
            g >>= zeros, u *= std::int64_t(1) << zeros, v *= std::int64_t(1) << zeros;
            delta += zeros, left -= zeros;
            if (!left) return {u, v, q, r};
            if (delta > 0) {
                delta = -delta;
                f = std::exchange(g, -f), u = std::exchange(q, -u), v = std::exchange(r, -v);
            }
            g += f, q += u, r += v;
        }
    }

    // x = (u a + v b + m p) / 2^STEPS, with the least m >= 0 that makes the division exact.
    void divide(word* x, std::int64_t u, const word* a, std::int64_t v, const word* b) const {
        const word m = (u * a[0] + v * b[0]) * opposite_inverse_ & ((word(1) << STEPS) - 1);
        __int128 carry = 0;
        word previous = 0;
        for (size_t j = 0; j <= size(); j++, carry >>= 64) {
            carry += __int128(u) * a[j] + __int128(v) * b[j] + __int128(m) * p_[j];
            if (j) x[j - 1] = previous >> STEPS | word(carry) << (64 - STEPS);
            previous = word(carry);
        }
        x[size()] = std::int64_t(previous) >> STEPS;
    }
};

inline LargePrime* new_large_prime(const word* prime, size_t words) {
    switch (words) {
        case 1: return new Montgomery<1>(prime, words);
        case 2: return new Montgomery<2>(prime, words);
        case 3: return new Montgomery<3>(prime, words);
        case 4: return new Montgomery<4>(prime, words);
        case 6: return new Montgomery<6>(prime, words);
        case 8: return new Montgomery<8>(prime, words);
        default: return new Montgomery<0>(prime, words);
    }
}

}  // namespace kernel
