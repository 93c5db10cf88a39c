"""One computation modulo many primes, on an executor or not."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Optional, TypeVar

import numpy as np

from ..._arithmetic.interface import PolyMatrix
from ..._verbose import report
from .fractions import Fractions
from .primes import PRIME_BITS, Prime, UnluckyPrime, Words, primes
from .reconstruction import Congruence, reconstruct

Signature = Any
Compute = Callable[..., Optional[tuple[Signature, PolyMatrix]]]
Argument = TypeVar("Argument")
Result = TypeVar("Result")

#: A task has at most this many primes, and on an executor at least that many.
MOST_PRIMES_PER_TASK = 32
LEAST_PRIMES_PER_TASK = 4
#: So many tasks wait on an executor at first; later, half as many as are done.
TASKS_AHEAD = 4
#: The modulus grows by this factor between two tries at reconstruction.
GROWTH = 1.15


def run_tasks(
    task: Callable[[Argument], Result], arguments: Iterable[Argument], executor: Executor | None, ahead: int = 0
) -> Generator[Result, None, None]:
    """
    Yield ``task(argument)`` for arguments that may never end; at least ``ahead`` are known to be needed.

    Closing the generator cancels the tasks that still wait.
    """
    if executor is None:
        yield from map(task, arguments)
        return
    arguments, done = iter(arguments), 0
    waiting: deque[Future[Result]] = deque()
    try:
        while True:
            wanted = max(TASKS_AHEAD, done // 2, ahead - done) - len(waiting)
            waiting.extend(executor.submit(task, argument) for argument in islice(arguments, max(wanted, 0)))
            if not waiting:
                return
            yield waiting[0].result()
            waiting.popleft()
            done += 1
    finally:
        for future in waiting:
            future.cancel()


def images_modulo(inputs: Sequence[Fractions], batch: Sequence[int]) -> Iterator[tuple[Prime, list[Any]]]:
    """Yield each prime that divides no denominator, with a tuple of images of the inputs for each of its maps."""
    batch = [p for p in batch if all(data.is_defined_modulo(p) for data in inputs)]
    for p, *residues in zip(batch, *(data.residues(batch) for data in inputs)):
        prime = Prime(p, inputs[0].degree)
        yield prime, list(zip(*map(prime.images, residues)))


class Image(NamedTuple):
    """The result modulo one prime."""

    p: int
    signature: Signature
    parts: Words


def _compute_batch(compute: Compute, inputs: Sequence[Fractions], batch: Sequence[int]) -> list[Image]:
    found = []
    for prime, arguments in images_modulo(inputs, batch):
        try:
            results = [result for images in arguments if (result := compute(*images)) is not None]
        except UnluckyPrime:
            continue
        if len(results) == prime.degree and results[0][0] == results[-1][0]:
            values = [value for _, value in results]
            found.append(Image(prime.p, results[0][0], prime.parts(values, max(v.length for v in values))))
    return found


def _batches(least: int, needed: int) -> Iterator[list[int]]:
    stream, used = primes(), 0
    while True:
        size = min(max(least, (needed // 16 if used < needed else (used - needed) // 8)), MOST_PRIMES_PER_TASK)
        size = min(size, needed - used) if used < needed else size
        yield list(islice(stream, size))
        used += size


def modular_images(
    compute: Compute, inputs: Sequence[Fractions], executor: Executor | None, bits: int = 0
) -> Generator[Image, None, None]:
    """Yield the results modulo one prime after another; primes of ``bits`` bits in all are known to be needed."""
    needed = -(-bits // PRIME_BITS)
    batches = _batches(1 if executor is None else LEAST_PRIMES_PER_TASK, needed)
    task = partial(_compute_batch, compute, inputs)
    with closing(run_tasks(task, batches, executor, needed // MOST_PRIMES_PER_TASK)) as results:
        for found in results:
            yield from found


def congruence_of(images: Sequence[Image]) -> tuple[Congruence, tuple[int, ...]]:
    """Put together results of one signature; also return their shape."""
    shape = (*images[0].parts.shape[:3], max(image.parts.shape[3] for image in images))
    digits = np.zeros((len(images), *shape), np.int64)
    for row, image in zip(digits, images):
        row[..., : image.parts.shape[3]] = image.parts
    moduli = np.array([[image.p] for image in images], np.int64)
    return Congruence(moduli, digits.reshape(len(images), 1, 1, digits[0].size)), shape


class Guess(NamedTuple):
    """What ``count`` primes of the best signature suggest; ``value`` is ``None`` if they suggest nothing."""

    signature: Signature
    value: Fractions | None
    count: int  # type: ignore[assignment]


def guesses(compute: Compute, inputs: Sequence[Fractions], executor: Executor | None) -> Generator[Guess, None, None]:
    """Yield guesses from more and more primes, without end. See :func:`by_many_primes`."""
    kept: list[Image] = []
    due = 1.0
    with closing(modular_images(compute, inputs, executor)) as images:
        for image in images:
            if kept and image.signature != kept[0].signature:
                if image.signature < kept[0].signature:
                    report(f"many primes: {image.p} is unlucky")
                    continue
                report(f"many primes: the first {len(kept)} were unlucky")
                kept, due = [], 1.0
            kept.append(image)
            if len(kept) >= due:
                due = GROWTH * len(kept)
                report(f"many primes: {len(kept)} done")
                candidate = reconstruct(*congruence_of(kept))
                yield Guess(image.signature, candidate.value if candidate else None, len(kept))


def by_many_primes(
    compute: Compute,
    inputs: Sequence[PolyMatrix],
    accept: Callable[[Signature, PolyMatrix], bool],
    executor: Executor | None = None,
) -> tuple[Signature, PolyMatrix]:
    """
    Return the first signature and matrix, over the field of ``inputs``, that pass the exact check ``accept``.

    ``compute``, which must pickle, takes the images of ``inputs`` over a prime
    field. It returns a signature and a matrix, or ``None`` to skip the prime.
    All primes but finitely many must give the greatest signature, and all that
    give it must give the image of the same matrix.
    """
    arithmetic = inputs[0].arithmetic
    with closing(guesses(compute, [Fractions.of(M) for M in inputs], executor)) as stream:
        values = ((guess.signature, guess.value.over(arithmetic)) for guess in stream if guess.value is not None)
        return next(pair for pair in values if accept(*pair))
