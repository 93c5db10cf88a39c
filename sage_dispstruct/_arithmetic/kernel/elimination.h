// Gaussian elimination, for every Field.
//
// The pivot rows form small groups, each of which is the identity on its pivot columns. So the multipliers for a whole
// group can be read at once, and a row takes their sum with one reduction.
#pragma once

#include "field.h"
#include "threads.h"

namespace kernel {

class Elimination {
public:
    // The pivots are -1 at first.
    Elimination(const Field& F, word* matrix, std::int64_t* pivots, size_t nrows, size_t ncols)
        : F_(F), matrix_(matrix), pivots_(pivots), nrows_(nrows), ncols_(ncols), group_(F.terms_worth_delaying(ncols)),
          has_pivot_(ncols + 1) {}

    // Reduce each row by the earlier ones and make its first nonzero entry 1, until the rank is full. Record the column
    // of that entry, and the product of the divisors.
    void forward(word* product) {
        F_.set_one(product);
        Sum sum(*this);
        for (size_t first = 0; first < nrows_ && rows_.size() < ncols_; first += BAND) {
            const size_t last = std::min(nrows_, first + BAND), done = rows_.size() / group_;
            reduce_band(last - first, 0, done, [&](size_t t) { return first + t; });
            for (size_t i = first; i < last && rows_.size() < ncols_; i++) {
                for (size_t g = done; g < starts_.size(); g++) reduce(i, g, sum);
                add_pivot(i, product, sum);
            }
        }
    }

    // Then clear the entries above the pivots.
    void backward() {
        for (size_t& start : starts_) start = std::max(start, first_free_);
        for (size_t g = starts_.size(); g-- > 1;) reduce_band(g * group_, g, g + 1, [&](size_t t) { return rows_[t]; });
    }

private:
    // So many rows take a group while it is in the cache.
    static constexpr size_t BAND = 32;

    struct Sum {
        std::vector<const word*> terms;
        Words scalars, saved;

        explicit Sum(const Elimination& e) : terms(e.group_), scalars(e.group_ * e.F_.width) {}
    };

    const Field& F_;
    word* const matrix_;
    std::int64_t* const pivots_;
    const size_t nrows_, ncols_, group_;
    std::vector<char> has_pivot_;
    std::vector<size_t> rows_;    // those with a pivot
    std::vector<size_t> starts_;  // before this column, a group has nothing but its pivots
    size_t first_free_ = 0;

    word* entry(size_t i, size_t j) const { return matrix_ + (i * ncols_ + j) * F_.width; }

    void reduce(size_t i, size_t g, Sum& sum) const {
        const size_t w = F_.width, start = starts_[g], begin = g * group_, end = std::min(begin + group_, rows_.size());
        size_t count = 0;
        for (size_t t = begin; t < end; t++) {
            const size_t j = pivots_[rows_[t]];
            if (F_.is_zero(entry(i, j))) continue;
            F_.copy(&sum.scalars[count * w], entry(i, j));
            sum.terms[count++] = entry(rows_[t], start);
            if (j < start) F_.clear(entry(i, j));
        }
        progress((1 + count * (ncols_ - start)) * w * w);
        if (!count || start == ncols_) return;
        F_.negate(sum.scalars.data(), count);
        F_.combine(entry(i, start), sum.terms.data(), sum.scalars.data(), count, ncols_ - start);
    }

    // Reduce so many rows, given by their numbers, by some groups.
    template <class Row>
    void reduce_band(size_t count, size_t first, size_t last, const Row& row) const {
        if (first == last) return;
        const double products = double(count) * (last - first) * group_ * (ncols_ - starts_[last - 1]);
        parallel_for(count, 0.5 * products * F_.width * F_.width, [&](size_t begin, size_t end) {
            Sum sum(*this);
            for (size_t g = first; g < last; g++)
                for (size_t t = begin; t < end; t++) reduce(row(t), g, sum);
        });
    }

    void add_pivot(size_t i, word* product, Sum& sum) {
        progress(ncols_ * F_.width);
        size_t j = first_free_;
        while (j < ncols_ && F_.is_zero(entry(i, j))) j++;
        if (j == ncols_) return;
        word* scalar = sum.scalars.data();
        F_.mul(product, entry(i, j), 1);
        F_.copy(scalar, entry(i, j));
        F_.invert(scalar);
        sum.saved.assign(entry(i, j), entry(i, ncols_));
        F_.clear(entry(i, j), ncols_ - j);
        F_.update(entry(i, j), sum.saved.data(), scalar, ncols_ - j);

        if (rows_.size() % group_ == 0) starts_.push_back(j);
        for (size_t t = rows_.size() / group_ * group_; t < rows_.size(); t++) {
            F_.copy(scalar, entry(rows_[t], j));
            F_.negate(scalar, 1);
            F_.update(entry(rows_[t], j), entry(i, j), scalar, ncols_ - j);
        }
        pivots_[i] = j, has_pivot_[j] = true;
        rows_.push_back(i);
        while (has_pivot_[first_free_]) first_free_++;
        starts_.back() = std::max(std::min(starts_.back(), j), first_free_);
    }
};

inline void eliminate(const Field& F, word* matrix, std::int64_t* pivots, word* product, size_t nrows, size_t ncols,
                      bool reduced) {
    Elimination elimination(F, matrix, pivots, nrows, ncols);
    elimination.forward(product);
    if (reduced) elimination.backward();
}

}  // namespace kernel
