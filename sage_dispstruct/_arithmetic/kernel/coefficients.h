// Sums, differences and products of two polynomial matrices, coefficient by coefficient.
#pragma once

#include "field.h"
#include "threads.h"

namespace kernel {

enum Operation { ADD, SUBTRACT, MULTIPLY };

// The task is described as an entrywise product from power 0. A factor that is too short goes on with zeros.
inline void by_coefficients(const Field& F, const Product& task, Operation operation) {
    constexpr size_t PIECE = 1024;
    const size_t w = F.width, length = task.stop, pieces = (length - 1) / PIECE + 1;
    const size_t cycles = operation == MULTIPLY ? 3 * w * w : w;
    parallel_for(task.entries() * pieces, double(task.entries()) * length * cycles, [&](size_t begin, size_t end) {
        for (size_t index = begin; index < end; index++) {
            const size_t entry = index / pieces, at = index % pieces * PIECE, n = std::min(PIECE, length - at);
            auto present = [&](const Factor& f) { return std::min(n, f.length - std::min(f.length, at)); };
            auto from = [&](const Factor& f) { return f.data + (task.offset(f, entry, 0) + at) * w; };
            word* out = task.out + (entry * length + at) * w;
            const size_t left = present(task.left), right = present(task.right);
            if (left) F.copy(out, from(task.left), left);
            F.clear(out + left * w, n - left);
            if (right && operation == ADD) F.add(out, from(task.right), right);
            if (right && operation == SUBTRACT) F.subtract(out, from(task.right), right);
            if (right && operation == MULTIPLY) F.mul(out, from(task.right), right);
            if (operation == MULTIPLY) F.clear(out + right * w, n - right);
            progress(n * cycles);
        }
    });
}

}  // namespace kernel
