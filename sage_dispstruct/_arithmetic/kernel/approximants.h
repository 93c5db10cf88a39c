// The iteration for approximant bases, over every Field. The arithmetic interface defines its result.
//
// A row of the residuals or of the basis is indexed by power and column. The residuals decide each step, and the
// basis only repeats it: with two threads, one follows the other through a log of the steps.
#pragma once

#include <numeric>

#include "delayed_rows.h"
#include "step_log.h"
#include "word_prime.h"

namespace kernel {

template <class AnyField>
class ApproximantLeaf {
public:
    // The input has `size` rows and `ncols` columns.
    ApproximantLeaf(const AnyField& F, const Factor& input, size_t size, size_t ncols, size_t order)
        : F_(F), input_(input), size_(size), ncols_(ncols), order_(order), steps_(order * ncols) {}

    // Return the entries of the basis, row by row, all of one length. The degrees are zero at first.
    Words run(std::int64_t* degrees, word* minor, const std::int64_t* shifts) const {
        if (thread_count == 1 || size_ < LEAST_SHARED_SIZE || steps_ < 2 * size_)
            return basis_after([&](const auto& repeat) { decide(degrees, minor, shifts, repeat); });
        StepLog log(steps_, size_ * F_.width);
        Words entries;
        parallel_for(2, double(steps_) * steps_ * size_, [&](size_t begin, size_t end) {
            if (begin == 0) {
                StepLog::Writer writer(log);
                decide(degrees, minor, shifts, [&](size_t k, const word* multipliers) { writer.add(k, multipliers); });
                writer.close();
            }
            if (end == 2) entries = basis_after([&](const auto& repeat) { log.replay(repeat); });
        });
        return entries;
    }

private:
    static constexpr size_t LEAST_SHARED_SIZE = 5;

    const AnyField& F_;
    const Factor input_;
    const size_t size_, ncols_, order_, steps_;

    // Return the number of elements.
    size_t read_row(word* out, size_t i) const {
        const size_t w = F_.width, ncols = ncols_, known = std::min(input_.length, order_);
        for (size_t j = 0; j < ncols && known; j++) {
            const word* entry = input_.data + input_.offset(0, i, j, 0) * w;
            for (size_t power = 0; power < known; power++) F_.copy(out + (power * ncols + j) * w, entry + power * w);
        }
        return known * ncols;
    }

    // Apply to the identity the steps that steps(repeat) hands to repeat.
    template <class Steps>
    Words basis_after(const Steps& steps) const {
        const size_t w = F_.width, size = size_, longest = (order_ + 1) * size;
        DelayedRows basis(F_, size, std::min(steps_ + 2 * size, longest), longest);
        for (size_t i = 0; i < size; i++) F_.set_one(basis[i].data + i * w), basis[i].used = i + 1;
        steps([&](size_t k, const word* multipliers) { F_.copy(basis.step(k, 0, size), multipliers, size); });

        size_t length = 0;
        for (size_t i = 0; i < size; i++) {
            basis.settle(i, 0);
            length = std::max(length, (basis[i].used + size - 1) / size);
        }
        Words entries(size * size * length * w);
        word* out = entries.data();
        for (size_t i = 0; i < size; i++, progress(size * length * w)) {
            const auto row = basis[i];
            for (size_t j = 0; j < size; j++, out += length * w)
                for (size_t at = j, power = 0; at < row.used; at += size, power++)
                    for (size_t t = 0; t < w; t++) out[power * w + t] = row.data[at * w + t];
        }
        return entries;
    }

    // Call record(pivot, multipliers) for each step that has a pivot.
    template <class Record>
    void decide(std::int64_t* degrees, word* minor, const std::int64_t* shifts, const Record& record) const {
        const size_t w = F_.width, size = size_;
        DelayedRows residuals(F_, size, steps_, steps_);
        for (size_t i = 0; i < size; i++) residuals[i].used = read_row(residuals[i].data, i);

        Words column(size * w), inverse(w);
        F_.set_one(minor);
        for (size_t step = 0; step < steps_; step++) {
            progress(16 * size * w * w);
            residuals.column(column.data(), step);
            size_t k = size, nonzero = 0;
            for (size_t i = 0; i < size; i++) {
                if (F_.is_zero(&column[i * w])) continue;
                if (!nonzero++ || shifts[i] + degrees[i] < shifts[k] + degrees[k]) k = i;
            }
            if (!nonzero) continue;

            // The inversion is one long chain, which the processor runs beside the end of the work on the rows.
            word* multipliers = residuals.step(k, step, ncols_);
            if (nonzero > 1) {
                F_.copy(inverse.data(), &column[k * w]);
                F_.invert(inverse.data());
                F_.negate(inverse.data(), 1);
                F_.addmul(multipliers, column.data(), inverse.data(), size);
                F_.clear(multipliers + k * w);
            }
            record(k, multipliers);

            F_.mul(minor, &column[k * w], 1);
            if (std::accumulate(degrees + k + 1, degrees + size, std::int64_t(0)) % 2) F_.negate(minor, 1);
            degrees[k]++;
        }
    }
};

inline Words approximant_leaf(const Field& F, const Factor& input, size_t size, size_t ncols, size_t order,
                              std::int64_t* degrees, word* minor, const std::int64_t* shifts) {
    return with_known_type(F, [&](const auto& field) {
        return ApproximantLeaf(field, input, size, ncols, order).run(degrees, minor, shifts);
    });
}

}  // namespace kernel
