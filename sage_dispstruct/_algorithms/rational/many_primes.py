"""One computation modulo many primes, on an executor or not."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..._arithmetic.interface import Arithmetic, PolyMatrix
from ..._arithmetic.transform_primes import PRIME_BITS, transform_primes
from ..._verbose import report
from .fractions import Fractions
from .primes import Prime, UnluckyPrime, Words
from .reconstruction import Congruence, reconstruct

Signature = Any
Compute = Callable[..., tuple[Signature, PolyMatrix]]
Argument = TypeVar("Argument")
Result = TypeVar("Result")

#: A task has at most this many primes, and on an executor at least that many.
MOST_PRIMES_PER_TASK = 32
LEAST_PRIMES_PER_TASK = 4
#: So many tasks wait on an executor at first; later, half as many as are done.
TASKS_AHEAD = 4
#: The modulus grows by this factor between two tries at reconstruction.
GROWTH = 1.15
#: Reconstruction leaves out one prime in this many.
FORGOTTEN_SHARE = 12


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
            results = [compute(*images) for images in arguments]
        except UnluckyPrime:
            continue
        if results[0][0] == results[-1][0]:
            values = [value for _, value in results]
            found.append(Image(prime.p, results[0][0], prime.parts(values, max(v.length for v in values))))
    return found


def _batches(least: int, needed: int) -> Iterator[list[int]]:
    stream, used = transform_primes(), 0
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


def by_many_primes(
    compute: Compute,
    inputs: Sequence[Fractions],
    arithmetic: Arithmetic,
    accept: Callable[[Signature, PolyMatrix], bool],
    executor: Executor | None = None,
) -> tuple[Signature, PolyMatrix]:
    """
    Return the first signature and matrix that pass the exact check ``accept``.

    ``compute``, which must pickle, takes the images of ``inputs`` over a prime
    field, and returns a signature and a matrix. All primes but finitely many
    must give the greatest signature, and the image of one matrix.
    """
    kept: list[Image] = []
    due = 1.0
    with closing(modular_images(compute, inputs, executor)) as images:
        while True:
            image = next(images)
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
                # An unlucky prime may have the right signature; forgetting the oldest ones gets past it.
                found = reconstruct(*congruence_of(kept[len(kept) // FORGOTTEN_SHARE :]))
                if found and accept(image.signature, value := found.value.over(arithmetic)):
                    return image.signature, value
