// Part of lanes.h: number-theoretic transforms.
//
// Block j of size n lies at offset j * n. Passes of radix 4 split the blocks, depth first, down to pairs of vectors,
// which are finished in registers. The order of the points depends on the number of lanes, and does not matter.

// Blocks of this size fit the first cache.
constexpr size_t CACHED = 1024;
// Going forward, values grow by about q / 2 at each level; 18 levels stay below 2^52.
constexpr size_t UNREDUCED = 1 << 18;
// So many pairs of vectors are finished together, which hides the latency of each.
constexpr size_t PAIRS = W == 4 ? 2 : 4;

#ifdef __clang__
#define KERNEL_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define KERNEL_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, I{__VA_ARGS__})
#endif

// Interleave two vectors, and undo that.
KERNEL_INLINE void zip(V& a, V& b) {
#if KERNEL_LANES == 8
    const V low = KERNEL_SHUFFLE(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
    b = KERNEL_SHUFFLE(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
#elif KERNEL_LANES == 4
    const V low = KERNEL_SHUFFLE(a, b, 0, 4, 1, 5);
    b = KERNEL_SHUFFLE(a, b, 2, 6, 3, 7);
#else
    const V low = KERNEL_SHUFFLE(a, b, 0, 2);
    b = KERNEL_SHUFFLE(a, b, 1, 3);
#endif
    a = low;
}

KERNEL_INLINE void unzip(V& a, V& b) {
#if KERNEL_LANES == 8
    const V even = KERNEL_SHUFFLE(a, b, 0, 2, 4, 6, 8, 10, 12, 14);
    b = KERNEL_SHUFFLE(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
#elif KERNEL_LANES == 4
    const V even = KERNEL_SHUFFLE(a, b, 0, 2, 4, 6);
    b = KERNEL_SHUFFLE(a, b, 1, 3, 5, 7);
#else
    const V even = KERNEL_SHUFFLE(a, b, 0, 2);
    b = KERNEL_SHUFFLE(a, b, 1, 3);
#endif
    a = even;
}

// The first `count` values, repeated to fill a vector.
KERNEL_INLINE V repeated(const double* x, size_t count) {
    if (count == 1) return all(*x);
    const V v = read<V>(x);
#if KERNEL_LANES == 8
    if (count == 2) return KERNEL_SHUFFLE(v, v, 0, 1, 0, 1, 0, 1, 0, 1);
    if (count == 4) return KERNEL_SHUFFLE(v, v, 0, 1, 2, 3, 0, 1, 2, 3);
#elif KERNEL_LANES == 4
    if (count == 2) return KERNEL_SHUFFLE(v, v, 0, 1, 0, 1);
#endif
    return v;
}

#undef KERNEL_SHUFFLE

KERNEL_INLINE void split(V& a, V& b, V root, Prime m) {
    const V product = times(b, root, m);
    b = a - product;
    a += product;
}

KERNEL_INLINE void merge(V& a, V& b, V inverse_root, Prime m) {
    const V difference = a - b;
    a += b;
    b = times(difference, inverse_root, m);
}

// Where the points from an offset on lie in an entry of a spectrum.
KERNEL_INLINE size_t place(size_t offset, size_t stride) { return offset / LINE * stride + offset % LINE; }

template <bool Reduce>
KERNEL_INLINE void split4(double* x, const double* source, size_t n, size_t j, const double* roots, Prime m) {
    const V outer = all(roots[j]), left = all(roots[2 * j]), right = all(roots[2 * j + 1]);
    for (size_t t = 0; t < n / 4; t += W) {
        V v[4];
        for (size_t k = 0; k < 4; k++) v[k] = read<V>(source + t + k * (n / 4));
        split(v[0], v[2], outer, m), split(v[1], v[3], outer, m);
        split(v[0], v[1], left, m), split(v[2], v[3], right, m);
        for (size_t k = 0; k < 4; k++) write(x + t + k * (n / 4), Reduce ? reduce(v[k], m) : v[k]);
    }
}

KERNEL_INLINE void merge4(double* x, size_t n, size_t j, const double* roots, Prime m) {
    const V outer = all(roots[j]), left = all(roots[2 * j]), right = all(roots[2 * j + 1]);
    for (size_t t = 0; t < n / 4; t += W) {
        V v[4];
        for (size_t k = 0; k < 4; k++) v[k] = read<V>(x + t + k * (n / 4));
        merge(v[0], v[1], left, m), merge(v[2], v[3], right, m);
        merge(v[0], v[2], outer, m), merge(v[1], v[3], outer, m);
        v[0] = reduce(v[0], m);
        for (size_t k = 0; k < 4; k++) write(x + t + k * (n / 4), v[k]);
    }
}

// Finish N pairs of vectors, the first of which is block j.
template <size_t N>
KERNEL_INLINE void split_pairs(double* entry, size_t stride, const double* x, size_t j, const double* roots, Prime m) {
    V a[N], b[N];
    for (size_t k = 0; k < N; k++) a[k] = read<V>(x + 2 * k * W), b[k] = read<V>(x + (2 * k + 1) * W);
#pragma GCC unroll 4
    for (size_t count = 1; count <= W; count *= 2)
        for (size_t k = 0; k < N; k++) {
            if (count > 1) zip(a[k], b[k]);
            split(a[k], b[k], repeated(roots + (j + k) * count, count), m);
        }
    for (size_t k = 0; k < N; k++) {
        write(entry + place(2 * (j + k) * W, stride), reduce(a[k], m));
        write(entry + place((2 * (j + k) + 1) * W, stride), reduce(b[k], m));
    }
}

template <size_t N>
KERNEL_INLINE void merge_pairs(double* x, const double* entry, size_t stride, size_t j, const double* roots, Prime m) {
    V a[N], b[N];
    for (size_t k = 0; k < N; k++) {
        a[k] = read<V>(entry + place(2 * (j + k) * W, stride));
        b[k] = read<V>(entry + place((2 * (j + k) + 1) * W, stride));
    }
#pragma GCC unroll 4
    for (size_t count = W; count; count /= 2)
        for (size_t k = 0; k < N; k++) {
            merge(a[k], b[k], repeated(roots + (j + k) * count, count), m);
            if (count > 1) unzip(a[k], b[k]);
        }
    for (size_t k = 0; k < N; k++) write(x + 2 * k * W, reduce(a[k], m)), write(x + (2 * k + 1) * W, b[k]);
}

// Transform block j, which is read from source and worked on in x.
static void split_block(double* entry, size_t stride, double* x, const double* source, size_t n, size_t j,
                        const Modulus& modulus) {
    const Prime m = prime_of(modulus);
    const double* roots = modulus.roots;
    if (n > CACHED) {
        if (n > UNREDUCED)
            progress(n), split4<true>(x, source, n, j, roots, m);
        else
            split4<false>(x, source, n, j, roots, m);
        for (size_t k = 0; k < 4; k++)
            split_block(entry, stride, x + k * (n / 4), x + k * (n / 4), n / 4, 4 * j + k, modulus);
        return;
    }
    size_t size = n, blocks = 1;
    if (__builtin_ctzll(n / (2 * W)) % 2) {
        for (size_t t = 0; t < n / 2; t += W) {
            V a = read<V>(source + t), b = read<V>(source + n / 2 + t);
            split(a, b, all(roots[j]), m);
            write(x + t, a), write(x + n / 2 + t, b);
        }
        size /= 2, blocks *= 2, source = x;
    }
    for (; size > 2 * W; size /= 4, blocks *= 4, source = x)
        for (size_t k = 0; k < blocks; k++)
            split4<false>(x + k * size, source + k * size, size, j * blocks + k, roots, m);
    if (blocks < PAIRS)
        for (size_t k = 0; k < blocks; k++) split_pairs<1>(entry, stride, source + k * size, j * blocks + k, roots, m);
    else
        for (size_t k = 0; k < blocks; k += PAIRS)
            split_pairs<PAIRS>(entry, stride, source + k * size, j * blocks + k, roots, m);
}

static void merge_block(double* x, const double* entry, size_t stride, size_t n, size_t j, const Modulus& modulus) {
    const Prime m = prime_of(modulus);
    const double* roots = modulus.inverse_roots;
    if (n > CACHED) {
        for (size_t k = 0; k < 4; k++) merge_block(x + k * (n / 4), entry, stride, n / 4, 4 * j + k, modulus);
        if (n > UNREDUCED) progress(n);
        return merge4(x, n, j, roots, m);
    }
    size_t size = 2 * W, blocks = n / size;
    if (blocks < PAIRS)
        for (size_t k = 0; k < blocks; k++) merge_pairs<1>(x + k * size, entry, stride, j * blocks + k, roots, m);
    else
        for (size_t k = 0; k < blocks; k += PAIRS)
            merge_pairs<PAIRS>(x + k * size, entry, stride, j * blocks + k, roots, m);
    while (blocks >= 4) {
        size *= 4, blocks /= 4;
        for (size_t k = 0; k < blocks; k++) merge4(x + k * size, size, j * blocks + k, roots, m);
    }
    for (size_t t = 0; blocks == 2 && t < n / 2; t += W) {
        V a = read<V>(x + t), b = read<V>(x + n / 2 + t);
        merge(a, b, all(roots[j]), m);
        write(x + t, a), write(x + n / 2 + t, b);
    }
}

// A polynomial is its own remainder in every block that is long enough, so the levels above those are skipped.
static void forward(double* entry, size_t stride, double* x, size_t used, size_t size, size_t block,
                    const Modulus& modulus) {
    size_t n = size;
    while (n / 2 >= used && n / 2 >= 2 * W * PAIRS) n /= 2;
    for (size_t t = (used + W - 1) / W * W; t < n; t += W) write(x + t, all(0));
    for (size_t j = size / n; j--;) split_block(entry, stride, j ? x + n : x, x, n, block * (size / n) + j, modulus);
}

static void backward(double* x, const double* entry, size_t stride, size_t size, size_t block, const Modulus& modulus) {
    merge_block(x, entry, stride, size, block, modulus);
}

static void join(double* x, const double* left, const double* right, size_t n) {
    for (size_t t = 0; t < n; t += W) {
        const V a = read<V>(left + t), b = read<V>(right + t);
        write(x + t, a + b), write(x + n + t, a - b);
    }
}
