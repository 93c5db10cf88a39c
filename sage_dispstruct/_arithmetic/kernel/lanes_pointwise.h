// Part of lanes.h: matrix products at the points of a transform.
//
// A sum of products is kept exactly, as high + low. Starting from ANCHOR, the high part is rounded to multiples of
// 2^48, and the low part collects what that rounding drops. So TERMS products cost one reduction.

constexpr double ANCHOR = 0x1.8p100;
constexpr size_t TERMS = 32;

// R rows of A from row i times S rows of B from row j, with so many terms from the first, at some lines.
template <size_t R, size_t S>
KERNEL_INLINE void tile(const Spectra C, const Spectra A, const Spectra B, size_t i, size_t j, size_t first,
                        size_t terms, size_t begin, size_t end, Prime m) {
    for (size_t line = begin; line < end; line++)
        for (size_t lane = 0; lane < LINE; lane += W) {
            double* c = C.entry(i, j) + line * C.stride + lane;
            const double* a = A.entry(i, first) + line * A.stride + lane;
            const double* b = B.entry(j, first) + line * B.stride + lane;
            V high[R][S], low[R][S];
            for (size_t r = 0; r < R; r++)
                for (size_t s = 0; s < S; s++) {
                    high[r][s] = all(ANCHOR);
                    low[r][s] = first ? read<V>(c + r * C.row + s * C.column) : all(0);
                }
            for (size_t t = 0; t < terms; t++, a += A.column, b += B.column)
                for (size_t r = 0; r < R; r++)
                    for (size_t s = 0; s < S; s++) {
                        const V x = read<V>(a + r * A.row), y = read<V>(b + s * B.row);
                        const V next = fused(x, y, high[r][s]);
                        low[r][s] += fused(x, y, high[r][s] - next);
                        high[r][s] = next;
                    }
            for (size_t r = 0; r < R; r++)
                for (size_t s = 0; s < S; s++)
                    write(c + r * C.row + s * C.column, reduce(reduce(high[r][s] - ANCHOR, m) + low[r][s], m));
        }
}

static void multiply(const Spectra& C, const Spectra& A, const Spectra& B, size_t begin, size_t end,
                     const Modulus& modulus) {
    // The first cache holds TERMS lines of BAND rows of B while the rows of A go by, or CACHED lines of small matrices.
    constexpr size_t BAND = 8, CACHED = 256;
    const Prime m = prime_of(modulus);
    const size_t length = A.ncols, width = C.ncols, step = 1 + CACHED / ((C.nrows + width) * length + C.nrows * width);
    for (size_t line = begin, last; line < end; line = last) {
        last = line + step < end ? line + step : end;
        for (size_t first = 0; first < length; first += TERMS) {
            const size_t terms = length - first < TERMS ? length - first : TERMS;
            for (size_t band = 0; band < width; band += BAND)
                for (size_t i = 0; i < C.nrows; i += 2)
                    for (size_t j = band; j < band + BAND && j < width; j += 2)
                        if (i + 1 < C.nrows && j + 1 < width)
                            tile<2, 2>(C, A, B, i, j, first, terms, line, last, m);
                        else if (i + 1 < C.nrows)
                            tile<2, 1>(C, A, B, i, j, first, terms, line, last, m);
                        else if (j + 1 < width)
                            tile<1, 2>(C, A, B, i, j, first, terms, line, last, m);
                        else
                            tile<1, 1>(C, A, B, i, j, first, terms, line, last, m);
        }
    }
}
