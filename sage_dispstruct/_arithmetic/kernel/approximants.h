// The iteration for approximant bases, over every Field. The arithmetic interface defines its result.
//
// A row of the residuals or of the basis is indexed by power and column. The residuals decide each step, and the
// basis only repeats it.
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
    ApproximantLeaf(const AnyField& F, const Factor& input, size_t size, size_t ncols, size_t order,
                    std::int64_t* degrees, word* minor, const std::int64_t* shifts)
        : F_(F), input_(input), size_(size), ncols_(ncols), order_(order), steps_(order * ncols), degrees_(degrees),
          minor_(minor), shifts_(shifts) {}

    // Return the entries of the basis, row by row, all of one length. The degrees are zero at first.
    Words run() const {
        F_.set_one(minor_);
        if (size_ >= LEAST_SHARED_SIZE && steps_ >= 2 * size_ && is_worth_sharing(cycles())) return run_as_relay();
        return basis_after([&](const auto& repeat) {
            Rows residuals = window(0, order_);
            decide(residuals, steps_, [&](size_t, size_t k, const word* multipliers) { repeat(k, multipliers); });
        });
    }

private:
    using Rows = DelayedRows<AnyField>;

    static constexpr size_t LEAST_SHARED_SIZE = 5;

    const AnyField& F_;
    const Factor input_;
    const size_t size_, ncols_, order_, steps_;
    std::int64_t* const degrees_;
    word* const minor_;
    const std::int64_t* const shifts_;

    double cycles() const { return double(steps_) * steps_ * size_; }

    // The residuals shrink while the basis grows, so a thread for each would idle in turn. Instead, one decides the
    // first half of the steps and then takes the basis; the other repeats them on the higher powers, and then decides.
    Words run_as_relay() const {
        const size_t w = F_.width, split = order_ / 2, early = split * ncols_, late = steps_ - early;
        // An early step also holds its carry: the last power of the pivot, which moves on to the higher ones.
        StepLog first(early, (size_ + ncols_) * w), second(late, size_ * w);
        const auto low_powers = [&] {
            Rows residuals = window(0, split);
            StepLog::Writer writer(first);
            decide(residuals, early, [&](size_t step, size_t k, const word* multipliers) {
                word* const carry = writer.words() + size_ * w;
                const size_t top = early - ncols_, done = step - std::min(step, top);
                F_.copy(writer.words(), multipliers, size_);
                F_.copy(carry, residuals.pivot().data + top * w, ncols_);
                F_.clear(carry, done);
                writer.add(k);
            });
            writer.close();
        };
        const auto high_powers = [&] {
            Rows residuals = window(split, order_);
            StepLog::Writer writer(second);
            first.replay([&](size_t k, const word* words) {
                F_.copy(residuals.step(k, 0, ncols_), words, size_);
                F_.copy(residuals[k].data, words + size_ * w, ncols_);
            });
            decide(residuals, late, [&](size_t, size_t k, const word* multipliers) {
                F_.copy(writer.words(), multipliers, size_);
                writer.add(k);
            });
            writer.close();
        };
        const auto both_logs = [&](const auto& repeat) { first.replay(repeat), second.replay(repeat); };
        Words entries;
        parallel_for(3, 1, cycles(), [&](size_t begin, size_t end) {
            if (begin == 0) low_powers();
            if (begin <= 1 && end > 1) high_powers();
            if (end == 3) entries = basis_after(both_logs);
        });
        return entries;
    }

    // These powers of the input.
    Rows window(size_t start, size_t stop) const {
        const size_t w = F_.width, ncols = ncols_, known = std::clamp(input_.length, start, stop) - start;
        Rows rows(F_, size_, (stop - start) * ncols, (stop - start) * ncols);
        for (size_t i = 0; i < size_ && known; i++) {
            word* const out = rows[i].data;
            for (size_t j = 0; j < ncols; j++) {
                const word* entry = input_.data + (input_.offset(0, i, j, 0) + start) * w;
                for (size_t t = 0; t < known; t++) F_.copy(out + (t * ncols + j) * w, entry + t * w);
            }
            rows[i].used = known * ncols;
        }
        return rows;
    }

    // Apply to the identity the steps that steps(repeat) hands to repeat.
    template <class Steps>
    Words basis_after(const Steps& steps) const {
        const size_t w = F_.width, size = size_, longest = (order_ + 1) * size;
        Rows basis(F_, size, std::min(steps_ + 2 * size, longest), longest);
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

    // Clear so many elements of the residuals, and call record(step, pivot, multipliers) for each that has a pivot.
    template <class Record>
    void decide(Rows& residuals, size_t steps, const Record& record) const {
        const size_t w = F_.width, size = size_;
        // The caller's arrays may share a cache line with what another thread is writing.
        std::vector<std::int64_t> degrees(degrees_, degrees_ + size), shifts(shifts_, shifts_ + size);
        Words column(size * w), inverse(w), minor(minor_, minor_ + w);
        for (size_t step = 0; step < steps; step++) {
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
            record(step, k, multipliers);

            F_.mul(minor.data(), &column[k * w], 1);
            if (std::accumulate(degrees.begin() + k + 1, degrees.end(), std::int64_t(0)) % 2) F_.negate(minor.data(), 1);
            degrees[k]++;
        }
        std::copy(degrees.begin(), degrees.end(), degrees_);
        F_.copy(minor_, minor.data());
    }
};

inline Words approximant_leaf(const Field& F, const Factor& input, size_t size, size_t ncols, size_t order,
                              std::int64_t* degrees, word* minor, const std::int64_t* shifts) {
    return with_known_type(F, [&](const auto& field) {
        return ApproximantLeaf(field, input, size, ncols, order, degrees, minor, shifts).run();
    });
}

}  // namespace kernel
