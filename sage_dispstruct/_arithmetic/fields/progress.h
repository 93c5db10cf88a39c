// Lets Ctrl-C and alarms stop work that runs without the GIL.
#pragma once

#include <Python.h>

#include <cstddef>
#include <stdexcept>

namespace fields {

// Count some work, in products of words. Every few milliseconds run Python's signal handlers; if one
// raises, throw, and Cython passes the Python exception on.
inline void progress(std::size_t work) {
    thread_local std::size_t since_poll = 0;
    if ((since_poll += work) < (std::size_t(1) << 23)) return;
    since_poll = 0;
    const PyGILState_STATE state = PyGILState_Ensure();
    const bool raised = PyErr_CheckSignals() < 0;
    PyGILState_Release(state);
    if (raised) throw std::runtime_error("interrupted");
}

}  // namespace fields
