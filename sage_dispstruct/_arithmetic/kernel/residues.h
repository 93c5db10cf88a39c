// Between a large prime field and the residues of its elements, as integers, modulo word-size primes q[i].
#pragma once

#include "large_prime.h"
#include "word_prime.h"

namespace kernel {

class Residues {
public:
    // With M the product of the primes, inverses[i] is q[i] / M mod q[i]. The rows are 2^64 M / q[i] mod p,
    // and last -2^64 M mod p. The primes are below 2^51.
    Residues(const LargePrime& field, const word* primes, const word* inverses, const word* rows, size_t count)
        : field_(field), rows_(rows, rows + (count + 1) * field.width) {
        for (size_t i = 0; i < count; i++) {
            const WordPrime q(primes[i]);
            Words powers(1, 1);
            while (powers.size() < field.width) powers.push_back(q.reduce(wide(powers.back()) << 64));
            moduli_.push_back({q, powers, q.multiplier(inverses[i]), 1.0 / double(primes[i])});
        }
    }

    // Residue i of element t goes to residues[i * n + t].
    void split(word* residues, const word* x, size_t n) const {
        const size_t w = field_.width;
        field_.in_pieces(n, [&](size_t at, size_t count) {
            word* out = residues + at / w;
            for (const Residue& modulus : moduli_) {
                const WordPrime q = modulus.q;
                const word *element = x + at, *powers = modulus.powers.data();
                for (size_t t = 0; t < count; t++, element += w) {
                    wide sum = element[0];
                    for (size_t j = 1; j < w; j++) sum += wide(element[j]) * powers[j];
                    out[t] = q.reduce(sum);
                }
                out += n;
            }
        });
    }

    // Undo split, and reduce modulo p, for integers from 0 to M / 2.
    void join(word* x, const word* residues, size_t n) const {
        const size_t w = field_.width, last = moduli_.size();
        Words scalars(last + 1);
        field_.in_pieces(n, [&](size_t at, size_t count) {
            for (size_t t = at / w; t < at / w + count; t++) {
                // The sum of scalars[i] / q[i] is the integer over M, plus the multiples of M to take off.
                double multiples = 0.25;
                for (size_t i = 0; i < last; i++) {
                    scalars[i] = moduli_[i].q.times(residues[i * n + t], moduli_[i].inverse);
                    multiples += double(std::int64_t(scalars[i])) * moduli_[i].reciprocal;
                }
                scalars[last] = word(std::int64_t(multiples));
                field_.weighted_sum(x + t * w, rows_.data(), scalars.data(), last + 1);
            }
        });
    }

private:
    struct Residue {
        WordPrime q;
        Words powers;  // of 2^64
        WordPrime::Multiplier inverse;
        double reciprocal;
    };

    const LargePrime& field_;
    Words rows_;
    std::vector<Residue> moduli_;
};

}  // namespace kernel
