// The schoolbook ends of the recursions, for every Field. The arithmetic interface defines their results.
#pragma once

#include <utility>

#include "field.h"

namespace kernel {

// Invert the nonzero elements among n, with one inversion for each batch of them.
inline void invert_all(const Field& F, word* x, size_t n) {
    const size_t w = F.width;
    Words before, running(w), element(w);
    F.in_pieces(n, [&](size_t at, size_t count) {
        word* batch = x + at;
        before.resize(count * w);
        F.set_one(running.data());
        for (size_t i = 0; i < count; i++) {
            F.copy(&before[i * w], running.data());
            if (!F.is_zero(batch + i * w)) F.mul(running.data(), batch + i * w, 1);
        }
        F.invert(running.data());
        for (size_t i = count; i--;) {
            if (F.is_zero(batch + i * w)) continue;
            F.copy(element.data(), batch + i * w);
            F.copy(batch + i * w, &before[i * w]);
            F.mul(batch + i * w, running.data(), 1);
            F.mul(running.data(), element.data(), 1);
        }
    });
}

inline void running_products(const Field& F, word* x, size_t nrows, size_t length) {
    for (size_t i = 0; i < nrows * length; i++) {
        if (i % length) F.mul(x + i * F.width, x + (i - 1) * F.width, 1);
        progress(4 * F.width * F.width);
    }
}

// The multipliers that cancel entries against one pivot.
class Pivot {
public:
    explicit Pivot(const Field& F) : F_(F), opposite_inverse_(F.width), multiplier_(F.width) {}

    void set(const word* pivot) {
        F_.copy(opposite_inverse_.data(), pivot);
        F_.invert(opposite_inverse_.data());
        F_.negate(opposite_inverse_.data(), 1);
    }

    const word* cancelling(const word* entry) {
        F_.copy(multiplier_.data(), entry);
        F_.mul(multiplier_.data(), opposite_inverse_.data(), 1);
        return multiplier_.data();
    }

private:
    const Field& F_;
    Words opposite_inverse_, multiplier_;
};

// Euclid's algorithm on f and a monic P of larger degree d. Write the d coefficients of 1 / f mod P, and
// the resultant unless norm is null; all zero if there is no inverse.
inline void invert_modulo(const Field& F, word* inverse, word* norm, const word* f, const word* P, size_t d) {
    const size_t w = F.width, size = (d + 1) * w;
    Words memory(4 * size + w);
    word *a = memory.data(), *b = a + size, *u = b + size, *v = u + size, *scalar = v + size;
    F.copy(a, P, d + 1);
    F.copy(b, f, d);
    F.set_one(v);
    F.clear(inverse, d);
    if (norm) F.set_one(norm);
    Pivot pivot(F);
    // With lengths in place of degrees: a = u f and b = v f modulo P.
    size_t la = d + 1, lb = F.trimmed(b, d);
    while (lb > 1) {
        const word* leading = b + (lb - 1) * w;
        const size_t before = la;
        pivot.set(leading);
        for (; la >= lb; la = F.trimmed(a, la - 1)) {
            const word* c = pivot.cancelling(a + (la - 1) * w);
            F.update(a + (la - lb) * w, b, c, lb);
            F.update(u + (la - lb) * w, v, c, d + 2 - before);
        }
        if (norm && (before - 1) * (lb - 1) % 2) F.negate(norm, 1);
        for (size_t t = la; norm && t < before; t++) F.mul(norm, leading, 1);
        std::swap(a, b), std::swap(u, v), std::swap(la, lb);
    }
    // If b is zero, this makes the norm zero too.
    for (size_t t = 1; norm && t < la; t++) F.mul(norm, b, 1);
    if (!lb) return;
    F.copy(scalar, b);
    F.invert(scalar);
    F.update(inverse, v, scalar, d);
}

}  // namespace kernel
