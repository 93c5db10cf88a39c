// Lets Ctrl-C and alarms stop work that runs without the GIL.
#pragma once

#include <Python.h>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <stdexcept>
#include <utility>

namespace kernel {

using Clock = std::chrono::steady_clock;

struct ThreadState {
    std::size_t work = 0;
    Clock::time_point polled;
    // Set in a thread that must not call Python, like those of the pool: it stops when this flag is raised.
    const std::atomic<bool>* cancelled = nullptr;
};

inline thread_local ThreadState thread_state;

// Run Python's signal handlers. If one raises, throw, and Cython passes the Python exception on.
inline void poll() {
    ThreadState& state = thread_state;
    state.work = 0;
    if (state.cancelled) {
        if (*state.cancelled) throw std::runtime_error("cancelled");
        return;
    }
    // Taking the GIL from another thread can cost milliseconds.
    if (Clock::now() - state.polled < std::chrono::milliseconds(50)) return;
    const PyGILState_STATE gil = PyGILState_Ensure();
    const bool raised = PyErr_CheckSignals() < 0;
    PyGILState_Release(gil);
    state.polled = Clock::now();
    if (raised) throw std::runtime_error("interrupted");
}

// While this lives, its thread runs no signal handler.
class Uninterrupted {
public:
    Uninterrupted() : before_(std::exchange(thread_state.cancelled, &never_)) {}
    ~Uninterrupted() { thread_state.cancelled = before_; }

private:
    static inline const std::atomic<bool> never_{false};
    const std::atomic<bool>* const before_;
};

// Count some work, in products of words, and poll now and then.
inline void progress(std::size_t work) {
    if ((thread_state.work += work) >> 21) poll();
}

// The first exception of a thread allocates, and aborts if it cannot: throw one while there is memory.
inline void prepare_thread() {
    try {
        throw thread_state.work;
    } catch (std::size_t) {
    }
}

}  // namespace kernel
