// The iteration for approximant bases, over every Field. The arithmetic interface defines its result.
//
// Each row of the work has its residual, of `order` powers, and then its part of the basis, of order + 1 powers.
// Both are indexed by power and column. The residuals decide each step, and the basis only repeats it: alone, a
// thread does both in one pass over a row; with two, one follows the other through a log of the steps.
#pragma once

#include <numeric>

#include "field.h"
#include "threads.h"

namespace kernel {

class Approximants {
public:
    // The basis and the degrees are zero at first.
    Approximants(const Field& F, word* work, size_t size, size_t ncols, size_t order, size_t row_length)
        : F_(F), w_(F.width), work_(work), size_(size), ncols_(ncols), steps_(order * ncols), row_length_(row_length),
          used_(size) {
        for (size_t i = 0; i < size; i++) F.set_one(basis(i) + i * w_), used_[i] = i + 1;
    }

    // Return the length of the basis.
    size_t run(std::int64_t* degrees, word* minor, const std::int64_t* shifts) {
        if (thread_count == 1 || size_ < LEAST_SHARED_SIZE || steps_ < 2 * size_) {
            Log log(1, size_, w_);
            decide(work_, row_length_, degrees, minor, shifts, log, true);
        } else {
            run_shared(degrees, minor, shifts);
        }
        return size_ ? (*std::max_element(used_.begin(), used_.end()) + size_ - 1) / size_ : 0;
    }

private:
    static constexpr size_t LEAST_SHARED_SIZE = 5, STEPS_AT_ONCE = 16;

    // For each step, the pivot, and the multiple of it that each row receives. Without a pivot it is the size.
    struct Log {
        std::vector<size_t> pivots;
        Words multipliers;
        alignas(64) std::atomic<size_t> done{0};

        Log(size_t steps, size_t size, size_t width) : pivots(steps), multipliers(steps * size * width) {}
    };

    const Field& F_;
    const size_t w_;
    word* const work_;
    const size_t size_, ncols_, steps_, row_length_;
    std::vector<size_t> used_;  // the elements of each row of the basis, up to its last nonzero one

    word* basis(size_t i) const { return work_ + (i * row_length_ + steps_) * w_; }

    void run_shared(std::int64_t* degrees, word* minor, const std::int64_t* shifts) {
        Log log(steps_, size_, w_);
        parallel_for(2, double(steps_) * steps_ * size_, [&](size_t begin, size_t end) {
            if (begin == 0) {
                // A copy, so that the two threads never write to one cache line.
                Words residuals(size_ * steps_ * w_);
                for (size_t i = 0; i < size_; i++) F_.copy(&residuals[i * steps_ * w_], basis(i) - steps_ * w_, steps_);
                decide(residuals.data(), steps_, degrees, minor, shifts, log, false);
            }
            for (size_t step = 0, known = 0; end == 2 && step < steps_; step++) {
                while (step >= known && step >= (known = log.done.load(std::memory_order_acquire))) wait_for_others();
                if (log.pivots[step] < size_) update_basis(log.pivots[step], &log.multipliers[step * size_ * w_], 0);
            }
        });
    }

    void decide(word* residuals, size_t stride, std::int64_t* degrees, word* minor, const std::int64_t* shifts,
                Log& log, bool with_basis) {
        auto at = [&](size_t i, size_t step) { return residuals + (i * stride + step) * w_; };
        Words column(size_ * w_), inverse(w_);
        F_.set_one(minor);
        for (size_t step = 0; step < steps_; step++) {
            if (step % STEPS_AT_ONCE == 0) log.done.store(step, std::memory_order_release);
            progress(size_ * (steps_ - step) * w_ * w_);
            const size_t slot = with_basis ? 0 : step;
            size_t k = size_, nonzero = 0;
            for (size_t i = 0; i < size_; i++) {
                for (size_t j = 0; j < w_; j++) column[i * w_ + j] = at(i, step)[j];
                if (F_.is_zero(&column[i * w_])) continue;
                if (!nonzero++ || shifts[i] + degrees[i] < shifts[k] + degrees[k]) k = i;
            }
            log.pivots[slot] = k;
            if (!nonzero) continue;

            word* multipliers = &log.multipliers[slot * size_ * w_];
            F_.clear(multipliers, size_);
            if (nonzero > 1) {
                F_.copy(inverse.data(), at(k, step));
                F_.invert(inverse.data());
                F_.negate(inverse.data(), 1);
                F_.addmul(multipliers, column.data(), inverse.data(), size_);
                F_.clear(multipliers + k * w_);
            }
            if (with_basis) update_basis(k, multipliers, steps_ - step);
            for (size_t i = 0; !with_basis && i < size_; i++)
                if (!F_.is_zero(multipliers + i * w_))
                    F_.addmul(at(i, step), at(k, step), multipliers + i * w_, steps_ - step);

            F_.mul(minor, at(k, step), 1);
            if (std::accumulate(degrees + k + 1, degrees + size_, std::int64_t(0)) % 2) F_.negate(minor, 1);
            const size_t kept = steps_ - std::min(step + ncols_, steps_);
            std::copy_backward(at(k, step), at(k, step + kept), at(k, steps_));
            F_.clear(at(k, step), steps_ - step - kept);
            degrees[k]++;
        }
        log.done.store(steps_, std::memory_order_release);
    }

    // Repeat a step on the basis; its row operations also cover so many elements of the residuals before it.
    void update_basis(size_t k, const word* multipliers, size_t before) {
        for (size_t i = 0; i < size_; i++) {
            if (F_.is_zero(multipliers + i * w_)) continue;
            F_.addmul(basis(i) - before * w_, basis(k) - before * w_, multipliers + i * w_, before + used_[k]);
            if (used_[i] <= used_[k]) used_[i] = F_.trimmed(basis(i), used_[k]);
        }
        progress(size_ * used_[k] * w_ * w_);
        std::copy_backward(basis(k), basis(k) + used_[k] * w_, basis(k) + (used_[k] + size_) * w_);
        F_.clear(basis(k), size_);
        used_[k] += size_;
    }
};

inline size_t approximants(const Field& F, word* work, std::int64_t* degrees, word* minor, const std::int64_t* shifts,
                           size_t size, size_t ncols, size_t order, size_t row_length) {
    return Approximants(F, work, size, ncols, order, row_length).run(degrees, minor, shifts);
}

}  // namespace kernel
