// GF(p^k) as k digits in a prime field of any size.
#pragma once

#include <memory>

#include "euclid.h"
#include "large_prime.h"
#include "word_prime.h"

namespace kernel {

class OddExtension final : public Extension {
public:
    // The prime has `words` words, as has each of the k + 1 coefficients of the monic modulus.
    OddExtension(const word* prime, size_t words, const word* modulus, size_t k)
        : Extension(words * k, k), modulus_(modulus, modulus + width + words), overflow_(k * width) {
        if (words == 1 && !(*prime >> 63))
            base_.reset(word_base_ = new WordPrime(*prime));
        else
            base_.reset(new_large_prime(prime, words));
        base_->copy(overflow_.data(), modulus, k);
        base_->negate(overflow_.data(), k);
        multiples(overflow_.data());
    }

    void add(word* x, const word* y, size_t n) const override { base_->add(x, y, n * degree); }
    void negate(word* x, size_t n) const override { base_->negate(x, n * degree); }

    void mul(word* x, const word* y, size_t n) const override {
        const size_t w = base_->width;
        word* product = scratch(2 * width);
        for (size_t i = 0; i < n; i++, x += width, y += width) {
            std::fill_n(product, 2 * width, 0);
            for (size_t j = 0; j < width; j += w) base_->addmul(product + j, x, y + j, degree);
            reduce(x, product);
        }
    }

    // Multiplication by c is a linear map of the digits.
    void addmul(word* x, const word* y, const word* c, size_t n) const override {
        word* matrix = scratch(degree * width);
        copy(matrix, c);
        multiples(matrix);
        base_->addmul_matrix(x, y, matrix, n, degree, degree);
    }

    void invert(word* x) const override {
        Words element_and_norm(width + base_->width);
        copy(element_and_norm.data(), x);
        clear(x);
        invert_modulo(*base_, x, &element_and_norm[width], element_and_norm.data(), modulus_.data(), 1, degree + 1);
    }

    void spread(word* slots, const word* x, size_t n, Layout layout) const override {
        for (size_t i = 0; i < n; i++, x += width, slots += layout.slots * base_->width) {
            if (layout.digits == 1) {
                copy(slots, x);
                continue;
            }
            for (size_t j = 0, slot = 0; j < degree; slot++)
                for (size_t t = 0; t < layout.digits && j < degree; t++) slots[slot] |= x[j++] << (t * layout.bits);
        }
    }

    void fold(word* x, const word* slots, size_t n, Layout layout) const override {
        const word mask = (word(1) << layout.bits) - 1;
        Words product((layout.slots + 1) * layout.digits);
        for (size_t i = 0; i < n; i++, x += width, slots += layout.slots * base_->width) {
            progress(width * width);
            if (layout.digits == 1) {
                reduce(x, slots);
                continue;
            }
            std::fill(product.begin(), product.end(), 0);
            for (size_t slot = 0; slot < layout.slots; slot++)
                for (size_t t = 0; t < 2 * layout.digits - 1; t++)
                    product[slot * layout.digits + t] += slots[slot] >> (t * layout.bits) & mask;
            for (size_t j = 0; j < 2 * degree - 1; j++) product[j] = word_base_->reduce(product[j]);
            reduce(x, product.data());
        }
    }

private:
    std::unique_ptr<Field> base_;
    WordPrime* word_base_ = nullptr;  // the base again, if it is small enough for several digits in a slot
    Words modulus_, overflow_;        // overflow_: the powers k to 2 k - 1 of the generator

    static word* scratch(size_t size) {
        thread_local Words memory;
        if (memory.size() < size) memory.resize(size);
        return memory.data();
    }

    // Follow one element with its products by the powers of the generator below k.
    void multiples(word* x) const {
        const size_t w = base_->width;
        for (size_t j = 1; j < degree; j++, x += width) {
            base_->clear(x + width);
            base_->copy(x + width + w, x, degree - 1);
            base_->addmul(x + width, overflow_.data(), x + width - w, degree);
        }
    }

    // Reduce 2 k - 1 digits to an element.
    void reduce(word* x, const word* digits) const {
        copy(x, digits);
        base_->addmul_matrix(x, digits + width, overflow_.data(), 1, degree - 1, degree);
    }
};

}  // namespace kernel
