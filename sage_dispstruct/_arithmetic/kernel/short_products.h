// Many products of short polynomials, by the schoolbook method, with one product in each lane of a vector.
#pragma once

#include "job.h"
#include "threads.h"

namespace kernel {

// The items of a batch take the place of the points of a transform, and the coefficients that of the terms.
class ShortProducts {
public:
    ShortProducts(const Job& job, const PrimeSet& primes, const WordPrime& field)
        : job_(job), primes_(primes), simd_(*field.simd), crt_(primes.recombination(1)) {}

    // A group of items must stay in the cache.
    static bool applies(const Job& job) { return job.batches >= LINE && inputs(job) <= 512; }

    static double cost(const Job& job, size_t primes) {
        const double products = job.terms * job.a.length * double(std::min(job.b.length, job.width()));
        const double outputs = job.a.count * job.b.count, copies = inputs(job) + outputs * job.width();
        return 1500 + job.batches * ((1.2 + 0.6 * primes) * copies + 0.3 * primes * outputs * products);
    }

    void run() const {
        parallel_for((job_.batches - 1) / GROUP + 1, cost(job_, primes_.count), [&](size_t begin, size_t end) {
            const Buffer room((inputs(job_) + 1) * primes_.count * GROUP + LINE);
            for (size_t group = begin; group < end; group++) run_group(room.data(), group * GROUP);
        });
    }

private:
    static constexpr size_t GROUP = 4 * LINE;

    const Job& job_;
    const PrimeSet& primes_;
    const Simd& simd_;
    const Recombination crt_;

    static size_t inputs(const Job& job) {
        return job.terms * (job.a.count * job.a.length + job.b.count * job.b.length);
    }

    Modulus modulus(size_t prime) const { return {crt_.q[prime], crt_.reciprocal[prime], nullptr, nullptr}; }

    // Store the coefficients by row, power, term, prime and item; return their end.
    double* load(double* x, const Side& side, size_t first, size_t count, bool reversed) const {
        word residues[GROUP] = {};
        for (size_t i = 0; i < side.count; i++)
            for (size_t s = 0; s < side.length; s++)
                for (size_t t = 0; t < job_.terms; t++) {
                    const word* source = side.entry(first, i, t) + (reversed ? side.length - 1 - s : s);
                    for (size_t item = 0; item < count; item++) residues[item] = source[item * side.batch];
                    for (size_t prime = 0; prime < primes_.count; prime++, x += GROUP)
                        simd_.load(x, residues, GROUP, crt_.p, modulus(prime), 0);
                }
        return x;
    }

    void run_group(double* a, size_t first) const {
        const size_t count = std::min(GROUP, job_.batches - first), la = job_.a.length, lb = job_.b.length;
        const size_t gap = primes_.count * GROUP, step = job_.terms * gap;
        double* const b = load(a, job_.a, first, count, false);
        double* const sums = load(b, job_.b, first, count, true);
        word residues[GROUP];
        for (size_t i = 0; i < job_.a.count; i++)
            for (size_t j = 0; j < job_.b.count; j++)
                for (size_t power = job_.start; power < job_.stop; power++) {
                    const size_t s = power - std::min(power, lb - 1);
                    const size_t terms = (std::min(power + 1, la) - s) * job_.terms;
                    double *x = a + (i * la + s) * step, *y = b + (j * lb + lb - 1 - (power - s)) * step;
                    for (size_t prime = 0, at = 0; prime < primes_.count; prime++, at += GROUP)
                        simd_.multiply({sums + at, LINE, 1, 1, 0, 0}, {x + at, LINE, 1, terms, 0, gap},
                                       {y + at, LINE, 1, terms, 0, gap}, 0, GROUP / LINE, modulus(prime));
                    simd_.store(residues, sums, GROUP, GROUP, crt_);
                    word* out = job_.entry(first, i, j) + (power - job_.start);
                    for (size_t item = 0; item < count; item++) out[item * job_.out_batch] = residues[item];
                    progress(terms * GROUP);
                }
    }
};

}  // namespace kernel
