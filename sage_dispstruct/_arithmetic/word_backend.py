"""The back end for `GF(p)` with `p < 2^{63}`: one residue in a word."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace
from sage.modules.free_module import FreeModule

from . import _kernel, raw_residues
from .array import Array
from .compiled import CompiledArithmetic, CompiledPolyMatrix
from .interface import Indices, PolyMatrix, SageObject, Scalar

#: The version of the format in which Sage pickles dense matrices modulo small primes: a plain array of residues.
RAW_PICKLE = 10


class WordArithmetic(CompiledArithmetic):
    """``field``, or bare residues modulo ``p``, with the kernel's instruction set of that number."""

    width = 1
    storage = "word"
    kernel: _kernel.WordPrime

    def __init__(self, field: SageObject, p: int, instructions: int = 0) -> None:
        self.field, self.p = field, p
        self.kernel = _kernel.WordPrime(p, instructions)
        self._layout = raw_residues.element_layout(field, p)
        # Calling the field would look this map up for each element.
        self._from_int: Any = field is not None and field.coerce_map_from(int)._call_

    def encode(self, elements: list[Scalar]) -> Array:
        words = self.empty(len(elements))
        _kernel.integers(words[:, 0], elements, *self._layout)
        return words

    def decode(self, words: Array) -> list[Scalar]:
        residues = words.reshape(-1)
        if self.p < len(residues) // 2:
            return _kernel.elements(list(map(self._from_int, range(self.p))).__getitem__, residues)
        return _kernel.elements(self._from_int, residues)

    def encode_integers(self, integers: Indices) -> Array:
        return (integers % self.p).astype(np.uint64)[..., None]

    def random_words(self, generator: np.random.Generator, count: int) -> Array:
        return generator.integers(0, self.p, count, np.uint64)

    def product(
        self, left: CompiledPolyMatrix, right: CompiledPolyMatrix, shape: tuple[int, ...], start: int, blocks: int
    ) -> Array:
        out = self.empty(*shape)
        self.kernel.convolve(out, left.data, right.data, start, blocks, left.kept, right.kept)
        return out

    def from_matrix(self, dense: SageObject) -> PolyMatrix:
        if _pickles_raw(type(dense)) and dense.nrows() and dense.ncols():
            (size, little_endian, data), version = dense._pickle()
            if version == RAW_PICKLE:
                residues = np.frombuffer(data, f"{'<' if little_endian else '>'}u{size}")
                return self.columns_of(residues.astype(np.uint64), dense.nrows(), dense.ncols())
        return super().from_matrix(dense)

    def encode_polynomial(self, f: SageObject) -> Array:
        residues = raw_residues.of_polynomials([f], self.p)
        return super().encode_polynomial(f) if residues is None else residues[:, None]

    def from_tails(self, polynomials: Sequence[SageObject]) -> PolyMatrix:
        residues = raw_residues.of_polynomials(polynomials, self.p, dropped=1)
        return super().from_tails(polynomials) if residues is None else self.wrap(residues[None, None, :, None])

    def from_vector(self, vector: SageObject) -> PolyMatrix:
        residues = raw_residues.of_vector(vector, self.p)
        return super().from_vector(vector) if residues is None else self.wrap(residues[None, None, :, None])

    def sage_vector(self, words: Array) -> SageObject:
        space = FreeModule(self.field, len(words))
        if space.element_class.__name__ in ("Vector_modn_dense", "Vector_mod2_dense"):
            # Sage stores these vectors as integers.
            return space.element_class(space, words[:, 0].tolist(), False)
        return super().sage_vector(words)

    def sage_polynomial(self, ring: SageObject, words: Array) -> SageObject:
        if ring.element_class.__name__ == "Polynomial_zmod_flint":
            # Sage stores these coefficients as integers.
            return ring(words[:, 0].tolist(), check=False)
        return super().sage_polynomial(ring, words)

    def sage_matrix(self, rows: Array) -> SageObject:
        space = MatrixSpace(self.field, *rows.shape[:2])
        if not (_pickles_raw(space.Element) and rows.size):
            return super().sage_matrix(rows)
        dense = space.Element(space, None)
        (size, little_endian, _), _ = MatrixSpace(self.field, 1).zero()._pickle()
        dense._unpickle((size, little_endian, rows.astype(f"u{size}").tobytes()), RAW_PICKLE)
        return dense


def _pickles_raw(matrix_class: type) -> bool:
    return matrix_class.__name__ in ("Matrix_modn_dense_float", "Matrix_modn_dense_double")
