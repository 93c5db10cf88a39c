// Products of polynomial matrices over GF(p), p < 2^63: the choice of a method, by its estimated cost.
#pragma once

#include "convolution.h"
#include "schoolbook.h"
#include "short_products.h"

namespace kernel {

class WordProducts {
public:
    WordProducts(word p, const Simd* simd)
        : own_(p, simd), F_(own_.field), sets_{{own_, 0}, {own_, 1}, {own_, 2}, {own_, 3}, {own_, 4}} {}

    // An axis of the product that both factors vary along is a batch; so is a second one of the same factor.
    void multiply(const Product& task, KeptTransforms* left_kept, KeptTransforms* right_kept) const {
        struct Axis {
            size_t count, left, right, out;
        };
        const Factor &left = task.left, &right = task.right;
        const size_t width = task.stop - task.start;
        Axis axes[3] = {{task.blocks, left.block, right.block, task.nrows * task.ncols * width},
                        {task.nrows, left.row, right.row, task.ncols * width},
                        {task.ncols, left.column, right.column, width}};
        if (axes[1].count < axes[2].count) std::swap(axes[1], axes[2]);
        Job job = {{left.data, left.length, 1, 0, 0, left.term, 0, left_kept},
                   {right.data, right.length, 1, 0, 0, right.term, 0, right_kept},
                   1, task.terms, task.start, task.stop, task.out, 0};
        Axis repeat = {1, 0, 0, 0};
        for (const Axis& axis : axes) {
            if (axis.count == 1) continue;
            if (!axis.right && job.a.count == 1)
                job.a.count = axis.count, job.a.outer = axis.left, job.a.out = axis.out;
            else if (!axis.left && job.b.count == 1)
                job.b.count = axis.count, job.b.outer = axis.right, job.b.out = axis.out;
            else if (job.batches == 1)
                job.batches = axis.count, job.a.batch = axis.left, job.b.batch = axis.right, job.out_batch = axis.out;
            else
                repeat = axis;
        }
        if (job.batches > 1) job.a.kept = job.b.kept = nullptr;
        for (size_t t = 0; t < repeat.count; t++) {
            Job part = job;
            part.a.data += t * repeat.left, part.b.data += t * repeat.right, part.out += t * repeat.out;
            run(part);
        }
    }

private:
    enum Method { DOT_PRODUCTS, ROW_UPDATES, SHORT, PACKED, PIECES, WRAPPED };

    struct Plan {
        double cost;
        Method method;
        size_t size;
    };

    // Products up to this length would waste the shortest transform.
    static constexpr size_t PACKED_LENGTH = 11;
    // The transforms of a factor of many rows are made for about this many points at a time.
    static constexpr size_t MOST_POINTS = 1 << 23, LEAST_ROWS = 64;
    // Counting the zeros of a row is cheap beside so many outputs.
    static constexpr size_t WIDE = 256;

    const TransformPrime own_;
    const WordPrime& F_;
    const PrimeSet sets_[MAX_PRIMES + 1];

    // Drop the coefficients that cannot reach the window, and put the shorter factor first.
    static Job trimmed(Job job) {
        for (Side* side : {&job.a, &job.b}) side->length = std::min(side->length, job.stop);
        for (Side* side : {&job.a, &job.b}) {
            const size_t other = job.length() - side->length, idle = job.start - std::min(job.start, other);
            if (side->data) side->data += idle;
            side->length -= idle, job.start -= idle, job.stop -= idle;
        }
        if (job.a.length > job.b.length) std::swap(job.a, job.b);
        return job;
    }

    // A constant factor often just selects and adds a few columns. Its zeros are counted if that is cheap.
    static Job with_density(Job job) {
        if (job.a.length > 1 || job.batches > 1 || job.b.count * job.width() < WIDE) return job;
        size_t nonzero = 0;
        for (size_t i = 0; i < job.a.count; i++)
            for (size_t t = 0; t < job.terms; t++) nonzero += *job.a.entry(0, i, t) != 0;
        job.a.density = double(nonzero) / (job.a.count * job.terms);
        return job;
    }

    static Job window(Job job, size_t start, size_t stop) {
        job.start = start, job.stop = stop, job.a.kept = job.b.kept = nullptr;
        return trimmed(job);
    }

    // With one piece, either factor may be the one that is transformed first.
    static Job oriented(Job job, size_t size) {
        const bool prefer_b = !job.a.kept == !job.b.kept ? job.b.count < job.a.count : !job.a.kept;
        if (prefer_b && job.b.length <= size) std::swap(job.a, job.b);
        return job;
    }

    // The fewest primes whose product exceeds twice the largest sum, with a margin for rounding.
    const PrimeSet& primes(const Job& job, size_t size) const {
        if (size <= own_.longest) return sets_[0];
        const double half = double(F_.p / 2), summands = double(job.terms) * std::min(job.a.length, job.b.length);
        double bound = 2.01 * half * half * summands * (std::max(job.a.length, job.b.length) > size ? 2 : 1);
        size_t count = 0;
        while (bound >= 1) bound /= double(AUXILIARY_PRIMES[count++]);
        return sets_[count];
    }

    // Modulo x^size - 1, so many of the lowest and of the highest coefficients fall on the window or beyond it.
    static size_t low_overlap(const Job& job, size_t size) {
        return job.start - std::min(job.start, size - std::min(size, job.width()));
    }
    static size_t high_overlap(const Job& job, size_t size) {
        return job.length() - std::min(job.length(), job.start + size);
    }

    // A plan reads no coefficient: it is also made for packed factors, which have none yet.
    Plan plan(const Job& job) const {
        const double la = double(job.a.length), lb = double(job.b.length), width = double(job.width());
        const Schoolbook schoolbook(job, F_);
        Plan best = {schoolbook.dot_product_cost(), DOT_PRODUCTS, 0};
        auto consider = [&](Plan other) { best = other.cost < best.cost ? other : best; };
        consider({schoolbook.row_update_cost(), ROW_UPDATES, 0});
        if (best.cost < 2000) return best;

        if (ShortProducts::applies(job)) consider({ShortProducts::cost(job, primes(job, 1).count), SHORT, 0});
        if (job.length() <= PACKED_LENGTH && std::max(job.a.count, job.b.count) >= 8) {
            const double inputs = job.batches * job.terms * (job.a.count * la + job.b.count * lb);
            consider({plan(packed(job)).cost + 4 * (inputs + job.outputs() * width), PACKED, 0});
        }
        size_t size = 2 * LINE;
        while (size < job.a.length) size *= 2;
        for (;; size *= 2) {
            const size_t low = low_overlap(job, size), high = high_overlap(job, size);
            const PrimeSet& set = primes(job, size);
            if (4 * std::max(low, high) <= size) {
                double cost = Convolution::cost(oriented(job, size), size, 1, set);
                if (low) cost += plan(window(job, 0, low)).cost;
                if (high) cost += plan(window(job, job.start + size, job.length())).cost;
                consider({cost, WRAPPED, size});
                if (!low && !high) return best;
            }
            const size_t pieces = (job.width() - 1) / (size - job.a.length + 1) + 1;
            if (pieces > 1) consider({Convolution::cost(job, size, pieces, set), PIECES, size});
        }
    }

    void run(const Job& whole) const {
        const Job job = with_density(trimmed(whole));
        const Plan chosen = plan(job);
        switch (chosen.method) {
            case DOT_PRODUCTS: return Schoolbook(job, F_).by_dot_products(chosen.cost);
            case ROW_UPDATES: return Schoolbook(job, F_).by_row_updates(chosen.cost);
            case SHORT: return ShortProducts(job, primes(job, 1), F_).run();
            case PACKED: return run_packed(job);
            case PIECES:
            case WRAPPED: return convolve(chosen.method == WRAPPED ? oriented(job, chosen.size) : job, chosen);
        }
    }

    void convolve(const Job& job, Plan chosen) const {
        const size_t size = chosen.size, rows = std::max(LEAST_ROWS, MOST_POINTS / (job.terms * size));
        for (size_t first = 0; first < job.a.count; first += rows) {
            Job band = job;
            band.a.count = std::min(rows, job.a.count - first);
            band.a.data += first * job.a.outer, band.out += first * job.a.out;
            if (rows < job.a.count) band.a.kept = nullptr;
            Convolution::Overlaps overlaps;
            size_t piece = size - job.a.length + 1;
            if (chosen.method == WRAPPED) {
                piece = std::min(job.width(), size);
                overlaps = {overlap(band, 0, low_overlap(job, size), size - job.start, 0),
                            overlap(band, job.start + size, high_overlap(job, size), 0, job.width() - piece)};
                band.stop = job.start + piece;
            }
            Convolution(band, size, piece, overlaps, primes(job, size), F_).run();
        }
    }

    // The short product that mends a cyclic one: so many coefficients, of which number `from` falls on output `at`.
    Overlap overlap(Job job, size_t from, size_t count, size_t at, size_t beyond) const {
        Overlap found = {Words(size_t(job.outputs()) * count), count, at, beyond};
        job.out = found.coefficients.data(), job.b.out = count, job.a.out = job.b.count * count;
        job.out_batch = job.a.count * job.a.out;
        if (count) run(window(job, from, from + count));
        return found;
    }

    // Kronecker substitution: the columns of the wider factor become one, with room for each product.
    static Job packed(Job job) {
        if (job.a.count > job.b.count) std::swap(job.a, job.b);
        const size_t total = job.b.count * job.length();
        job.b = {nullptr, total, 1, job.terms * total, 0, total, 0, nullptr};
        job.start = 0, job.stop = total, job.a.out = total, job.out_batch = job.a.count * total;
        return job;
    }

    void run_packed(Job job) const {
        Job one = packed(job);
        if (job.a.count > job.b.count) std::swap(job.a, job.b);
        const size_t slot = job.length();
        Words columns(job.batches * one.b.batch), products(job.batches * one.out_batch);
        word* place = columns.data();
        for (size_t item = 0; item < job.batches; item++)
            for (size_t t = 0; t < job.terms; t++, progress(8 * job.b.count))
                for (size_t j = 0; j < job.b.count; j++, place += slot)
                    for (size_t s = 0; s < job.b.length; s++) place[s] = job.b.entry(item, j, t)[s];
        one.b.data = columns.data(), one.out = products.data();
        run(one);
        for_outputs(job, 4 * job.outputs() * job.width(), [&](size_t item, size_t i, size_t j) {
            const word* product = one.entry(item, i, 0) + j * slot;
            for (size_t s = job.start; s < job.stop; s++) job.entry(item, i, j)[s - job.start] = product[s];
        });
    }
};

}  // namespace kernel
