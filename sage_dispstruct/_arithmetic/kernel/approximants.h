// The iteration for approximant bases, over every Field. The arithmetic interface defines its result.
//
// A row of the residuals or of the basis is indexed by power and column. The residuals decide each step, and the
// basis only repeats it: with two threads, one follows the other through a log of the steps.
#pragma once

#include <memory>
#include <numeric>

#include "delayed_rows.h"
#include "threads.h"
#include "word_prime.h"

namespace kernel {

class Approximants {
public:
    virtual ~Approximants() = default;

    // The degrees are zero at first. Return the length of the basis.
    virtual size_t run(std::int64_t* degrees, word* minor, const std::int64_t* shifts) = 0;
    // Write the entries of the basis, row by row, over so many zeros each.
    virtual void write(word* out, size_t length) = 0;
};

template <class AnyField>
class ApproximantsOver final : public Approximants {
public:
    // The input has `size` rows and `ncols` columns.
    ApproximantsOver(const AnyField& F, const Factor& input, size_t size, size_t ncols, size_t order)
        : F_(F), input_(input), size_(size), ncols_(ncols), order_(order), steps_(order * ncols) {}

    size_t run(std::int64_t* degrees, word* minor, const std::int64_t* shifts) override {
        if (thread_count == 1 || size_ < LEAST_SHARED_SIZE || steps_ < 2 * size_) {
            start_basis();
            decide(degrees, minor, shifts, [&](size_t, size_t k, const word* multipliers) { repeat(k, multipliers); });
            return finish_basis();
        }
        Log log(steps_, size_, F_.width);
        size_t length = 0;
        parallel_for(2, double(steps_) * steps_ * size_, [&](size_t begin, size_t end) {
            if (begin == 0) lead(log, degrees, minor, shifts);
            if (end == 2) length = follow(log);
        });
        return length;
    }

    void write(word* out, size_t length) override {
        const size_t w = F_.width;
        for (size_t i = 0; i < size_; i++, progress(size_ * length * w)) {
            const auto row = (*basis_)[i];
            for (size_t j = 0; j < size_; j++, out += length * w)
                for (size_t at = j, power = 0; at < row.used; at += size_, power++)
                    for (size_t t = 0; t < w; t++) out[power * w + t] = row.data[at * w + t];
        }
    }

private:
    static constexpr size_t LEAST_SHARED_SIZE = 5, STEPS_AT_ONCE = 16;

    // For each step, the pivot, and the multiple of it that each row receives. Without a pivot it is the size.
    struct Log {
        std::vector<size_t> pivots;
        Words multipliers;
        alignas(64) std::atomic<size_t> done{0};

        Log(size_t steps, size_t size, size_t width) : pivots(steps, size), multipliers(steps * size * width) {}
    };

    const AnyField& F_;
    const Factor input_;
    const size_t size_, ncols_, order_, steps_;
    std::unique_ptr<DelayedRows<AnyField>> basis_;

    // Return the number of elements.
    size_t read_row(word* out, size_t i) const {
        const size_t w = F_.width, ncols = ncols_, known = std::min(input_.length, order_);
        for (size_t j = 0; j < ncols && known; j++) {
            const word* entry = input_.data + input_.offset(0, i, j, 0) * w;
            for (size_t power = 0; power < known; power++) F_.copy(out + (power * ncols + j) * w, entry + power * w);
        }
        return known * ncols;
    }

    void start_basis() {
        const size_t length = (order_ + 1) * size_;
        basis_.reset(new DelayedRows(F_, size_, std::min(steps_ + 2 * size_, length), length));
        for (size_t i = 0; i < size_; i++) F_.set_one((*basis_)[i].data + i * F_.width), (*basis_)[i].used = i + 1;
    }

    void repeat(size_t k, const word* multipliers) { basis_->step(k, multipliers, 0, size_); }

    size_t finish_basis() {
        size_t length = 0;
        for (size_t i = 0; i < size_; i++) {
            basis_->settle(i, 0);
            length = std::max(length, ((*basis_)[i].used + size_ - 1) / size_);
        }
        return length;
    }

    void lead(Log& log, std::int64_t* degrees, word* minor, const std::int64_t* shifts) const {
        decide(degrees, minor, shifts, [&](size_t step, size_t k, const word* multipliers) {
            if (step % STEPS_AT_ONCE == 0) log.done.store(step, std::memory_order_release);
            log.pivots[step] = k;
            F_.copy(&log.multipliers[step * size_ * F_.width], multipliers, size_);
        });
        log.done.store(steps_, std::memory_order_release);
    }

    size_t follow(const Log& log) {
        start_basis();
        for (size_t step = 0, known = 0; step < steps_; step++) {
            while (step >= known && step >= (known = log.done.load(std::memory_order_acquire))) wait_for_others();
            if (log.pivots[step] < size_) repeat(log.pivots[step], &log.multipliers[step * size_ * F_.width]);
        }
        return finish_basis();
    }

    // Call record(step, pivot, multipliers) for each step that has a pivot.
    template <class Record>
    void decide(std::int64_t* degrees, word* minor, const std::int64_t* shifts, const Record& record) const {
        const size_t w = F_.width, size = size_;
        DelayedRows residuals(F_, size, steps_, steps_);
        for (size_t i = 0; i < size; i++) residuals[i].used = read_row(residuals[i].data, i);

        Words column(size * w), multipliers(size * w), inverse(w);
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

            F_.clear(multipliers.data(), size);
            if (nonzero > 1) {
                F_.copy(inverse.data(), &column[k * w]);
                F_.invert(inverse.data());
                F_.negate(inverse.data(), 1);
                F_.addmul(multipliers.data(), column.data(), inverse.data(), size);
                F_.clear(&multipliers[k * w]);
            }
            record(step, k, multipliers.data());
            residuals.step(k, multipliers.data(), step, ncols_);

            F_.mul(minor, &column[k * w], 1);
            if (std::accumulate(degrees + k + 1, degrees + size, std::int64_t(0)) % 2) F_.negate(minor, 1);
            degrees[k]++;
        }
    }
};

inline Approximants* new_approximants(const Field& F, const Factor& input, size_t size, size_t ncols, size_t order) {
    return with_known_type(F, [&](const auto& field) -> Approximants* {
        return new ApproximantsOver(field, input, size, ncols, order);
    });
}

}  // namespace kernel
