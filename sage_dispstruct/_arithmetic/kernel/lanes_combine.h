// Part of lanes.h: linear combinations of rows of residues modulo p, with one reduction for all the terms.
//
// The sums are exact in several words. Doubles estimate their quotient by p, and the remainder is then small enough
// to be computed from the lowest word.

// For 0 <= x < 2^52.
KERNEL_INLINE V natural_to_double(U x) { return V(x | U(all(0x1p52))) - 0x1p52; }

// For p < 2^31, four products fit a word.
class NarrowSum {
public:
    static constexpr size_t VECTORS = 4;

    NarrowSum(const word* c, size_t terms, word p) : c_(c), terms_(terms), p_(p), reciprocal_(1 / double(p)) {}

    template <size_t N>
    __attribute__((always_inline)) void add(U* x, const word* const* y, size_t at) const {
        U high[N] = {};
        for (size_t first = 0; first < terms_; first += 4) {
            U sum[N] = {};
            for (size_t t = first; t < first + 4 && t < terms_; t++)
                for (size_t v = 0; v < N; v++) sum[v] += mul32(read<U>(y[t] + at + v * W), U{} + c_[t]);
            for (size_t v = 0; v < N; v++) x[v] += sum[v], high[v] += sum[v] >> 32;
        }
        for (size_t v = 0; v < N; v++) {
            const V low = natural_to_double(x[v] - (high[v] << 32)) * reciprocal_;
            const U quotient = U(fused(natural_to_double(high[v]), all(0x1p32 * reciprocal_), low) + ROUNDER);
            const Halves centred = Halves(x[v] - mul32(quotient, U{} + p_)), raised = centred + Halves(U{} + p_);
            x[v] = U(centred < raised ? centred : raised) & 0xffffffff;
        }
    }

private:
    const word* c_;
    size_t terms_;
    word p_;
    double reciprocal_;
};

// For larger p, the halves of a residue meet the thirds of c and of c 2^32 mod p.
class WideSum {
public:
    static constexpr size_t VECTORS = 2;

    WideSum(const word* c, const word* shifted, size_t terms, word p)
        : terms_(terms), p_(p), bits_((66 - __builtin_clzll(p)) / 3), dropped_(bits_ > 14 ? bits_ - 14 : 0) {
        for (size_t j = 0; j < 3; j++) {
            weights_[j] = double(word(1) << (j * bits_ + dropped_)) / double(p);
            for (size_t t = 0; t < terms; t++) {
                thirds_[t][j] = c[t] >> j * bits_ & ((word(1) << bits_) - 1);
                thirds_[t][3 + j] = shifted[t] >> j * bits_ & ((word(1) << bits_) - 1);
            }
        }
    }

    template <size_t N>
    __attribute__((always_inline)) void add(U* x, const word* const* y, size_t at) const {
        U sum[N][3] = {};
        for (size_t t = 0; t < terms_; t++)
            for (size_t v = 0; v < N; v++) {
                const U low = read<U>(y[t] + at + v * W), high = low >> 32;
                for (size_t j = 0; j < 3; j++)
                    sum[v][j] += mul32(low, U{} + thirds_[t][j]) + mul32(high, U{} + thirds_[t][3 + j]);
            }
        for (size_t v = 0; v < N; v++) {
            U exact = {};
            V quotient = {};
            for (size_t j = 0; j < 3; j++) {
                exact += sum[v][j] << j * bits_;
                quotient = fused(natural_to_double(sum[v][j] >> dropped_), all(weights_[j]), quotient);
            }
            x[v] = positive(x[v] + positive(exact - to_integer(quotient) * p_, p_) - p_, p_);
        }
    }

private:
    size_t terms_;
    word p_;
    size_t bits_, dropped_;  // a sum is below 2^(38 + bits_), and a double takes 52 bits
    double weights_[3];
    word thirds_[MOST_TERMS][6];
};

// The last vector overlaps the one before it, so it is computed first.
template <class Sum>
KERNEL_INLINE void combine_all(word* x, const word* const* y, size_t n, const Sum& sum) {
    constexpr size_t N = Sum::VECTORS;
    U last = read<U>(x + n - W), part[N];
    if (n % W) sum.template add<1>(&last, y, n - W);
    size_t at = 0;
    for (; at + N * W <= n; at += N * W) {
        for (size_t v = 0; v < N; v++) part[v] = read<U>(x + at + v * W);
        sum.template add<N>(part, y, at);
        for (size_t v = 0; v < N; v++) write(x + at + v * W, part[v]);
    }
    for (; at + W <= n; at += W) {
        U one = read<U>(x + at);
        sum.template add<1>(&one, y, at);
        write(x + at, one);
    }
    if (n % W) write(x + n - W, last);
}

static void combine(word* x, const word* const* y, const word* c, const word* shifted, size_t terms, size_t n, word p) {
    if (p >> 31) return combine_all(x, y, n, WideSum(c, shifted, terms, p));
    combine_all(x, y, n, NarrowSum(c, terms, p));
}
