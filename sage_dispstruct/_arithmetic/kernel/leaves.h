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

// Each row of the work has its residual, of `order` powers, and then its part of the basis, of order + 1 powers.
// Both are indexed by power and column. The basis and the degrees are zero at first. Return the basis's length.
inline size_t approximants(const Field& F, word* work, std::int64_t* degrees, word* minor, const std::int64_t* shifts,
                           size_t size, size_t ncols, size_t order, size_t row_length) {
    const size_t w = F.width, steps = order * ncols;
    auto at = [&](size_t i, size_t position) { return work + (i * row_length + position) * w; };
    std::vector<size_t> end(size), active;  // end: the position after the last nonzero element of a row
    for (size_t i = 0; i < size; i++) {
        F.set_one(at(i, steps + i));
        end[i] = steps + i + 1;
    }
    F.set_one(minor);
    Words multipliers(size * w), residuals(size * w), inverse(w);
    for (size_t step = 0; step < steps; step++) {
        active.clear();
        for (size_t i = 0; i < size; i++)
            if (!F.is_zero(at(i, step))) active.push_back(i);
        progress(size * w);
        if (active.empty()) continue;
        const auto pivot = std::min_element(active.begin(), active.end(), [&](size_t i, size_t j) {
            return shifts[i] + degrees[i] < shifts[j] + degrees[j];
        });
        const size_t k = *pivot;
        active.erase(pivot);

        if (!active.empty()) {
            F.copy(inverse.data(), at(k, step));
            F.invert(inverse.data());
            F.negate(inverse.data(), 1);
            for (size_t t = 0; t < active.size(); t++)
                for (size_t j = 0; j < w; j++) residuals[t * w + j] = at(active[t], step)[j];
            F.clear(multipliers.data(), active.size());
            F.addmul(multipliers.data(), residuals.data(), inverse.data(), active.size());
        }
        for (size_t t = 0; t < active.size(); t++) {
            const size_t i = active[t];
            F.addmul(at(i, step), at(k, step), &multipliers[t * w], end[k] - step);
            if (end[i] <= end[k]) end[i] = F.trimmed(at(i, 0), end[k]);
        }
        progress(active.size() * (end[k] - step) * w * w);
        F.mul(minor, at(k, step), 1);
        std::int64_t later = 0;
        for (size_t i = k + 1; i < size; i++) later += degrees[i];
        if (later % 2) F.negate(minor, 1);

        const size_t kept = steps - std::min(step + ncols, steps);
        std::copy_backward(at(k, step), at(k, step + kept), at(k, steps));
        F.clear(at(k, step), steps - step - kept);
        std::copy_backward(at(k, steps), at(k, end[k]), at(k, end[k] + size));
        F.clear(at(k, steps), size);
        end[k] += size;
        degrees[k]++;
    }
    return size ? (*std::max_element(end.begin(), end.end()) - steps + size - 1) / size : 0;
}

// Reduce each row by the earlier ones and make its first nonzero entry 1, until the rank is full. Record the
// column of that entry in pivots, which is -1 at first, and the product of the divisors. If reduced is set, also
// clear the entries above the pivots.
inline void eliminate(const Field& F, word* matrix, std::int64_t* pivots, word* product, size_t nrows, size_t ncols,
                      bool reduced) {
    const size_t w = F.width;
    auto entry = [&](size_t i, size_t j) { return matrix + (i * ncols + j) * w; };
    Words scalar(w), saved;
    auto cancel = [&](size_t i, size_t k) {
        const size_t j = pivots[k];
        if (F.is_zero(entry(i, j))) return;
        F.copy(scalar.data(), entry(i, j));
        F.negate(scalar.data(), 1);
        F.update(entry(i, j), entry(k, j), scalar.data(), ncols - j);
    };
    std::vector<size_t> independent;
    F.set_one(product);
    for (size_t i = 0; i < nrows && independent.size() < ncols; i++) {
        for (size_t k : independent) cancel(i, k);
        progress(ncols * w);
        size_t j = 0;
        while (j < ncols && F.is_zero(entry(i, j))) j++;
        if (j == ncols) continue;
        pivots[i] = j;
        independent.push_back(i);
        F.mul(product, entry(i, j), 1);
        F.copy(scalar.data(), entry(i, j));
        F.invert(scalar.data());
        saved.assign(entry(i, j), entry(i, ncols));
        F.clear(entry(i, j), ncols - j);
        F.update(entry(i, j), saved.data(), scalar.data(), ncols - j);
    }
    for (size_t last = reduced ? independent.size() : 0; last--;)
        for (size_t above = 0; above < last; above++) cancel(independent[above], independent[last]);
}

}  // namespace kernel
