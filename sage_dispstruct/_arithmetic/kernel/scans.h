// Inverses and running products of the elements of an array, for every Field.
#pragma once

#include "field.h"

namespace kernel {

// Invert the nonzero elements among n, with one inversion for each batch of them.
inline void invert_all(const Field& F, word* x, size_t n) {
    const size_t w = F.width;
    if (n == 1 && !F.is_zero(x)) return F.invert(x);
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

}  // namespace kernel
