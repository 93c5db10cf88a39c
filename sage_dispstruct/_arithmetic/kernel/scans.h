// Inverses and running products of the elements of an array, for every Field.
#pragma once

#include "word_prime.h"

namespace kernel {

// Invert n nonzero elements at once: 1 / a = b / (a b), where a and b are their two halves, as rows. The room takes the
// products of all the levels, which are fewer than 2 n.
template <class AnyField>
void invert_units(const AnyField& F, word* x, size_t n, word* room) {
    if (n == 1) return F.invert(x);
    const size_t w = F.width, pairs = n / 2, left = n - pairs;
    word* const second = x + left * w;
    F.copy(room, x, left);
    F.mul(room, second, pairs);
    invert_units(F, room, left, room + left * w);
    std::swap_ranges(x, x + pairs * w, second);
    F.mul(x, room, pairs);
    F.mul(second, room, pairs);
    F.copy(x + pairs * w, room + pairs * w, left - pairs);
}

// Invert the nonzero elements among n, with one inversion for each batch of them.
inline void invert_all(const Field& field, word* x, size_t n) {
    constexpr size_t BATCH = 2048;
    with_known_type(field, [&](const auto& F) {
        const size_t w = F.width;
        Words room(2 * std::min(n, BATCH) * w);
        const auto invert_batch = [&](size_t at, size_t count) {
            std::vector<word*> zeros;
            for (word* c = x + at; c < x + at + count * w; c += w)
                if (F.is_zero(c)) F.set_one(c), zeros.push_back(c);
            invert_units(F, x + at, count, room.data());
            for (word* c : zeros) F.clear(c);
        };
        F.in_pieces(n, invert_batch, BATCH);
    });
}

inline void running_products(const Field& F, word* x, size_t nrows, size_t length) {
    for (size_t i = 0; i < nrows * length; i++) {
        if (i % length) F.mul(x + i * F.width, x + (i - 1) * F.width, 1);
        progress(4 * F.width * F.width);
    }
}

}  // namespace kernel
