// Products of polynomial matrices by transforms: each factor once, the matrices at every point, and back once.
#pragma once

#include <array>
#include <optional>

#include "job.h"
#include "threads.h"

namespace kernel {

// Estimates, in cycles.
inline double transform_cost(size_t size) { return size * (0.3 * __builtin_ctzll(size) + 1.2) + 70; }
inline double pointwise_cost(size_t size, size_t terms) { return size * (0.3 * terms + 0.6); }

// The outputs are cut into pieces of a given width, each taken from a product modulo x^size - 1. Factor a is
// transformed once; the pieces of the columns of b go through in panels, which stay in the cache.
//
// Data is slow to pass between cores. So threads share the batches, or the panels if the columns divide evenly enough;
// else each takes some parts, which are primes or halves of their points, from the first transform to the last.
class Convolution {
public:
    using Overlaps = std::array<Overlap, 2>;

    Convolution(const Job& job, size_t size, size_t piece, const Overlaps& overlaps, const PrimeSet& primes,
                const WordPrime& field)
        : job_(job), size_(size), piece_(piece), pieces_((job.width() - 1) / piece + 1), overlaps_(overlaps),
          primes_(primes), F_(field), simd_(*field.simd), crt_(primes.recombination(size)) {
        for (size_t i = 0; i < primes.count; i++) moduli_[i] = primes[i].modulus(size);
        const size_t columns = job.b.count * pieces_, rows = job.a.count;
        const size_t cached = PANEL_POINTS / (size * (job.terms + rows * primes.count));
        // Each panel reads all the transforms of a, which pays only if they serve several columns.
        panels_ = (columns - 1) / std::max(cached, std::min<size_t>(rows, 40)) + 1;
        if (const size_t threads = thread_count; shares_columns(columns, threads))
            panels_ = std::min(columns, (panels_ + threads - 1) / threads * threads);
        panel_ = (columns - 1) / panels_ + 1;
    }

    static double cost(const Job& job, size_t size, size_t pieces, const PrimeSet& primes) {
        const double rows = job.a.count, columns = double(job.b.count) * pieces;
        const double share = !job.a.kept ? 1 : job.known(size, primes) ? 0.25 : job.a.kept->share;
        const double transforms = share * rows * job.terms + columns * (job.terms + rows);
        const double points = rows * columns * pointwise_cost(size, job.terms);
        return 1500 + job.batches * primes.count * (transforms * transform_cost(size) + points);
    }

    void run() const {
        const double cycles = cost(job_, size_, pieces_, primes_);
        const size_t entries = job_.a.count * job_.terms;
        if (job_.batches > 1)
            return share(job_.batches, cycles, [&](size_t begin, size_t end) {
                const Transforms A(entries, size_, primes_.count);
                const Workspace space(*this, primes_.count);
                for (size_t item = begin; item < end; item++) {
                    transform_rows(A, item);
                    for (size_t panel = 0; panel < panels_; panel++) run_panel({&A}, space, item, panel);
                }
            });
        Known known = job_.known(size_, primes_);
        if (const size_t threads = thread_count; shares_parts(threads, cycles))
            return run_parts(known, threads, cycles);
        std::optional<Transforms> fresh;
        if (!known) {
            transform_rows(fresh.emplace(entries, size_, primes_.count), 0);
            known = keep(*fresh);
        }
        share(panels_, cycles, [&](size_t begin, size_t end) {
            const Workspace space(*this, primes_.count);
            for (size_t panel = begin; panel < end; panel++) run_panel(known, space, 0, panel);
        });
    }

private:
    static constexpr size_t PANEL_POINTS = 1 << 14, CACHED_POINTS = 1 << 18;

    struct Workspace {
        Transforms B, C;

        Workspace(const Convolution& c, size_t primes)
            : B(c.panel_ * c.job_.terms, c.size_, 1), C(c.job_.a.count * c.panel_, c.size_, primes) {}
    };

    // All the points of a transform, or those modulo x^size - 1 or x^size + 1 for half the size.
    struct Block {
        size_t number, size;
    };

    const Job job_;
    const size_t size_, piece_, pieces_;
    const Overlaps& overlaps_;
    const PrimeSet& primes_;
    const WordPrime& F_;
    const Simd& simd_;
    const Recombination crt_;
    Modulus moduli_[MAX_PRIMES];
    size_t panel_, panels_;

    Block whole() const { return {0, size_}; }
    // Rounding up gives a spare column to the caller's thread, which starts first.
    size_t first_of(size_t panel) const { return (job_.b.count * pieces_ * panel + panels_ - 1) / panels_; }
    size_t columns_of(size_t panel) const { return first_of(panel + 1) - first_of(panel); }
    static bool divides_evenly(size_t count, size_t threads) { return count % threads == 0 || count >= 3 * threads; }

    // If threads do not share an outer loop, they share the inner ones.
    template <class Body>
    static void share(size_t count, double cycles, const Body& body) {
        parallel_for(count, divides_evenly(count, thread_count) ? cycles : 0, body);
    }

    // Every thread then reads all the transforms of a. With one column each, that pays only if they stay in the cache.
    bool shares_columns(size_t columns, size_t threads) const {
        const bool is_cached = job_.a.count * job_.terms * size_ * primes_.count <= CACHED_POINTS;
        return job_.batches == 1 && divides_evenly(columns, threads) && (columns > threads || is_cached);
    }

    // The threads take as many whole primes each, and the same number of halves of the others.
    bool shares_parts(size_t threads, double cycles) const {
        const size_t halves = 2 * (primes_.count % threads);
        if (!is_worth_sharing(cycles) || divides_evenly(panels_, threads)) return false;
        return !halves || (halves % threads == 0 && size_ >= 4 * LINE);
    }

    // Room for the coefficients of one entry; short ones reuse the same memory.
    class Scratch {
    public:
        explicit Scratch(size_t size) : large_(size > SMALL ? new Buffer(size) : nullptr) {}
        double* data() { return large_ ? large_->data() : small_; }

    private:
        static constexpr size_t SMALL = 2048;
        alignas(64) double small_[SMALL];
        std::unique_ptr<Buffer> large_;
    };

    bool will_keep() const { return job_.a.kept && job_.a.kept->has_room(); }

    Known keep(Transforms& A) const {
        return will_keep() ? job_.a.kept->add(job_.a, job_.terms, size_, primes_, std::move(A)) : Known{&A};
    }

    // A polynomial may be up to twice as long as the whole transform.
    void transform(double* entry, size_t stride, double* x, const word* f, size_t length, size_t prime,
                   Block block) const {
        int sign = 0;
        for (size_t at = 0; at < length; at += block.size, sign = block.number && sign >= 0 ? -1 : 1)
            simd_.load(x, f + at, std::min(length - at, block.size), crt_.p, moduli_[prime], sign);
        simd_.forward(entry, stride, x, std::min(length, block.size), block.size, block.number, moduli_[prime]);
    }

    // Call step(i, j, scratch) for the entries of a matrix, each of which takes so many transforms.
    template <class Step>
    void for_entries(size_t nrows, size_t ncols, size_t transforms, const Step& step) const {
        const size_t cycles = size_t(transforms * transform_cost(size_)), group = 1 + (1 << 16) / cycles;
        parallel_for(nrows * ncols, double(nrows * ncols) * cycles, [&](size_t begin, size_t end) {
            Scratch scratch(transforms * size_ + LINE);
            for (size_t index = begin, i = begin / ncols, j = begin % ncols; index < end;) {
                const size_t last = std::min(end, index + group);
                progress((last - index) * cycles);
                for (; index < last; index++) {
                    step(i, j, scratch.data());
                    if (++j == ncols) i++, j = 0;
                }
            }
        });
    }

    void transform_rows(const Transforms& A, size_t item) const {
        for (size_t prime = 0; prime < primes_.count; prime++)
            transform_rows(A.view(prime, job_.a.count, job_.terms), item, prime, whole());
    }

    void transform_rows(const Spectra& A, size_t item, size_t prime, Block block) const {
        for_entries(A.nrows, A.ncols, 1, [&](size_t i, size_t t, double* x) {
            transform(A.entry(i, t), A.stride, x, job_.a.entry(item, i, t), job_.a.length, prime, block);
        });
    }

    // The outputs of one piece, and the first coefficient of b that reaches them.
    struct Piece {
        size_t column, start, stop, from;
    };

    Piece piece(size_t number) const {
        const size_t start = job_.start + number % pieces_ * piece_;
        const size_t from = start - std::min(start, job_.a.length - 1);
        return {number / pieces_, start, std::min(start + piece_, job_.stop), from};
    }

    void multiply_panel(const Spectra& C, const Spectra& A, const Workspace& space, size_t item, size_t panel,
                        size_t prime, Block block) const {
        const Spectra B = space.B.view(0, C.ncols, job_.terms);
        const size_t column = first_of(panel);
        for_entries(B.nrows, B.ncols, 1, [&](size_t j, size_t t, double* x) {
            const Piece part = piece(column + j);
            const size_t stop = pieces_ > 1 ? std::min(part.stop, job_.b.length) : job_.b.length;
            const word* f = job_.b.entry(item, part.column, t) + part.from;
            transform(B.entry(j, t), B.stride, x, f, stop - part.from, prime, block);
        });
        const size_t lines = block.size / LINE, first = block.number * lines;
        const size_t cycles = size_t(C.nrows * C.ncols * pointwise_cost(LINE, A.ncols)), group = 1 + (1 << 16) / cycles;
        parallel_for(lines, double(lines) * cycles, [&](size_t begin, size_t end) {
            for (size_t line = begin; line < end; line += group) {
                const size_t last = std::min(end, line + group);
                progress((last - line) * cycles);
                simd_.multiply(C, A, B, first + line, first + last, moduli_[prime]);
            }
        });
    }

    void run_panel(Known A, const Workspace& space, size_t item, size_t panel) const {
        const size_t rows = job_.a.count, first = first_of(panel), columns = columns_of(panel);
        for (size_t prime = 0; prime < primes_.count; prime++)
            multiply_panel(space.C.view(prime, rows, columns), A.view(prime, rows, job_.terms), space, item, panel,
                           prime, whole());
        for_entries(rows, columns, primes_.count, [&](size_t i, size_t j, double* x) {
            for (size_t prime = 0; prime < primes_.count; prime++) {
                const Spectra C = space.C.view(prime, rows, columns);
                simd_.backward(x + prime * size_, C.entry(i, j), C.stride, size_, 0, moduli_[prime]);
            }
            store(x, item, i, first + j);
        });
    }

    void run_parts(Known known, size_t threads, double cycles) const {
        const size_t rows = job_.a.count, columns = job_.b.count * pieces_, entries = rows * columns;
        const size_t wholes = primes_.count / threads * threads, parts = 2 * primes_.count - wholes, half = size_ / 2;
        std::optional<Transforms> to_keep;
        if (!known && will_keep()) to_keep.emplace(rows * job_.terms, size_, primes_.count);
        // The results of one part lie together, as a core also fetches the neighbours of the lines that it writes.
        const Buffer results(primes_.count * entries * size_);
        auto result = [&](size_t prime, Block block, size_t i, size_t j) {
            return results.data() + prime * entries * size_ + (block.number * entries + i * columns + j) * block.size;
        };
        parallel_for(threads, cycles, [&](size_t begin, size_t end) {
            const Workspace space(*this, 1);
            std::optional<Transforms> own;
            if (!known && !to_keep) own.emplace(rows * job_.terms, size_, 1);
            const Known source = known ? known : Known{own ? &*own : &*to_keep};
            for (size_t part = 0; part < parts; part++) {
                if (part % threads < begin || part % threads >= end) continue;
                const size_t prime = part < wholes ? part : (part + wholes) / 2;
                const Block block = part < wholes ? whole() : Block{(part - wholes) % 2, half};
                const Spectra A = source.view(own ? 0 : prime, rows, job_.terms);
                if (!known) transform_rows(A, 0, prime, block);
                for (size_t panel = 0; panel < panels_; panel++) {
                    const Spectra C = space.C.view(0, rows, columns_of(panel));
                    const size_t first = first_of(panel);
                    multiply_panel(C, A, space, 0, panel, prime, block);
                    for_entries(rows, C.ncols, 1, [&](size_t i, size_t j, double*) {
                        simd_.backward(result(prime, block, i, first + j), C.entry(i, j), C.stride, block.size,
                                       block.number, moduli_[prime]);
                    });
                }
            }
        });
        if (to_keep) keep(*to_keep);
        for_entries(rows, columns, primes_.count, [&](size_t i, size_t j, double* x) {
            for (size_t prime = 0; prime < primes_.count; prime++)
                if (prime < wholes)
                    std::copy_n(result(prime, whole(), i, j), size_, x + prime * size_);
                else
                    simd_.join(x + prime * size_, result(prime, {0, half}, i, j), result(prime, {1, half}, i, j), half);
            store(x, 0, i, j);
        });
    }

    // Write one piece of row i, from its cyclic product modulo each prime.
    void store(const double* x, size_t item, size_t i, size_t number) const {
        const Piece part = piece(number);
        const size_t offset = part.start - part.from, count = part.stop - part.start;
        const size_t straight = std::min(count, size_ - offset);
        word* out = job_.entry(item, i, part.column) + (part.start - job_.start);
        simd_.store(out, x + offset, size_, straight, crt_);
        if (straight < count) simd_.store(out + straight, x, size_, count - straight, crt_);
        for (const Overlap& overlap : overlaps_) {
            if (!overlap.count) continue;
            const size_t output = (item * job_.a.count + i) * job_.b.count + number;
            const word* extra = &overlap.coefficients[output * overlap.count];
            F_.subtract(out + overlap.at, extra, std::min(overlap.count, count - overlap.at));
            std::copy_n(extra, overlap.beyond, out + count);
        }
    }
};

}  // namespace kernel
