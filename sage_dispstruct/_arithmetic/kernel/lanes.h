// Modular arithmetic on vectors. simd.h includes this file once for each instruction set, in its namespace.

constexpr size_t W = KERNEL_LANES;
typedef double V __attribute__((vector_size(8 * W)));
typedef word U __attribute__((vector_size(8 * W)));
typedef std::int64_t I __attribute__((vector_size(8 * W)));
typedef std::uint32_t Halves __attribute__((vector_size(8 * W)));

// The first n lanes, and zeros.
template <class Vector, class Scalar>
KERNEL_INLINE Vector read(const Scalar* x, size_t n = W) {
    Vector v = {};
    std::memcpy(&v, x, 8 * n);
    return v;
}

template <class Vector, class Scalar>
KERNEL_INLINE void write(Scalar* x, Vector v, size_t n = W) {
    std::memcpy(x, &v, 8 * n);
}

KERNEL_INLINE V all(double x) { return x - V{}; }
KERNEL_INLINE V fused(V a, V b, V c) { return V(KERNEL_FMA(a, b, c)); }
KERNEL_INLINE U mul32(U a, U b) { return U(KERNEL_MUL32(a, b)); }

// Adding this to a number up to 2^51 rounds it, and leaves it in the low bits.
constexpr double ROUNDER = 0x1.8p52;

KERNEL_INLINE V nearest(V a, V b) { return fused(a, b, all(ROUNDER)) - ROUNDER; }
KERNEL_INLINE V to_double(U x) { return V(x + U(all(ROUNDER))) - ROUNDER; }
KERNEL_INLINE U to_integer(V x) { return U(x + ROUNDER) - U(all(ROUNDER)); }
// From -p < x < p to the least residue.
KERNEL_INLINE U positive(U x, word p) { return x + (U(I(x) < 0) & p); }

struct Prime {
    V q, reciprocal;
};

// The result is at most q / 2, up to rounding.
KERNEL_INLINE V reduce(V x, Prime m) { return fused(-nearest(x, m.reciprocal), m.q, x); }

// For |w| <= q / 2 and |x| <= 2^52, the result is at most (1/2 + |x| / 2^53) q.
KERNEL_INLINE V times(V x, V w, Prime m) {
    const V high = x * w;
    return reduce(high, m) + fused(x, w, -high);
}

KERNEL_INLINE Prime prime_of(const Modulus& m) { return {all(m.q), all(m.reciprocal)}; }

#include "lanes_combine.h"
#include "lanes_convert.h"
#include "lanes_pointwise.h"
#include "lanes_transform.h"

constexpr Simd simd = {KERNEL_NAME, add, mul, addmul, combine, load, forward, backward, join, multiply, store};

#undef KERNEL_LANES
#undef KERNEL_NAME
#undef KERNEL_FMA
#undef KERNEL_MUL32
