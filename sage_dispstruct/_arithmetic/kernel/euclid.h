// Inverses and resultants modulo short polynomials, by Euclid's algorithm, for every Field.
#pragma once

#include <utility>

#include "scans.h"
#include "threads.h"
#include "word_prime.h"

namespace kernel {

// With lengths in place of degrees, a = u f and b = v f modulo P. The caller inverts the leading coefficients.
template <class AnyField>
class Euclid {
public:
    Euclid(const AnyField& F, const word* f, const word* P, size_t degree)
        : F_(F), degree_(degree), la_(degree + 1), lb_(F.trimmed(f, degree)), memory_((4 * la_ + 2) * F.width) {
        const size_t size = la_ * F.width;
        a_ = memory_.data(), b_ = a_ + size, u_ = b_ + size, v_ = u_ + size, norm_ = v_ + size, c_ = norm_ + F.width;
        F.copy(a_, P, la_);
        F.copy(b_, f, lb_);
        F.set_one(v_);
        F.set_one(norm_);
    }

    // The leading coefficient of b, or null at the end. If that comes before finish(), there is no inverse.
    const word* leading() const { return lb_ ? b_ + (lb_ - 1) * F_.width : nullptr; }
    bool is_last_step() const { return lb_ == 1; }

    void divide(const word* leading_inverse) {
        const size_t w = F_.width, before = la_;
        for (; la_ >= lb_; la_ = F_.trimmed(a_, la_ - 1)) {
            F_.copy(c_, a_ + (la_ - 1) * w);
            F_.mul(c_, leading_inverse, 1);
            F_.negate(c_, 1);
            F_.addmul(a_ + (la_ - lb_) * w, b_, c_, lb_);
            F_.addmul(u_ + (la_ - lb_) * w, v_, c_, degree_ + 2 - before);
        }
        if ((before - 1) * (lb_ - 1) % 2) F_.negate(norm_, 1);
        for (size_t t = la_; t < before; t++) F_.mul(norm_, leading(), 1);
        progress((before - la_) * degree_ * w * w);
        std::swap(a_, b_), std::swap(u_, v_), std::swap(la_, lb_);
    }

    void finish(word* inverse, word* norm, const word* leading_inverse) {
        for (size_t t = 1; t < la_; t++) F_.mul(norm_, b_, 1);
        F_.copy(norm, norm_);
        F_.addmul(inverse, v_, leading_inverse, degree_);
        lb_ = 0;
    }

private:
    const AnyField& F_;
    const size_t degree_;
    size_t la_, lb_;
    Words memory_;
    word *a_, *b_, *u_, *v_, *norm_, *c_;
};

// For rows of one length, write 1 / f mod P and the resultant over zeros, if there is an inverse. Each P is monic, of
// larger degree than f. The rows go in step, so that one inversion in the field serves them all.
template <class AnyField>
void invert_together(const AnyField& F, word* inverses, word* norms, const word* f, const word* P, size_t count,
                     size_t length) {
    const size_t w = F.width, row = length * w;
    std::vector<Euclid<AnyField>> runs;
    runs.reserve(count);
    for (size_t at = 0; at < count * row; at += row)
        runs.emplace_back(F, f + at, P + at, F.trimmed(P + at, length) - 1);
    Words leading(count * w), room(2 * count * w);
    for (;;) {
        size_t running = 0;
        for (const auto& run : runs)
            if (run.leading()) F.copy(&leading[running++ * w], run.leading());
        if (!running) return;
        invert_units(F, leading.data(), running, room.data());
        const word* c = leading.data();
        for (size_t i = 0; i < count; i++) {
            if (!runs[i].leading()) continue;
            runs[i].is_last_step() ? runs[i].finish(inverses + i * row, norms + i * w, c) : runs[i].divide(c);
            c += w;
        }
    }
}

inline void invert_modulo(const Field& F, word* inverses, word* norms, const word* f, const word* P, size_t count,
                          size_t length) {
    constexpr size_t TOGETHER = 16;
    const size_t w = F.width;
    parallel_for(count, double(count) * length * (length + 200) * w * w, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; i += TOGETHER)
            with_known_type(F, [&](const auto& field) {
                const size_t at = i * length * w, rows = std::min(TOGETHER, end - i);
                invert_together(field, inverses + at, norms + i * w, f + at, P + at, rows, length);
            });
    });
}

}  // namespace kernel
