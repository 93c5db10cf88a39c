// Tells a thread when its core shares no cache with that of the thread it works for.
#pragma once

#include <algorithm>
#include <bitset>

#include "progress.h"

namespace kernel {

// A line passes in about 40 ns between cores that share their last cache, and in 120 ns or more between others. Two
// threads that far apart solve little faster than one.
class Distance {
public:
    // Time the reading of a flag that the other thread has just written.
    void measure(const std::atomic<bool>& fresh) {
        const auto start = Clock::now();
        (void)fresh.load();
        const auto middle = Clock::now(), end = Clock::now();
        slow_ <<= 1;
        slow_[0] = (middle - start) - (end - middle) > SLOW;
        credit_ = std::min(credit_ + (slow_[0] ? 1 : NEAR_CREDIT), MOST_CREDIT);
    }

    // Whether to try another place. There may be no nearer one, so tries are paid for, mostly by time spent near.
    bool calls_for_a_move() {
        if (!slow_.all() || credit_ < PRICE) return false;
        credit_ -= PRICE;
        slow_.reset();
        return true;
    }

private:
    static constexpr std::chrono::nanoseconds SLOW{90};
    static constexpr std::size_t PRICE = 1024, NEAR_CREDIT = 32, MOST_CREDIT = 128 * PRICE;

    std::bitset<6> slow_;
    std::size_t credit_ = MOST_CREDIT / 2;
};

}  // namespace kernel
