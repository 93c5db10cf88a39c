// Part of lanes.h: the loops that read or write residues modulo p, held in words.

// Three ways to compute x + c y, by the size of p.
struct Below31Bits {
    U c, share, p;
};
struct Below48Bits {
    V c;
    Prime m;
    word p;
};
struct Below63Bits {
    V ratio, shifted_ratio;
    word c, shifted, p;
};

// And x + y or x - y.
template <bool Subtract>
struct UnitScalar {
    word p;
};

template <bool Subtract>
KERNEL_INLINE U updated(U x, U y, const UnitScalar<Subtract>& k) {
    return positive(Subtract ? x - y : x + y - k.p, k.p);
}

KERNEL_INLINE U lower(U x, U p) {
    const Halves a = Halves(x), b = a - Halves(p);
    return U(a < b ? a : b);
}

KERNEL_INLINE U updated(U x, U y, const Below31Bits& k) {
    return lower(x + lower(mul32(y, k.c) - mul32(mul32(y, k.share) >> 32, k.p), k.p), k.p);
}

KERNEL_INLINE U updated(U x, U y, const Below48Bits& k) {
    return positive(to_integer(reduce(to_double(x) + times(to_double(y), k.c, k.m), k.m)), k.p);
}

KERNEL_INLINE U updated(U x, U y, const Below63Bits& k) {
    const U high = y >> 32, low = y & 0xffffffff;
    const U quotient = to_integer(fused(to_double(high), k.shifted_ratio, to_double(low) * k.ratio));
    return positive(x + positive(high * k.shifted + low * k.c - quotient * k.p, k.p) - k.p, k.p);
}

// Two ways to compute x y.
struct ProductBelow48Bits {
    Prime m;
    word p;
};
struct ProductBelow63Bits {
    V reciprocal;
    word p;
};

KERNEL_INLINE U updated(U x, U y, const ProductBelow48Bits& k) {
    return positive(to_integer(times(to_double(x), reduce(to_double(y), k.m), k.m)), k.p);
}

// The double nearest to any word.
KERNEL_INLINE V rounded(U x) { return fused(to_double(x >> 32), all(0x1p32), to_double(x & 0xffffffff)); }

// Horner's rule on the halves of y keeps each quotient short enough for a double.
KERNEL_INLINE U updated(U x, U y, const ProductBelow63Bits& k) {
    const U high = y >> 32, low = y & 0xffffffff;
    const V ratio = rounded(x) * k.reciprocal;
    const U first = positive(x * high - to_integer(to_double(high) * ratio) * k.p, k.p);
    const U quotient = to_integer(fused(rounded(first) * 0x1p32, k.reciprocal, to_double(low) * ratio));
    return positive((first << 32) + x * low - quotient * k.p, k.p);
}

// The last vector overlaps the one before it, so it is computed first.
template <class Scalar>
KERNEL_INLINE void update_all(word* x, const word* y, size_t n, const Scalar& k) {
    const U last = updated(read<U>(x + n - W), read<U>(y + n - W), k);
    for (size_t t = 0; t + W < n; t += W) write(x + t, updated(read<U>(x + t), read<U>(y + t), k));
    write(x + n - W, last);
}

static void add(word* x, const word* y, size_t n, word p, bool subtract) {
    subtract ? update_all(x, y, n, UnitScalar<true>{p}) : update_all(x, y, n, UnitScalar<false>{p});
}

static void mul(word* x, const word* y, size_t n, word p) {
    const double real = double(std::int64_t(p));
    if (p < DOUBLE_LIMIT) return update_all(x, y, n, ProductBelow48Bits{{all(real), all(1 / real)}, p});
    update_all(x, y, n, ProductBelow63Bits{all(1 / real), p});
}

static void addmul(word* x, const word* y, size_t n, word c, word shifted, word p) {
    if (!(p >> 31)) return update_all(x, y, n, Below31Bits{U{} + c, U{} + (c << 32) / p, U{} + p});
    const double reciprocal = 1 / double(std::int64_t(p)), real = double(std::int64_t(c));
    if (p < DOUBLE_LIMIT) {
        const Prime m = {all(double(std::int64_t(p))), all(reciprocal)};
        return update_all(x, y, n, Below48Bits{reduce(all(real), m), m, p});
    }
    const V shifted_ratio = all(double(std::int64_t(shifted)) * reciprocal);
    update_all(x, y, n, Below63Bits{all(real * reciprocal), shifted_ratio, c, shifted, p});
}

template <bool Large>
KERNEL_INLINE V loaded(U y, word p, Prime m) {
    const U centred = y - (U(I(y) > std::int64_t(p / 2)) & p);
    if (!Large) return to_double(centred);
    const V high = to_double((centred ^ word(1) << 63) >> 32) - 0x1p31;
    return reduce(high * 0x1p32, m) + to_double(centred & 0xffffffff);
}

// This fills whole vectors.
template <bool Large>
KERNEL_INLINE void load_all(double* x, const word* y, size_t n, word p, Prime m, int sign) {
    size_t t = 0;
    for (; !sign && t + W <= n; t += W) write(x + t, loaded<Large>(read<U>(y + t), p, m));
    for (; t + W <= n; t += W) write(x + t, fused(loaded<Large>(read<U>(y + t), p, m), all(sign), read<V>(x + t)));
    if (t == n) return;
    U part;
    for (size_t lane = 0; lane < W; lane++) part[lane] = t + lane < n ? y[t + lane] : 0;
    const V last = loaded<Large>(part, p, m);
    write(x + t, sign ? fused(last, all(sign), read<V>(x + t)) : last);
}

static void load(double* x, const word* y, size_t n, word p, const Modulus& m, int sign) {
    if (p < DOUBLE_LIMIT) return load_all<false>(x, y, n, p, prime_of(m), sign);
    load_all<true>(x, y, n, p, prime_of(m), sign);
}

// Count is 0 if the only prime is p.
template <size_t Count, bool Large>
KERNEL_INLINE U recombined(const double* y, size_t gap, const Recombination& crt, Prime p) {
    if (!Count) return positive(to_integer(times(read<V>(y), all(crt.scale[0]), p)), crt.p);
    V terms[Count + 1], multiples = all(0);
    for (size_t i = 0; i < Count; i++) {
        terms[i] = times(read<V>(y + i * gap), all(crt.scale[i]), {all(crt.q[i]), all(crt.reciprocal[i])});
        multiples = fused(terms[i], all(crt.reciprocal[i]), multiples);
    }
    terms[Count] = multiples + ROUNDER - ROUNDER;
    V sum = all(0);
    if (!Large) {
        for (size_t i = 0; i < Count; i++) sum += times(terms[i], all(double(crt.factor[i])), p);
        return positive(to_integer(reduce(fused(terms[Count], all(double(crt.factor[Count])), sum), p)), crt.p);
    }
    // The quotient is off by less than 1, so the difference is small although its terms overflow.
    U exact = {};
    for (size_t i = 0; i <= Count; i++) {
        sum = fused(terms[i], all(crt.ratio[i]), sum);
        exact += to_integer(terms[i]) * word(crt.factor[i]);
    }
    return positive(exact - to_integer(sum) * crt.p, crt.p);
}

// This may read one vector past the residues.
template <size_t Count, bool Large>
static void store_all(word* x, const double* y, size_t gap, size_t n, const Recombination& shared) {
    const Recombination crt = shared;
    const Prime p = {all(double(crt.p)), all(1 / double(crt.p))};
    size_t t = 0;
    for (; t + W <= n; t += W) write(x + t, recombined<Count, Large>(y + t, gap, crt, p));
    if (t == n) return;
    const U last = recombined<Count, Large>(y + t, gap, crt, p);
    for (size_t lane = 0; lane < W; lane++)
        if (t + lane < n) x[t + lane] = last[lane];
}

static void store(word* x, const double* y, size_t gap, size_t n, const Recombination& crt) {
    constexpr decltype(&store_all<0, false>) variants[2][MAX_PRIMES + 1] = {
        {store_all<0, false>, store_all<1, false>, store_all<2, false>, store_all<3, false>, store_all<4, false>},
        {nullptr, nullptr, store_all<2, true>, store_all<3, true>, store_all<4, true>}};
    variants[crt.p >= DOUBLE_LIMIT][crt.direct ? 0 : crt.count](x, y, gap, n, crt);
}
