// Residues read from Sage's elements, in a layout that raw_residues.py has checked.
#pragma once

#include "field.h"
#include "threads.h"

namespace kernel {

// GMP's integer.
struct LongInteger {
    int allocated, size;
    const word* limbs;
};

// Read the elements of class `kind`, which end with their residue, or with a LongInteger that holds it. Return false
// if there is any other. The caller has the GIL, and no signal handler runs, so the elements stay as they are.
inline bool read_residues(word* out, PyObject* const* elements, size_t count, const PyTypeObject* kind, bool is_long) {
    const size_t offset = kind->tp_basicsize - (is_long ? sizeof(LongInteger) : sizeof(word));
    const Uninterrupted scope;
    std::atomic<bool> is_read{true};
    parallel_for(count, 8.0 * count, [&](size_t begin, size_t end) {
        for (size_t t = begin; t < end; t++) {
            if (Py_TYPE(elements[t]) != kind) return is_read.store(false);
            const char* field = reinterpret_cast<const char*>(elements[t]) + offset;
            const auto* integer = reinterpret_cast<const LongInteger*>(field);
            out[t] = !is_long ? *reinterpret_cast<const word*>(field) : integer->size ? *integer->limbs : 0;
        }
    });
    return is_read;
}

}  // namespace kernel
