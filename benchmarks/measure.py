"""Time one piece of work in a process of its own, and check its result."""

from __future__ import annotations

import gc
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from sage.misc.randstate import set_random_seed

#: Work is repeated until it has taken this many seconds, or run this many times.
BUDGET, REPEATS = 1.0, 15
#: Works that are compared closely take this many turns, times the effort that their section asks for.
ROUNDS = 3


class Work(NamedTuple):
    """``run`` is timed; ``check`` says whether its result is right. ``reset`` is called before each run."""

    run: Callable[[], Any]
    check: Callable[[Any], bool]
    reset: Callable[[], Any] = lambda: None


class Cost(NamedTuple):
    """The best time, and by how much the first run raised the resident memory."""

    seconds: float
    mebibytes: float


def measure(prepare: Callable[..., Work], *arguments: Any, backend: str | None = None, limit: float = 900) -> Cost:
    """Return the cost of the work that ``prepare(*arguments)`` sets up; raise ``TimeoutError`` past ``limit``."""
    label = f"{prepare.__name__}({', '.join(str(a)[:48] for a in arguments)})"
    print(f"  {label} ...", end="", file=sys.stderr, flush=True)
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_child, args=(sender, prepare, arguments, backend))
    child.start()
    sender.close()
    try:
        if not receiver.poll(limit):
            print(" out of time", file=sys.stderr)
            raise TimeoutError(label)
        cost = receiver.recv()
    except EOFError:
        raise RuntimeError(f"{label} failed") from None
    finally:
        child.kill()
        child.join()
    print(f" {cost.seconds:.4g} s", file=sys.stderr)
    return cost


def turns(*tasks: tuple[Any, ...], effort: int = 1) -> list[list[float]]:
    """Return several times for each call of :func:`measure`. They take turns, as a machine's speed drifts."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(ROUNDS * effort):
        for seconds, task in zip(times, tasks):
            # Only a slow task that is also far behind drops out; a close one may have had one bad turn.
            fastest = min((t for others in times for t in others), default=0)
            if min(seconds, default=0) < max(5 * BUDGET, 4 * fastest):
                seconds.append(measure(*task).seconds)
    return times


def side_by_side(*tasks: tuple[Any, ...], effort: int = 1) -> list[float]:
    """Return the best of each task's :func:`turns`."""
    return [min(seconds) for seconds in turns(*tasks, effort=effort)]


def _child(sender: Connection, prepare: Callable[..., Work], arguments: tuple, backend: str | None) -> None:
    if backend:
        os.environ["SAGE_DISPSTRUCT_BACKEND"] = backend
    set_random_seed(0)
    work = prepare(*arguments)
    # The input can hold millions of Sage elements, which a full collection would walk in mid-run.
    gc.collect()
    gc.freeze()
    before = _reset_peak()
    times: list[float] = []
    while not times or (sum(times) < BUDGET and len(times) < REPEATS):
        # The parent of the last run's matrix would spare this run the check of its operator.
        gc.collect()
        work.reset()
        start = time.perf_counter()
        result = work.run()
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            memory = _peak() - before
            if not work.check(result):
                raise AssertionError("wrong result")
        del result
    sender.send(Cost(min(times), memory))


def _peak() -> float:
    status = Path("/proc/self/status")
    if status.exists():
        return next(int(line.split()[1]) for line in status.read_text().splitlines() if "VmHWM" in line) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # bytes, on macOS


def _reset_peak() -> float:
    """Forget the peak of the set-up where the system can, and return the memory now counted."""
    refs = Path("/proc/self/clear_refs")
    if os.access(refs, os.W_OK):
        refs.write_text("5")
    return _peak()
