// Part of lanes.h: matrix products at the points of a transform.
//
// A sum of products is kept exactly, as high + low. Starting from ANCHOR, the high part is rounded to multiples of
// 2^48, and the low part collects what that rounding drops. So TERMS products cost one reduction.

constexpr double ANCHOR = 0x1.8p100;
constexpr size_t TERMS = 32;

// R rows of a times S rows of b; rows are `length` lines long, and those of c `width` lines.
template <size_t R, size_t S>
KERNEL_INLINE void tile(double* c, const double* a, const double* b, size_t length, size_t width, size_t terms,
                        bool accumulate, Prime m) {
    for (size_t lane = 0; lane < LINE; lane += W) {
        V high[R][S], low[R][S];
        for (size_t i = 0; i < R; i++)
            for (size_t j = 0; j < S; j++) {
                high[i][j] = all(ANCHOR);
                low[i][j] = accumulate ? read<V>(c + (i * width + j) * LINE + lane) : all(0);
            }
        for (size_t t = 0; t < terms; t++)
            for (size_t i = 0; i < R; i++)
                for (size_t j = 0; j < S; j++) {
                    const V x = read<V>(a + (i * length + t) * LINE + lane);
                    const V y = read<V>(b + (j * length + t) * LINE + lane);
                    const V next = fused(x, y, high[i][j]);
                    low[i][j] += fused(x, y, high[i][j] - next);
                    high[i][j] = next;
                }
        for (size_t i = 0; i < R; i++)
            for (size_t j = 0; j < S; j++)
                write(c + (i * width + j) * LINE + lane, reduce(reduce(high[i][j] - ANCHOR, m) + low[i][j], m));
    }
}

static void multiply(const Spectra& C, const Spectra& A, const Spectra& B, size_t line, const Modulus& modulus) {
    // TERMS lines of this many rows of B stay in the first cache while the rows of A go by.
    constexpr size_t BAND = 8;
    const Prime m = prime_of(modulus);
    const size_t length = A.ncols, width = C.ncols;
    for (size_t first = 0; first < length; first += TERMS) {
        const size_t terms = length - first < TERMS ? length - first : TERMS;
        for (size_t band = 0; band < width; band += BAND)
            for (size_t i = 0; i < C.nrows; i += 2)
                for (size_t j = band; j < band + BAND && j < width; j += 2) {
                    double* c = C.entry(i, j) + line * C.stride;
                    const double *a = A.entry(i, first) + line * A.stride, *b = B.entry(j, first) + line * B.stride;
                    if (i + 1 < C.nrows && j + 1 < width)
                        tile<2, 2>(c, a, b, length, width, terms, first, m);
                    else if (i + 1 < C.nrows)
                        tile<2, 1>(c, a, b, length, width, terms, first, m);
                    else if (j + 1 < width)
                        tile<1, 2>(c, a, b, length, width, terms, first, m);
                    else
                        tile<1, 1>(c, a, b, length, width, terms, first, m);
                }
    }
}
