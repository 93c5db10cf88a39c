// Products of polynomial matrices by transforms: each factor once, the matrices at every point, and back once.
#pragma once

#include "buffer.h"
#include "threads.h"
#include "transform_prime.h"

namespace kernel {

// The spectra of a matrix modulo each prime of a set.
class Transforms {
public:
    // An odd number of lines in a stride spreads one entry over the whole cache.
    Transforms(size_t entries, size_t size, size_t primes)
        : stride_((entries | 1) * LINE), span_(stride_ * (size / LINE)), buffer_(span_ * primes) {}

    Spectra view(size_t prime, size_t nrows, size_t ncols) const {
        return {buffer_.data() + prime * span_, stride_, nrows, ncols};
    }

private:
    size_t stride_, span_;
    Buffer buffer_;
};

struct KeptTransforms;

// One factor of a Job. Its entries have a number in the batch, a row or column of the product, and a term.
struct Side {
    const word* data;
    size_t length, count;       // of each entry, and of the rows or columns
    size_t batch, outer, term;  // strides
    size_t out;                 // the stride of those rows or columns in the product
    KeptTransforms* kept;

    const word* entry(size_t item, size_t i, size_t t) const { return data + item * batch + i * outer + t * term; }
};

// What a factor of many products remembers. It keeps its place in memory, so its data identify a part of it.
struct KeptTransforms {
    static constexpr size_t MOST = 3;

    struct Item {
        Side side;
        size_t terms, size;
        const PrimeSet* primes;
        Transforms transforms;
    };

    Shelf<Item> items;
};

// Coefficients start to stop - 1 of a batch of matrix products.
struct Job {
    Side a, b;
    size_t batches, terms, start, stop;
    word* out;
    size_t out_batch;

    word* entry(size_t item, size_t i, size_t j) const { return out + item * out_batch + i * a.out + j * b.out; }
    size_t width() const { return stop - start; }
    size_t length() const { return a.length + b.length - 1; }
    double outputs() const { return double(batches) * a.count * b.count; }
};

// Estimates, in cycles.
inline double transform_cost(size_t size) { return size * (0.3 * __builtin_ctzll(size) + 1.2) + 70; }
inline double pointwise_cost(size_t size, size_t terms) { return size * (0.3 * terms + 0.6); }

// The outputs are cut into pieces of a given width, each taken from a product modulo x^size - 1. Factor a is
// transformed once; the pieces of the columns of b go through in panels, which stay in the cache.
class Convolution {
public:
    Convolution(const Job& job, size_t size, size_t piece, const PrimeSet& primes, const WordPrime& field)
        : job_(job), size_(size), piece_(piece), pieces_((job.width() - 1) / piece + 1), primes_(primes),
          simd_(*field.simd), crt_(primes.recombination(size)),
          by_primes_(thread_count > 1 && primes.count % thread_count == 0) {
        for (size_t i = 0; i < primes.count; i++) moduli_[i] = primes[i].modulus(size);
        const size_t columns = job.b.count * pieces_, rows = job.a.count;
        const size_t cached = PANEL_POINTS / (size * (job.terms + rows * primes.count));
        // Each panel reads all the transforms of a, which pays only if they serve several columns.
        panels_ = (columns - 1) / std::max(cached, std::min<size_t>(rows, 40)) + 1;
        panel_ = (columns - 1) / panels_ + 1;
        panels_ = (columns - 1) / panel_ + 1;
    }

    static double cost(const Job& job, size_t size, size_t pieces, size_t primes) {
        const double rows = job.a.count, columns = double(job.b.count) * pieces;
        const double transforms = (job.a.kept ? 0.25 : 1) * rows * job.terms + columns * (job.terms + rows);
        const double points = rows * columns * pointwise_cost(size, job.terms);
        return 1500 + job.batches * primes * (transforms * transform_cost(size) + points);
    }

    void run() const {
        const double cycles = cost(job_, size_, pieces_, primes_.count);
        const size_t entries = job_.a.count * job_.terms;
        if (job_.batches > 1)
            return share(job_.batches, cycles, [&](size_t begin, size_t end) {
                const Transforms A(entries, size_, primes_.count);
                const Workspace space(*this);
                for (size_t item = begin; item < end; item++) {
                    transform_rows(A, item);
                    for (size_t panel = 0; panel < panels_; panel++) run_panel(A, space, item, panel);
                }
            });
        std::unique_ptr<Transforms> fresh;
        const Transforms* A = find_kept();
        if (!A) {
            fresh.reset(new Transforms(entries, size_, primes_.count));
            transform_rows(*fresh, 0);
            A = keep(*fresh);
        }
        share(panels_, cycles, [&](size_t begin, size_t end) {
            const Workspace space(*this);
            for (size_t panel = begin; panel < end; panel++) run_panel(*A, space, 0, panel);
        });
    }

private:
    static constexpr size_t PANEL_POINTS = 1 << 14;

    struct Workspace {
        Transforms B, C;

        explicit Workspace(const Convolution& c)
            : B(c.panel_ * c.job_.terms, c.size_, c.by_primes_ ? c.primes_.count : 1), C(c.job_.a.count * c.panel_, c.size_, c.primes_.count) {}
    };

    const Job job_;
    const size_t size_, piece_, pieces_;
    const PrimeSet& primes_;
    const Simd& simd_;
    const Recombination crt_;
    // Threads that take a prime each hand over nothing until the end.
    const bool by_primes_;
    Modulus moduli_[MAX_PRIMES];
    size_t panel_, panels_;

    // Threads share an outer loop only if it divides evenly enough; otherwise they share the inner ones.
    template <class Body>
    static void share(size_t count, double cycles, const Body& body) {
        parallel_for(count, count % thread_count == 0 || count >= 4 * thread_count ? cycles : 0, body);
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

    const Transforms* find_kept() const {
        const Side& a = job_.a;
        const auto* item = !a.kept ? nullptr : a.kept->items.find([&](const KeptTransforms::Item& known) {
            const Side& s = known.side;
            return s.data == a.data && s.length == a.length && s.count == a.count && s.outer == a.outer &&
                   s.term == a.term && known.terms == job_.terms && known.size == size_ && known.primes == &primes_;
        });
        return item ? &item->transforms : nullptr;
    }

    const Transforms* keep(Transforms& A) const {
        if (!job_.a.kept || job_.a.kept->items.size() >= KeptTransforms::MOST) return &A;
        return &job_.a.kept->items.add({job_.a, job_.terms, size_, &primes_, std::move(A)})->transforms;
    }

    // A polynomial may be up to twice as long as the transform.
    void transform(double* entry, size_t stride, double* x, const word* f, size_t length, size_t prime) const {
        const size_t used = std::min(length, size_);
        simd_.load(x, f, used, crt_.p, moduli_[prime], false);
        if (length > size_) simd_.load(x, f + size_, length - size_, crt_.p, moduli_[prime], true);
        simd_.forward(entry, stride, x, used, size_, moduli_[prime]);
    }

    // Call step(index, scratch) for so many entries, each of which takes so many transforms.
    template <class Step>
    void for_entries(size_t count, size_t transforms, const Step& step) const {
        const size_t cycles = size_t(transforms * transform_cost(size_)), group = 1 + (1 << 16) / cycles;
        parallel_for(count, double(count) * cycles, [&](size_t begin, size_t end) {
            Scratch scratch(transforms * size_ + LINE);
            for (size_t index = begin; index < end;) {
                const size_t last = std::min(end, index + group);
                progress((last - index) * cycles);
                for (; index < last; index++) step(index, scratch.data());
            }
        });
    }

    void transform_rows(const Transforms& A, size_t item) const {
        const size_t rows = job_.a.count, terms = job_.terms;
        for_entries(primes_.count * rows * terms, 1, [&](size_t index, double* x) {
            const size_t prime = index / terms / rows, i = index / terms % rows, t = index % terms;
            const Spectra view = A.view(prime, rows, terms);
            transform(view.entry(i, t), view.stride, x, job_.a.entry(item, i, t), job_.a.length, prime);
        });
    }

    // The outputs of one piece, and the first coefficient of b that reaches them.
    struct Piece {
        size_t column, start, stop, from;
    };

    Piece piece(size_t number) const {
        const size_t start = job_.start + number % pieces_ * piece_;
        return {number / pieces_, start, std::min(start + piece_, job_.stop), start - std::min(start, job_.a.length - 1)};
    }

    void run_panel(const Transforms& A, const Workspace& space, size_t item, size_t panel) const {
        const size_t rows = job_.a.count, terms = job_.terms, first = panel * panel_;
        const size_t columns = std::min(panel_, job_.b.count * pieces_ - first);
        const double cycles = by_primes_ ? cost(job_, size_, pieces_, primes_.count) / panels_ / job_.batches : 0;
        parallel_for(primes_.count, cycles, [&](size_t begin, size_t end) {
            for (size_t prime = begin; prime < end; prime++) {
                const Spectra B = space.B.view(by_primes_ ? prime : 0, columns, terms);
                for_entries(columns * terms, 1, [&](size_t index, double* x) {
                    const size_t j = index / terms, t = index % terms;
                    const Piece part = piece(first + j);
                    const size_t stop = pieces_ > 1 ? std::min(part.stop, job_.b.length) : job_.b.length;
                    const word* f = job_.b.entry(item, part.column, t) + part.from;
                    transform(B.entry(j, t), B.stride, x, f, stop - part.from, prime);
                });
                multiply_points(space.C.view(prime, rows, columns), A.view(prime, rows, terms), B, moduli_[prime]);
            }
        });
        for_entries(rows * columns, primes_.count, [&](size_t index, double* x) {
            const size_t i = index / columns, j = index % columns;
            for (size_t prime = 0; prime < primes_.count; prime++) {
                const Spectra C = space.C.view(prime, rows, columns);
                simd_.backward(x + prime * size_, C.entry(i, j), C.stride, size_, moduli_[prime]);
            }
            const Piece part = piece(first + j);
            const size_t offset = part.start - part.from, count = part.stop - part.start;
            const size_t straight = std::min(count, size_ - offset);
            word* out = job_.entry(item, i, part.column) + (part.start - job_.start);
            simd_.store(out, x + offset, size_, straight, crt_);
            if (straight < count) simd_.store(out + straight, x, size_, count - straight, crt_);
        });
    }

    void multiply_points(const Spectra& C, const Spectra& A, const Spectra& B, const Modulus& modulus) const {
        const size_t cycles = size_t(C.nrows * C.ncols * pointwise_cost(LINE, A.ncols)), group = 1 + (1 << 16) / cycles;
        parallel_for(size_ / LINE, double(size_ / LINE) * cycles, [&](size_t begin, size_t end) {
            for (size_t line = begin; line < end;) {
                const size_t last = std::min(end, line + group);
                progress((last - line) * cycles);
                for (; line < last; line++) simd_.multiply(C, A, B, line, modulus);
            }
        });
    }
};

}  // namespace kernel
