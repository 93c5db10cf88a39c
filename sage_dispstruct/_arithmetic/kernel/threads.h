// One pool of threads for loops whose steps are independent.
#pragma once

#include <pthread.h>
#include <signal.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "distance.h"
#include "progress.h"

namespace kernel {

using std::size_t;

inline std::atomic<size_t> thread_count{1};

inline void set_thread_count(size_t count) { thread_count = count; }

// A loop over ranges of indices, which any thread may take.
struct Loop {
    void (*body)(const void* closure, size_t begin, size_t end);
    const void* closure;
    size_t count, step;
    std::atomic<size_t> next{0};
    std::atomic<bool> cancelled{false};
    std::exception_ptr error;

    static inline thread_local Loop* current = nullptr;

    void run() {
        struct Scope {
            ~Scope() { current = nullptr; }
        } scope;
        current = this;
        for (size_t begin; !cancelled && (begin = next.fetch_add(step)) < count;)
            body(closure, begin, std::min(begin + step, count));
    }
};

// One turn of a busy wait. A call to the system would double the time to hand over a loop, so it is rare; but it lets
// the awaited thread run if the two share a core.
inline void spin() {
    thread_local size_t turns = 0;
    if (++turns % 256 == 0) return std::this_thread::yield();
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    asm volatile("yield");
#endif
}

// Spin within a loop, for a range that another thread has; give up if that thread has failed, which only
// a lack of memory can make it do.
inline void wait_for_others() {
    if (Loop::current && Loop::current->cancelled) throw std::bad_alloc();
    progress(64);
    spin();
}

class Pool {
public:
    // A forked child has none of the threads, so it starts a new pool. Pools are never freed.
    static Pool& instance() { return *current_; }

    static void start() {
        current_ = new Pool;
        pthread_atfork(nullptr, nullptr, [] { current_ = new Pool; });
    }

    // Run the loop, unless the pool is busy for another Python thread.
    bool try_run(Loop& loop) {
        if (busy_.exchange(true)) return false;
        hire();
        loop_ = &loop;
        generation_++;
        if (sleepers_ || (nappers_ && Clock::now() >= alarm_.load())) {
            std::lock_guard<std::mutex> lock(mutex_);
            wake_.notify_all();
        }
        try {
            loop.run();
            for (loop_ = nullptr; visitors_; spin()) progress(64);
        } catch (...) {
            loop.cancelled = true;
            for (loop_ = nullptr; visitors_;) std::this_thread::yield();
            busy_ = false;
            throw;
        }
        busy_ = false;
        if (loop.error) std::rethrow_exception(loop.error);
        return true;
    }

private:
    // Python's work between two loops is short, and waking a thread is slow.
    static constexpr std::chrono::microseconds SPIN{1000};
    // After a shorter nap, a thread is often put back where it was.
    static constexpr std::chrono::microseconds NAP{200};
    static inline Pool* current_ = nullptr;

    std::atomic<Loop*> loop_{nullptr};
    std::atomic<bool> busy_{false};
    std::atomic<size_t> generation_{0}, visitors_{0}, sleepers_{0}, nappers_{0};
    std::atomic<Clock::time_point> alarm_{};
    std::mutex mutex_;
    std::condition_variable wake_;
    size_t workers_ = 0;

    // Workers inherit a full signal mask, so that handlers run in Python's threads.
    void hire() noexcept {
        if (workers_ + 1 >= thread_count) return;
        sigset_t all, before;
        sigfillset(&all);
        pthread_sigmask(SIG_SETMASK, &all, &before);
        try {
            for (; workers_ + 1 < thread_count; workers_++) std::thread(&Pool::work, this, workers_ + 1).detach();
        } catch (const std::exception&) {
            // The threads that exist do the work.
        }
        pthread_sigmask(SIG_SETMASK, &before, nullptr);
    }

    void work(size_t number) {
        prepare_thread();
        Distance distance;
        for (size_t seen = 0;;) {
            const auto deadline = Clock::now() + SPIN;
            while (generation_ == seen && number < thread_count && Clock::now() < deadline) spin();
            if (generation_ == seen) {
                std::unique_lock<std::mutex> lock(mutex_);
                sleepers_++;
                wake_.wait(lock, [&] { return generation_ != seen; });
                sleepers_--;
            }
            seen = generation_;
            visitors_++;
            if (Loop* loop = loop_; loop && number < thread_count) {
                distance.measure(loop->cancelled);
                thread_state.cancelled = &loop->cancelled;
                try {
                    loop->run();
                } catch (...) {
                    if (!loop->cancelled.exchange(true)) loop->error = std::current_exception();
                }
            }
            visitors_--;
            if (distance.calls_for_a_move()) nap();
        }
    }

    // A thread that spins stays where it is, but a scheduler puts one that wakes near the thread that woke it. So do
    // the hosts of virtual cores. The time limit only keeps a worker from missing a long loop.
    void nap() {
        std::unique_lock<std::mutex> lock(mutex_);
        alarm_ = Clock::now() + NAP;
        nappers_++;
        wake_.wait_for(lock, SPIN);
        nappers_--;
    }
};

// Below this many cycles a loop is not worth sharing.
constexpr double LEAST_SHARED_WORK = 20000;

inline bool is_worth_sharing(double cycles) { return thread_count > 1 && cycles > LEAST_SHARED_WORK && !Loop::current; }

// Call body(begin, end) on ranges of `step` indices that cover 0 to count; the whole takes about so many cycles. The
// ranges are started in order, so one may wait for those before it. A thread that is alone gets them all as one.
template <class Body>
void parallel_for(size_t count, size_t step, double cycles, const Body& body) {
    if (count > 1 && is_worth_sharing(cycles)) {
        Loop loop;
        loop.body = [](const void* closure, size_t begin, size_t end) {
            (*static_cast<const Body*>(closure))(begin, end);
        };
        loop.closure = &body;
        loop.count = count;
        loop.step = step;
        if (Pool::instance().try_run(loop)) return;
    }
    body(0, count);
}

// Each thread gets one range, or a few if the loop is long.
template <class Body>
void parallel_for(size_t count, double cycles, const Body& body) {
    if (!is_worth_sharing(cycles)) return body(0, count);
    parallel_for(count, (count - 1) / (thread_count * (cycles > 400 * LEAST_SHARED_WORK ? 4 : 1)) + 1, cycles, body);
}

}  // namespace kernel
