// The steps of an elimination, passed from the thread that decides them to those that repeat them.
#pragma once

#include <memory>
#include <utility>

#include "field.h"
#include "threads.h"

namespace kernel {

// A step is a pivot, the multiple of it that each row receives, and perhaps some more words.
class StepLog {
public:
    StepLog(size_t most_steps, size_t words) : stride_(1 + words), steps_(new word[most_steps * stride_]) {}

    // Writing a line that another core is watching stalls, so steps are gathered and then written together.
    class Writer {
    public:
        explicit Writer(StepLog& log) : log_(log), batch_(BATCH * log.stride_) {}

        // The words of the next step, which add() completes.
        word* words() { return &batch_[gathered_ + 1]; }

        void add(size_t pivot) {
            batch_[gathered_] = pivot;
            if ((gathered_ += log_.stride_) == batch_.size()) publish(0);
        }

        void close() { publish(CLOSED); }

    private:
        StepLog& log_;
        Words batch_;
        size_t gathered_ = 0, written_ = 0;

        void publish(size_t flag) {
            std::copy_n(batch_.data(), gathered_, log_.steps_.get() + written_);
            written_ += std::exchange(gathered_, 0);
            log_.state_.store(written_ | flag, std::memory_order_release);
        }
    };

    // Call repeat(pivot, words) for each step as it comes, until the writer closes the log.
    template <class Repeat>
    void replay(const Repeat& repeat) const {
        for (size_t at = 0;; wait_for_others()) {
            const size_t state = state_.load(std::memory_order_acquire);
            for (; at < (state & ~CLOSED); at += stride_) repeat(steps_[at], &steps_[at + 1]);
            if (state & CLOSED) return;
        }
    }

private:
    static constexpr size_t BATCH = 16, CLOSED = size_t(1) << (8 * sizeof(size_t) - 1);

    const size_t stride_;
    const std::unique_ptr<word[]> steps_;
    alignas(64) std::atomic<size_t> state_{0};  // the words written, and the flag
};

}  // namespace kernel
