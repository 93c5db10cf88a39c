// Products of polynomial matrices over GF(p), p < 2^63, by the schoolbook method.
#pragma once

#include "job.h"
#include "threads.h"

namespace kernel {

// Call step(item, i, j) for each entry of the product, which takes so many cycles in all.
template <class Step>
void for_outputs(const Job& job, double cycles, const Step& step) {
    const size_t rows = job.a.count, columns = job.b.count;
    parallel_for(size_t(job.outputs()), cycles, [&](size_t begin, size_t end) {
        size_t j = begin % columns, i = begin / columns % rows, item = begin / columns / rows;
        for (size_t index = begin; index < end; index++) {
            step(item, i, j);
            if (++j == columns && (j = 0, ++i == rows)) i = 0, item++;
        }
    });
}

// Factor a is the shorter one. Costs are estimates, in cycles.
class Schoolbook {
public:
    Schoolbook(const Job& job, const WordPrime& field) : job_(job), F_(field) {}

    double dot_product_cost() const { return job_.outputs() * (job_.width() * (12 + 4 * job_.terms) + 2 * products()); }

    double row_update_cost() const {
        const double each = F_.p < DOUBLE_LIMIT ? 0.7 : 1.5;
        return job_.outputs() * (50.0 * job_.a.length * job_.terms + each * products() * job_.a.density);
    }

    void by_dot_products(double cycles) const {
        const Job job = job_;
        const size_t la = job.a.length, lb = job.b.length;
        for_outputs(job, cycles, [&](size_t item, size_t i, size_t j) {
            word* out = job.entry(item, i, j);
            const word *a = job.a.entry(item, i, 0), *b = job.b.entry(item, j, 0);
            for (size_t power = job.start; power < job.stop; power++) {
                const size_t first = power - std::min(power, lb - 1), last = std::min(power + 1, la);
                wide sum = 0;
                for (size_t t = 0; t < job.terms; t++)
                    for (size_t s = first; s < last; s++)
                        F_.accumulate(sum, a[t * job.a.term + s], b[t * job.b.term + power - s]);
                *out++ = F_.reduce(sum);
                if (power % 64 == job.start % 64) progress(64 * job.terms * la);
            }
        });
    }

    // The updates that span the whole window share their reductions.
    void by_row_updates(double cycles) const {
        const Job job = job_;
        for_outputs(job, cycles, [&](size_t item, size_t i, size_t j) {
            word *out = job.entry(item, i, j), scalars[MOST_TERMS];
            const word* rows[MOST_TERMS];
            size_t waiting = 0;
            auto settle = [&] {
                progress(waiting * job.width());
                if (waiting) F_.combine(out, rows, scalars, std::exchange(waiting, 0), job.width());
            };
            std::fill_n(out, job.width(), 0);
            for (size_t t = 0; t < job.terms; t++)
                for (size_t power = 0; power < job.a.length; power++) {
                    const size_t from = std::max(power, job.start), to = std::min(power + job.b.length, job.stop);
                    const word c = job.a.entry(item, i, t)[power];
                    if (!c || from >= to) continue;
                    const word* row = job.b.entry(item, j, t) + (from - power);
                    if (to - from < job.width())
                        F_.update(out + (from - job.start), row, &c, to - from);
                    else if (rows[waiting] = row, scalars[waiting] = c, ++waiting == MOST_TERMS)
                        settle();
                }
            settle();
        });
    }

private:
    const Job& job_;
    const WordPrime& F_;

    double products() const { return double(job_.terms) * job_.a.length * std::min(job_.b.length, job_.width()); }
};

}  // namespace kernel
