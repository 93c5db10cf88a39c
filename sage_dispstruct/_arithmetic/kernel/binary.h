// GF(2^k), with the k digits of an element as bits.
#pragma once

#include "carryless.h"

namespace kernel {

// N is the width, known to the compiler, or 0 for any width.
template <bool Instruction, size_t N>
class Binary : public Extension {
public:
    // The modulus f comes without its leading term, and so does the quotient of x^(k + 64 width) by f.
    Binary(const word* modulus, const word* quotient, size_t k)
        : Extension((k + 63) / 64, k),
          modulus_(modulus, modulus + width),
          quotient_(quotient, quotient + width),
          top_mask_(~word(0) >> (64 * width - k)) {}

    void add(word* x, const word* y, size_t n) const override { xor_words(x, y, n * size()); }
    void negate(word*, size_t) const override {}

    void mul(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++, x += size(), y += size()) product(x, x, y);
    }

    void addmul(word* x, const word* y, const word* c, size_t n) const override {
        word term[ROOM];
        for (size_t i = 0; i < n; i++, x += size(), y += size()) {
            product(term, y, c);
            xor_words(x, term, size());
        }
    }

    // Euclid's algorithm, one bit of a quotient at a time: a = u x and b = v x modulo f.
    void invert(word* x) const override {
        const size_t n = size() + 1;
        word memory[4][2 * ROOM + 2] = {};
        word *a = memory[0], *b = memory[1], *u = memory[2], *v = memory[3];
        std::copy_n(modulus_.data(), size(), a);
        xor_at(a, degree, 1);
        std::copy_n(x, size(), b);
        v[0] = 1;
        for (size_t la = degree + 1, lb = bit_length(b, n); lb > 1;) {
            for (size_t j = 0; j < size(); j++) xor_at(a, la - lb + 64 * j, b[j]), xor_at(u, la - lb + 64 * j, v[j]);
            la = bit_length(a, n);
            if (la < lb) std::swap(a, b), std::swap(u, v), std::swap(la, lb);
        }
        std::copy_n(v, size(), x);
    }

    // Kronecker substitution into strings of bits. The longer factor is cut into pieces as long as the other.
    void multiply(const Product& task) const override {
        const bool left_is_short = task.left.length <= task.right.length;
        const Factor &brief = left_is_short ? task.left : task.right, &other = left_is_short ? task.right : task.left;
        const size_t piece = karatsuba_length(packed_words(brief.length));
        const size_t pieces = (packed_words(other.length) + piece - 1) / piece;
        const Words a = pack(brief, piece), b = pack(other, pieces * piece);
        const size_t first = task.start * slot_bits() / 64, last = task.stop * slot_bits() / 64;
        Words sum((pieces + 1) * piece + 2 * size() + 2), term(2 * piece), scratch(4 * piece + 256 * BLOCK);
        word* out = task.out;
        for (size_t entry = 0; entry < task.entries(); entry++) {
            std::fill(sum.begin(), sum.end(), 0);
            for (size_t t = 0; t < task.terms; t++) {
                const word* f = &a[task.offset(brief, entry, t) / brief.length * piece];
                const word* g = &b[task.offset(other, entry, t) / other.length * pieces * piece];
                for (size_t at = 0; at < pieces * piece && at <= last; at += piece) {
                    if (at + 2 * piece <= first) continue;
                    karatsuba_bits<Instruction>(term.data(), f, g + at, piece, scratch.data());
                    xor_words(&sum[at], term.data(), 2 * piece);
                    progress(16 * piece);
                }
            }
            for (size_t power = task.start; power < task.stop; power++, out += size())
                reduce(out, sum.data(), power * slot_bits());
        }
    }

    void spread(word* slots, const word* x, size_t n, Layout layout) const override {
        for (size_t i = 0; i < n; i++, x += size(), slots += layout.slots)
            for (size_t j = 0, slot = 0; j < degree; slot++) {
                word digits = 0;
                for (size_t t = 0; t < layout.digits && j < degree; t++, j++)
                    digits |= (x[j / 64] >> j % 64 & 1) << (t * layout.bits);
                slots[slot] = digits;
            }
    }

    void fold(word* x, const word* slots, size_t n, Layout layout) const override {
        word bits[2 * ROOM + 2];
        for (size_t i = 0; i < n; i++, x += size()) {
            std::fill_n(bits, 2 * size() + 2, 0);
            for (size_t slot = 0; slot < layout.slots; slot++, slots++) {
                word parities = 0;
                for (size_t t = 0; t < 2 * layout.digits - 1; t++) parities |= (*slots >> (t * layout.bits) & 1) << t;
                xor_at(bits, slot * layout.digits, parities);
            }
            reduce(x, bits, 0);
            progress(4 * layout.slots);
        }
    }

protected:
    void product(word* x, const word* a, const word* b) const {
        word bits[2 * ROOM + 1];
        schoolbook_bits<Instruction, N>(bits, a, b, size());
        bits[2 * size()] = 0;
        reduce(x, bits, 0);
    }

private:
    static constexpr size_t ROOM = N ? N : MAX_WORDS;

    Words modulus_, quotient_;
    word top_mask_;

    size_t size() const { return N ? N : width; }
    size_t slot_bits() const { return 2 * degree; }
    size_t packed_words(size_t length) const { return ((length - 1) * slot_bits() + degree + 63) / 64; }

    // Barrett's reduction of the 2 k bits from a position on.
    void reduce(word* x, const word* bits, size_t position) const {
        word high[ROOM], product[2 * ROOM];
        for (size_t j = 0; j < size(); j++) high[j] = bits_at(bits, position + degree + 64 * j);
        high[size() - 1] &= top_mask_;
        schoolbook_bits<Instruction, N>(product, high, quotient_.data(), size());
        xor_words(high, product + size(), size());
        schoolbook_bits<Instruction, N>(product, high, modulus_.data(), size());
        for (size_t j = 0; j < size(); j++) x[j] = product[j] ^ bits_at(bits, position + 64 * j);
        x[size() - 1] &= top_mask_;
    }

    // The entries of a factor as strings of bits, `stride` words apart.
    Words pack(const Factor& factor, size_t stride) const {
        Words bits(factor.entries * stride + 1);
        const word* x = factor.data;
        for (size_t entry = 0; entry < factor.entries; entry++)
            for (size_t power = 0; power < factor.length; power++)
                for (size_t j = 0; j < size(); j++) xor_at(&bits[entry * stride], power * slot_bits() + 64 * j, *x++);
        return bits;
    }
};

// Up to this degree, products of elements go through a table of logarithms.
constexpr size_t TABLED_DEGREE = 16;

template <bool Instruction>
class TabledBinary final : public Binary<Instruction, 1> {
public:
    TabledBinary(const word* modulus, const word* quotient, size_t k)
        : Binary<Instruction, 1>(modulus, quotient, k), units_((1u << k) - 1), log_(units_ + 1), exp_(4 * units_ + 1) {
        for (word generator = 1; !tabulate(generator);) generator++;
        // The logarithm of 0 leads to the zeros that end the table, whatever is added to it.
        log_[0] = 2 * units_;
    }

    void mul(word* x, const word* y, size_t n) const override {
        for (size_t i = 0; i < n; i++) x[i] = exp_[log_[x[i]] + log_[y[i]]];
    }

    void addmul(word* x, const word* y, const word* c, size_t n) const override {
        const std::uint16_t* multiples = &exp_[log_[*c]];
        const std::uint32_t* log = log_.data();
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i++) x[i] ^= multiples[log[y[i]]];
    }

    void invert(word* x) const override { *x = exp_[units_ - log_[*x]]; }

private:
    std::uint32_t units_;
    std::vector<std::uint32_t> log_;
    std::vector<std::uint16_t> exp_;

    // Fill the tables, unless the generator turns out not to be primitive.
    bool tabulate(word generator) {
        word power = 1;
        for (std::uint32_t t = 0; t < units_; t++) {
            if (t && power == 1) return false;
            log_[power] = t;
            exp_[t] = exp_[t + units_] = std::uint16_t(power);
            this->product(&power, &power, &generator);
        }
        return true;
    }
};

template <bool Instruction>
Extension* new_binary(const word* modulus, const word* quotient, size_t k) {
    if (k <= TABLED_DEGREE) return new TabledBinary<Instruction>(modulus, quotient, k);
    if (k <= 64) return new Binary<Instruction, 1>(modulus, quotient, k);
    if (Instruction && k <= 128) return new Binary<true, 2>(modulus, quotient, k);
    return new Binary<Instruction, 0>(modulus, quotient, k);
}

inline Extension* new_binary(const word* modulus, const word* quotient, size_t k, bool instruction) {
    return instruction ? new_binary<true>(modulus, quotient, k) : new_binary<false>(modulus, quotient, k);
}

}  // namespace kernel
