// The vectorised loops, compiled once for each instruction set and chosen at run time.
//
// Residues modulo a prime below 2^48 are signed integers held in doubles. The fused multiply-add makes their
// products exact, and the five spare bits let sums go unreduced for long.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "field.h"

namespace kernel {

// Primes that doubles serve are below this, and a product needs at most so many of them.
constexpr word DOUBLE_LIMIT = (word(1) << 48) - (word(1) << 30);
constexpr size_t MAX_PRIMES = 4;
// A spectrum is stored in lines of so many points, and has at least two lines.
constexpr size_t LINE = 8;
// The most terms of a linear combination.
constexpr size_t MOST_TERMS = 32;

// A prime q with its roots of unity. Block j of a transform splits into the blocks 2 j and 2 j + 1, modulo
// x^k - roots[j] and x^k + roots[j].
struct Modulus {
    double q, reciprocal;
    const double *roots, *inverse_roots;
};

// The spectra of a matrix. The lines of an entry are `stride` apart.
struct Spectra {
    double* data;
    size_t stride, nrows, ncols, row, column;

    double* entry(size_t i, size_t j) const { return data + i * row + j * column; }
    Spectra transposed() const { return {data, stride, ncols, nrows, column, row}; }
};

// The Chinese remainder theorem, from primes q[i] of product M to p. With y[i] the residue times scale[i], and k
// the integer nearest to the sum of y[i] / q[i], the result is the sum of y[i] * factor[i], plus k * factor[count].
struct Recombination {
    word p;
    size_t count;
    bool direct;  // the only prime is p
    double q[MAX_PRIMES], reciprocal[MAX_PRIMES], scale[MAX_PRIMES];
    std::int64_t factor[MAX_PRIMES + 1];
    double ratio[MAX_PRIMES + 1];  // factor / p
};

struct Simd {
    const char* name;
    // x += y, or x -= y, modulo p, for n >= LINE.
    void (*add)(word* x, const word* y, size_t n, word p, bool subtract);
    // x *= y modulo p, element by element, for n >= LINE.
    void (*mul)(word* x, const word* y, size_t n, word p);
    // x += c * y modulo p, for n >= LINE; shifted is c * 2^32 mod p.
    void (*addmul)(word* x, const word* y, size_t n, word c, word shifted, word p);
    // The same for a sum of products.
    void (*combine)(word* x, const word* const* y, const word* c, const word* shifted, size_t terms, size_t n, word p);
    // Residues modulo p, centred on 0, become residues modulo q. With a sign other than 0, they are added to x.
    void (*load)(double* x, const word* y, size_t n, word p, const Modulus& m, int sign);
    // Transform the first `used` values of x, which is destroyed, into block j, of `size` points, of an entry.
    void (*forward)(double* entry, size_t stride, double* x, size_t used, size_t size, size_t j, const Modulus& m);
    // Undo it, up to the factor `size`.
    void (*backward)(double* x, const double* entry, size_t stride, size_t size, size_t j, const Modulus& m);
    // The last level of a backward transform, from blocks 0 and 1 of n values each.
    void (*join)(double* x, const double* left, const double* right, size_t n);
    // C = A * B^t at the points of some lines.
    void (*multiply)(const Spectra& C, const Spectra& A, const Spectra& B, size_t begin, size_t end, const Modulus& m);
    // Recombine n values, whose residues are `gap` apart, into residues modulo p.
    void (*store)(word* x, const double* y, size_t gap, size_t n, const Recombination& crt);
};

#define KERNEL_INLINE static inline __attribute__((always_inline))

#if defined(__x86_64__)

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,fma")
#endif
namespace avx512 {
#define KERNEL_LANES 8
#define KERNEL_NAME "avx512"
#define KERNEL_FMA(a, b, c) _mm512_fmadd_pd(a, b, c)
#define KERNEL_MUL32(a, b) _mm512_mul_epu32(__m512i(a), __m512i(b))
#include "lanes.h"
}
#ifdef __clang__
#pragma clang attribute pop
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC pop_options
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
namespace avx2 {
#define KERNEL_LANES 4
#define KERNEL_NAME "avx2"
#define KERNEL_FMA(a, b, c) _mm256_fmadd_pd(a, b, c)
#define KERNEL_MUL32(a, b) _mm256_mul_epu32(__m256i(a), __m256i(b))
#include "lanes.h"
}
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

#endif

namespace baseline {
#define KERNEL_LANES 2
#if defined(__aarch64__)
#define KERNEL_NAME "neon"
#define KERNEL_FMA(a, b, c) vfmaq_f64(float64x2_t(c), float64x2_t(a), float64x2_t(b))
#define KERNEL_MUL32(a, b) vmull_u32(vmovn_u64(uint64x2_t(a)), vmovn_u64(uint64x2_t(b)))
#else
// Without the instruction, the C library emulates it: correct, and slow.
#define KERNEL_NAME "portable"
#define KERNEL_FMA(a, b, c) (V{__builtin_fma(a[0], b[0], c[0]), __builtin_fma(a[1], b[1], c[1])})
#define KERNEL_MUL32(a, b) ((a & 0xffffffff) * (b & 0xffffffff))
#endif
#include "lanes.h"
}

// The instruction sets that this processor has, the fastest first; null past the last.
inline const Simd* instruction_set(size_t index) {
#if defined(__x86_64__)
    const bool fma = __builtin_cpu_supports("fma");
    if (fma && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && !index--)
        return &avx512::simd;
    if (fma && __builtin_cpu_supports("avx2") && !index--) return &avx2::simd;
#endif
    return index ? nullptr : &baseline::simd;
}

}  // namespace kernel
