// Rows that receive multiples of one pivot row after another.
//
// A sum of many products costs one reduction, so the multiples are only noted. A row adds them up when it is
// needed, or when a pivot that it waits for is about to be forgotten.
#pragma once

#include <utility>

#include "field.h"

namespace kernel {

template <class AnyField>
class DelayedRows {
public:
    // A row is zero from `used` on.
    struct Row {
        word* data;
        size_t used;
    };

    // The rows are zero at first. They have room for so many elements, and get more up to their length.
    DelayedRows(const AnyField& F, size_t size, size_t room, size_t length)
        : F_(F), size_(size), length_(length), slots_(F.terms_worth_delaying(size)), rows_(size + slots_),
          owed_(slots_ * size * F.width), terms_(slots_), scalars_(slots_ * F.width) {
        make_room(room);
    }

    // A row is up to date after settle().
    Row& operator[](size_t i) { return rows_[i]; }

    // The last pivot, as it was before it moved.
    const Row& pivot() const { return rows_[size_ + (next_ ? next_ : slots_) - 1]; }

    // Elements before `from` are never read again, here and below.
    void settle(size_t i, size_t from) {
        const size_t w = F_.width, size = size_, slots = slots_;
        const size_t first = from / GRAIN * GRAIN;
        size_t count = 0, end = 0;
        word* multiplier = owed(0, i);
        for (size_t slot = 0; slot < slots; slot++, multiplier += size * w) {
            if (F_.is_zero(multiplier)) continue;
            for (size_t j = 0; j < w; j++) scalars_[count * w + j] = std::exchange(multiplier[j], 0);
            terms_[count++] = rows_[size + slot].data + first * w;
            end = std::max(end, rows_[size + slot].used);
        }
        if (end <= from) return;
        Row& row = rows_[i];
        const size_t last = (end + GRAIN - 1) / GRAIN * GRAIN;
        F_.combine(row.data + first * w, terms_.data(), scalars_.data(), count, last - first);
        progress(count * (end - from) * w * w);
        if (row.used <= end) row.used = from + F_.trimmed(row.data + from * w, end - from);
    }

    // Write element t of every row.
    void column(word* out, size_t t) {
        const size_t w = F_.width, size = size_, slots = slots_;
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < w; j++) out[i * w + j] = rows_[i].data[t * w + j];
        for (size_t slot = 0; slot < slots; slot++) {
            terms_[slot] = owed(slot, 0);
            for (size_t j = 0; j < w; j++) scalars_[slot * w + j] = rows_[size + slot].data[t * w + j];
        }
        F_.combine(out, terms_.data(), scalars_.data(), slots, size);
    }

    // Make row k the pivot, and then move its elements up by `gap` places. Return the multiples of the pivot that
    // the rows receive, which are zero until the caller writes them.
    word* step(size_t k, size_t from, size_t gap) {
        const size_t w = F_.width, slot = next_;
        next_ = slot + 1 < slots_ ? slot + 1 : 0;
        settle(k, from);
        word* const waiting = owed(slot, 0);
        for (size_t i = 0, size = size_; i < size; i++)
            if (!F_.is_zero(waiting + i * w)) settle(i, from);

        Row &row = rows_[k], &pivot = rows_[size_ + slot];
        const size_t first = std::min(from + gap, length_), end = std::min(std::max(row.used, from) + gap, length_);
        if (end > room_) make_room(std::min(2 * end, length_));
        std::swap(row, pivot);
        F_.clear(row.data + from * w, first - from);
        F_.copy(row.data + first * w, pivot.data + from * w, end - first);
        if (row.used > end) F_.clear(row.data + end * w, row.used - end);
        row.used = end;
        return waiting;
    }

private:
    static constexpr size_t GRAIN = AnyField::GRAIN;

    const AnyField& F_;
    const size_t size_, length_, slots_;
    size_t room_ = 0, next_ = 0;
    Words memory_;
    std::vector<Row> rows_;  // and after them the last pivots
    Words owed_;
    std::vector<const word*> terms_;
    Words scalars_;

    word* owed(size_t slot, size_t i) { return owed_.data() + (slot * size_ + i) * F_.width; }

    void make_room(size_t room) {
        // An odd number of cache lines keeps the rows from competing for the same sets.
        const size_t stride = ((room * F_.width + 7) / 8 | 1) * 8;
        Words memory(rows_.size() * stride + 7);
        word* place = memory.data() + -reinterpret_cast<std::uintptr_t>(memory.data()) % 64 / sizeof(word);
        for (Row& row : rows_) F_.copy(place, row.data, row.used), row.data = std::exchange(place, place + stride);
        memory_ = std::move(memory), room_ = room;
    }
};

}  // namespace kernel
