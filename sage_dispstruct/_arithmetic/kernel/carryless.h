// Polynomials over GF(2), as strings of bits: the constant term is the lowest bit of the first word.
#pragma once

#include <utility>

#include "field.h"

namespace kernel {

typedef word Pair __attribute__((vector_size(16)));

inline bool has_carryless_instruction() {
#ifdef __x86_64__
    return __builtin_cpu_supports("pclmul");
#else
    return false;
#endif
}

// The product of two words. The instruction is written in assembly, so that no compiler flag is needed.
template <bool Instruction>
inline Pair carryless(word a, word b) {
#ifdef __x86_64__
    if (Instruction) {
        Pair x = {a, 0}, y = {b, 0};
        asm("pclmulqdq $0, %1, %0" : "+x"(x) : "x"(y));
        return x;
    }
#endif
    wide multiples[16] = {}, product = 0;
    for (int t = 1; t < 16; t++) multiples[t] = t % 2 ? multiples[t - 1] ^ a : multiples[t / 2] << 1;
    for (int shift = 60; shift >= 0; shift -= 4) product = product << 4 ^ multiples[b >> shift & 15];
    return Pair{word(product), word(product >> 64)};
}

inline void xor_words(word* x, const word* y, size_t n) {
    for (size_t j = 0; j < n; j++) x[j] ^= y[j];
}

// Read and add the 64 bits from a position on. Both touch the word after the one that holds it.
inline word bits_at(const word* x, size_t position) {
    return x[position / 64] >> position % 64 | x[position / 64 + 1] << 1 << (63 - position % 64);
}

inline void xor_at(word* x, size_t position, word bits) {
    x[position / 64] ^= bits << position % 64;
    x[position / 64 + 1] ^= bits >> 1 >> (63 - position % 64);
}

// The number of bits up to the highest one that is set, within n words.
inline size_t bit_length(const word* x, size_t n) {
    while (n && !x[n - 1]) n--;
    return n ? 64 * n - __builtin_clzll(x[n - 1]) : 0;
}

// The 2 n words of x become a * b, for factors of n > 0 words. N is n, or 0 if the compiler cannot know it.
template <bool Instruction, size_t N>
inline void schoolbook_bits(word* __restrict x, const word* a, const word* b, size_t n) {
    if (N) n = N;
    word carry = 0;
#pragma GCC unroll 16
    for (size_t power = 0; power < 2 * n - 1; power++) {
        Pair sum = {carry, 0};
        const size_t first = power < n ? 0 : power - n + 1, last = std::min(power + 1, n);
#pragma GCC unroll 8
        for (size_t i = first; i < last; i++) sum ^= carryless<Instruction>(a[i], b[power - i]);
        x[power] = sum[0];
        carry = sum[1];
    }
    x[2 * n - 1] = carry;
}

// Karatsuba's method halves factors down to this many words.
constexpr size_t BLOCK = 8;

// As schoolbook_bits, for n up to BLOCK or a multiple of it, with 4 n + 256 BLOCK words of scratch.
template <bool Instruction>
void karatsuba_bits(word* __restrict x, const word* a, const word* b, size_t n, word* __restrict scratch) {
    if (n == BLOCK) return schoolbook_bits<Instruction, BLOCK>(x, a, b, n);
    if (n < BLOCK) return schoolbook_bits<Instruction, 0>(x, a, b, n);
    if (n > 16 * BLOCK) progress(16 * n);
    const size_t high = n / BLOCK / 2 * BLOCK, low = n - high;
    word *a_sum = scratch, *b_sum = a_sum + low, *middle = b_sum + low, *rest = middle + 2 * low;
    for (size_t j = 0; j < high; j++) a_sum[j] = a[j] ^ a[low + j], b_sum[j] = b[j] ^ b[low + j];
    for (size_t j = high; j < low; j++) a_sum[j] = a[j], b_sum[j] = b[j];
    karatsuba_bits<Instruction>(middle, a_sum, b_sum, low, rest);
    karatsuba_bits<Instruction>(x, a, b, low, rest);
    karatsuba_bits<Instruction>(x + 2 * low, a + low, b + low, high, rest);
    xor_words(middle, x, 2 * low);
    xor_words(middle, x + 2 * low, 2 * high);
    xor_words(x + low, middle, n);
}

// The least length from n on that karatsuba_bits takes.
inline size_t karatsuba_length(size_t n) { return n <= BLOCK / 2 ? n : (n + BLOCK - 1) / BLOCK * BLOCK; }

}  // namespace kernel
