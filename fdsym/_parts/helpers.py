"""Work done ahead on other cores. The library starts no process unless the program allows it.

A helper only saves time: whatever it does not deliver, for any reason, the caller does itself.
"""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import BinaryIO, NoReturn, TypeVar

T = TypeVar("T")
R = TypeVar("R")

# Past this many, the steps that cannot be shared take most of the time.
_MOST_PROCESSES = 4
_processes: ContextVar[int] = ContextVar("processes", default=1)


def allow() -> None:
    """Only a fork starts fast enough, and only on Linux is one safe."""
    if sys.platform == "linux":
        _processes.set(min(len(os.sched_getaffinity(0)), _MOST_PROCESSES))


@contextmanager
def ahead(
    work: Callable[[T], R], items: Sequence[T], costs: Sequence[int], least: int
) -> Iterator[Iterator[R | None]]:
    """For each item in turn, what a helper made of it, or None if it is left to the caller.

    A helper is started only for a share that costs at least `least`.
    """
    loads, owners = [0] * max(1, min(_processes.get(), sum(costs) // least)), []
    for cost in costs:
        owners.append(loads.index(min(loads)))
        loads[owners[-1]] += cost
    with ExitStack() as stack:
        pipes: dict[int, BinaryIO] = {}
        for k in range(1, len(loads)):
            share = [item for item, owner in zip(items, owners, strict=True) if owner == k]
            with suppress(OSError):  # such as a limit on processes
                pipes[k] = stack.enter_context(_helper(work, share))

        def received(owner: int) -> R | None:
            try:
                return pickle.load(pipes[owner]) if owner in pipes else None
            except Exception:  # it died, so nothing later in its pipe can be trusted
                del pipes[owner]
                return None

        yield map(received, owners)


@contextmanager
def _helper(work: Callable[[T], object], items: Sequence[T]) -> Iterator[BinaryIO]:
    """A pipe with one pickle for each item."""
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as answers, os.fdopen(writing, "wb") as outlet:
        # The status line has a thread, but a helper takes none of that thread's locks.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if not pid:
            _serve(work, items, answers, outlet)
        try:
            outlet.close()
            yield answers
        finally:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _serve(
    work: Callable[[T], object], items: Sequence[T], answers: BinaryIO, outlet: BinaryIO
) -> NoReturn:
    try:
        answers.close()  # so that writing fails once the caller is gone
        warnings.simplefilter("error")  # a warning must come from the caller
        for item in items:
            try:
                answer = pickle.dumps(work(item))
            except Exception:
                answer = pickle.dumps(None)
            outlet.write(answer)
            outlet.flush()
    finally:
        os._exit(0)
