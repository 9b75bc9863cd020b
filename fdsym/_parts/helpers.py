"""Work done ahead on other cores. The library starts no process unless the program allows it.

Helpers start at the last item and the caller at the first, so they meet wherever their speeds
decide. The caller never waits: whatever has not arrived, for any reason, it does itself.
"""

import os
import pickle
import signal
import sys
import warnings
from binascii import a2b_hex, b2a_hex
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, BinaryIO, TypeVar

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
def ahead(work: Callable[[T], R], items: Sequence[T], shares: int) -> Iterator[Iterator[R | None]]:
    """For each item in turn, what a helper made of it, or None if it is left to the caller.

    `shares` is the number of processes that the work is large enough for.
    """
    count = min(_processes.get(), shares) - 1
    with ExitStack() as stack:
        pipes = []
        for k in range(count):
            with suppress(OSError):  # such as a limit on processes
                pipes.append(
                    stack.enter_context(_helper(work, [*enumerate(items)][::-1][k::count]))
                )
        yield _received(pipes, len(items))


def _received(pipes: Sequence[BinaryIO], size: int) -> Iterator[Any]:
    unfinished = dict.fromkeys(pipes, b"")
    arrived: dict[int, bytes] = {}
    for position in range(size):
        for pipe in pipes if position not in arrived else ():
            *lines, unfinished[pipe] = (unfinished[pipe] + (pipe.read() or b"")).split(b"\n")
            arrived.update((int(key), text) for key, text in map(bytes.split, lines))
        answer = None
        if position in arrived:
            with suppress(Exception):
                answer = pickle.loads(a2b_hex(arrived.pop(position)))
        yield answer


@contextmanager
def _helper(work: Callable[[T], object], items: Sequence[tuple[int, T]]) -> Iterator[BinaryIO]:
    """A pipe with a line for each item that is done: its position, and a pickle in hexadecimal."""
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with os.fdopen(reading, "rb", 0) as answers, os.fdopen(writing, "wb") as outlet:
        # The status line has a thread, but a helper takes none of that thread's locks.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if not pid:
            try:
                answers.close()  # so that writing fails once the caller is gone
                _serve(work, items, outlet)
            finally:
                os._exit(0)
        try:
            outlet.close()
            yield answers
        finally:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)


def _serve(work: Callable[[T], object], items: Sequence[tuple[int, T]], outlet: BinaryIO) -> None:
    warnings.simplefilter("error")  # a warning must come from the caller
    for position, item in items:
        try:
            answer = pickle.dumps(work(item))
        except Exception:
            continue
        outlet.write(b"%d %b\n" % (position, b2a_hex(answer)))
        outlet.flush()
