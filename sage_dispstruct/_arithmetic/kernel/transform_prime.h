// Primes with their tables of roots of unity, and the Chinese remainder theorem between them.
#pragma once

#include <atomic>
#include <memory>

#include "word_prime.h"

namespace kernel {

// A list that only grows. Readers take no lock, so a fork cannot inherit one.
template <class Item>
class Shelf {
public:
    ~Shelf() {
        for (Node* node = head_; node;) delete std::exchange(node, node->next);
    }

    template <class Test>
    const Item* find(Test test) const {
        for (const Node* node = head_; node; node = node->next)
            if (test(node->item)) return &node->item;
        return nullptr;
    }

    const Item* add(Item item) {
        Node* node = new Node{std::move(item), head_};
        while (!head_.compare_exchange_weak(node->next, node)) continue;
        count_++;
        return &node->item;
    }

    size_t size() const { return count_; }

private:
    struct Node {
        Item item;
        Node* next;
    };

    std::atomic<Node*> head_{nullptr};
    std::atomic<size_t> count_{0};
};

class TransformPrime {
public:
    const WordPrime field;
    // The longest transform: 0 if doubles cannot serve this prime.
    const size_t longest;

    TransformPrime(word q, const Simd* simd) : field(q, simd), longest(q < DOUBLE_LIMIT ? (q - 1) & (1 - q) : 0) {}

    Modulus modulus(size_t size) const {
        const Table* table = tables_.find([&](const Table& known) { return known.size >= size; });
        if (!table) table = tables_.add({size, roots(size, false), roots(size, true)});
        return {double(field.p), 1 / double(field.p), table->roots.data(), table->inverse_roots.data()};
    }

private:
    struct Table {
        size_t size;
        std::vector<double> roots, inverse_roots;
    };

    mutable Shelf<Table> tables_;

    // Entry j + k, for a power of two k > j, is entry j times a root of order 4 k.
    std::vector<double> roots(size_t size, bool inverse) const {
        const word q = field.p;
        word generator = 2;
        while (field.power(generator, q / 2) == 1) generator++;
        if (inverse) field.invert(&generator);
        Words powers(size / 2);
        powers[0] = 1;
        for (size_t k = 1; k < size / 2; k *= 2) {
            const word root = field.power(generator, (q - 1) / (4 * k));
            field.update(&powers[k], &powers[0], &root, k);
        }
        // Vectors are read past the last entry.
        std::vector<double> table(size / 2 + LINE);
        std::transform(powers.begin(), powers.end(), table.begin(), [&](word x) { return double(field.centred(x)); });
        return table;
    }
};

// The largest primes below DOUBLE_LIMIT that have roots of unity of order 2^32.
constexpr word AUXILIARY_PRIMES[MAX_PRIMES] = {0xffe200000001, 0xffdf00000001, 0xffcd00000001, 0xffc300000001};

// Their tables serve every field, and are never freed.
inline const TransformPrime& auxiliary_prime(size_t i) {
    static const TransformPrime* primes = new TransformPrime[MAX_PRIMES]{{AUXILIARY_PRIMES[0], instruction_set(0)},
                                                                         {AUXILIARY_PRIMES[1], instruction_set(0)},
                                                                         {AUXILIARY_PRIMES[2], instruction_set(0)},
                                                                         {AUXILIARY_PRIMES[3], instruction_set(0)}};
    return primes[i];
}

// The primes modulo which a product over GF(p) is computed: p itself, or the first auxiliary ones.
class PrimeSet {
public:
    const size_t count;

    // A count of 0 stands for p itself.
    PrimeSet(const TransformPrime& own, size_t auxiliary) : count(std::max<size_t>(auxiliary, 1)), crt_() {
        const WordPrime& F = own.field;
        crt_.p = F.p, crt_.count = count, crt_.direct = !auxiliary;
        for (size_t i = 0; i < count; i++) primes_[i] = auxiliary ? &auxiliary_prime(i) : &own;
        for (size_t i = 0; i <= count; i++) {
            crt_.factor[i] = F.centred(cofactor(F, i)) * (i < count ? 1 : -1);
            crt_.ratio[i] = double(crt_.factor[i]) / double(F.p);
        }
        for (size_t i = 0; i < count; i++) {
            const WordPrime& Q = primes_[i]->field;
            crt_.q[i] = double(Q.p), crt_.reciprocal[i] = 1 / crt_.q[i];
            word scale = cofactor(Q, i);
            Q.invert(&scale);
            for (auto& scales : scales_) {
                scales[i] = double(Q.centred(scale));
                scale = (scale + scale % 2 * Q.p) / 2;
            }
        }
    }

    const TransformPrime& operator[](size_t i) const { return *primes_[i]; }

    // This also divides by the size of the transforms.
    Recombination recombination(size_t size) const {
        Recombination crt = crt_;
        std::copy_n(scales_[__builtin_ctzll(size)], count, crt.scale);
        return crt;
    }

private:
    const TransformPrime* primes_[MAX_PRIMES];
    Recombination crt_;
    double scales_[33][MAX_PRIMES];

    // The product of the primes, but for one.
    word cofactor(const WordPrime& F, size_t omitted) const {
        word product = 1;
        for (size_t i = 0; i < count; i++)
            if (i != omitted) product = F.reduce(wide(product) * primes_[i]->field.p);
        return product;
    }
};

}  // namespace kernel
