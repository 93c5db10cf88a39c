// Copies between polynomial matrices, which the threads share.
#pragma once

#include <cstdlib>

#include "field.h"
#include "threads.h"

namespace kernel {

// An array indexed by row, column, power and word. Its strides count words.
struct Strided {
    word* data;
    size_t shape[4];
    std::ptrdiff_t strides[4];

    size_t size() const { return shape[0] * shape[1] * shape[2] * shape[3]; }

    word* at(std::ptrdiff_t i, std::ptrdiff_t j, std::ptrdiff_t power) const {
        return data + i * strides[0] + j * strides[1] + power * strides[2];
    }
};

// Each entry of the target is contiguous, and goes on with zeros if that of the source is shorter.
struct Copy {
    Strided target, source;

    // A word often comes from the cache of another core.
    double cycles() const { return 2.0 * target.size(); }

    void run() const {
        if (!target.size()) return;
        const size_t ncols = target.shape[1], entries = target.shape[0] * ncols;
        // Where the entries of the source are interleaved, one piece of them all is read while it is in the cache.
        const bool is_interleaved = size_t(std::abs(source.strides[2])) > target.shape[3];
        const size_t piece = is_interleaved ? 128 : 4096, pieces = (target.shape[2] - 1) / piece + 1;
        parallel_for(entries * pieces, cycles(), [&](size_t begin, size_t end) {
            for (size_t index = begin; index < end; index++) {
                const size_t entry = is_interleaved ? index % entries : index / pieces;
                const size_t start = (is_interleaved ? index / entries : index % pieces) * piece;
                copy_window(entry / ncols, entry % ncols, start, std::min(start + piece, target.shape[2]));
            }
        });
    }

    void copy_window(size_t i, size_t j, size_t start, size_t stop) const {
        const std::ptrdiff_t w = target.shape[3], step = source.strides[2], inner = source.strides[3];
        const std::ptrdiff_t count = std::clamp(source.shape[2], start, stop) - start;
        word* __restrict out = target.at(i, j, start);
        const word* in = count ? source.at(i, j, start) : nullptr;
        if (step == w && (w == 1 || inner == 1))
            std::copy_n(in, count * w, out);
        else if (w == 1)
            for (std::ptrdiff_t t = 0; t < count; t++) out[t] = in[t * step];
        else
            for (std::ptrdiff_t t = 0; t < count; t++)
                for (std::ptrdiff_t s = 0; s < w; s++) out[t * w + s] = in[t * step + s * inner];
        std::fill(out + count * w, target.at(i, j, stop), 0);
        progress((stop - start) * w);
    }
};

// The threads share many copies, or else each of a few.
inline void copy_all(const std::vector<Copy>& copies) {
    double cycles = 0, most = 0;
    for (const Copy& copy : copies) cycles += copy.cycles(), most = std::max(most, copy.cycles());
    parallel_for(copies.size(), cycles >= 4 * thread_count * most ? cycles : 0, [&](size_t begin, size_t end) {
        for (size_t t = begin; t < end; t++) copies[t].run();
    });
}

}  // namespace kernel
