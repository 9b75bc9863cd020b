"""Other cores may change how long a run takes, and nothing else."""

import os
import pickle
import signal
import subprocess
import sys
import warnings

import pytest

import fdsym
from fdsym._documents import results
from fdsym._parts import helpers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="helpers run only on Linux")

# The last two depend on the first two, which define something.
DISPLAYS = [
    r"D_+ u_j = \frac{u_{j+1} - u_j}{h}",
    r"w_k = (-1)^k \binom{\alpha}{k}",
    r"f'(x) = \frac{f(x+h) - f(x-h)}{2h} + O(h^2)",
    r"f'(x) = \frac{f(x+h) - f(x-h)}{3h} + O(h^2)",
    r"u_{xy} \approx \frac{u_{i+1,j+1} - u_{i+1,j} - u_{i,j+1} + u_{i,j}}{h^2}",
    r"f'(x) \approx \frac{f(x+a) - f(x-b)}{a+b}",
    r"f'(x) \approx \frac{f(x+h) - f(x}{h}",
    r"D_+ u_j = u'(x_j) + O(h^2)",
    r"D^\alpha f(x) \approx h^{-\alpha} \sum_{k=0}^\infty w_k f(x - kh)",
]


def manuscript(displays):
    return "".join(f"Words.\n\\[ {display} \\]\n\n" for display in displays)


@pytest.fixture
def forks(monkeypatch):
    """Two helpers take any work, and get it all done first. The list fills with their ids."""
    started, fork = [], os.fork

    def fork_and_wait():
        if pid := fork():
            started.append(pid)
            os.waitid(os.P_PID, pid, os.WEXITED | os.WSTOPPED | os.WNOWAIT)
        return pid

    monkeypatch.setattr(os, "fork", fork_and_wait)
    monkeypatch.setattr(results, "_LEAST_SHARE", 1)
    token = helpers._processes.set(3)
    yield started
    helpers._processes.reset(token)
    for pid in started:
        with pytest.raises(ChildProcessError):
            os.waitpid(pid, os.WNOHANG)


def shared(work):
    with helpers.ahead(work, range(9), 3) as early:
        return list(early)


@pytest.mark.parametrize("step", [1, -1])
def test_verdicts_are_those_of_one_process(check, request, step):
    text = manuscript(DISPLAYS[::step] * 2)
    expected = check(text)
    started = request.getfixturevalue("forks")
    assert check(text) == expected
    assert len(started) == 2


def test_the_last_displays_do_depend_on_the_first(check):
    for first, last in zip(DISPLAYS[:2], DISPLAYS[-2:], strict=True):
        assert check(manuscript([first, last]))[-1:] != check(manuscript(["x", last]))[-1:]


def test_the_answers_come_in_order(forks):
    assert shared(lambda k: k * k) == [k * k for k in range(9)]


class Spoiled:
    def __reduce__(self):
        return int, ("no number",)


@pytest.mark.parametrize(
    ("mishap", "lost"),
    [
        (lambda: 1 / 0, [4]),
        (lambda: warnings.warn("look", stacklevel=1) or 4, [4]),
        (lambda: lambda: "cannot be pickled", [4]),
        (Spoiled, [4]),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), [0, 2, 4]),
        (lambda: os.kill(os.getpid(), signal.SIGSTOP), [0, 2, 4]),
    ],
)
def test_what_a_helper_does_not_deliver_is_left_to_the_caller(forks, mishap, lost):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = shared(lambda k: mishap() if k == 4 else k)
    assert found == [None if k in lost else k for k in range(9)]


def test_an_answer_that_arrives_in_parts_is_taken_only_when_it_is_whole():
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    line = b"1 %b\n" % pickle.dumps("whole").hex().encode()
    with os.fdopen(reading, "rb", 0) as pipe, os.fdopen(writing, "wb", 0) as outlet:
        answers = helpers._received([pipe], 2)
        outlet.write(line[:9])
        assert next(answers) is None
        outlet.write(line[9:])
        assert next(answers) == "whole"


def test_a_refused_fork_is_no_error(forks, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert shared(str) == [None] * 9


def test_helpers_end_with_the_caller(forks):
    stops = [signal.SIGSTOP] * 3
    with pytest.raises(KeyboardInterrupt), helpers.ahead(signal.raise_signal, stops, 3):
        raise KeyboardInterrupt
    assert len(forks) == 2


def test_only_the_program_forks_and_only_for_a_long_text(tmp_path):
    script = """if True:
        import os, sys, fdsym
        from fdsym._cli.main import program
        os.sched_getaffinity = lambda _: {0, 1}
        os.register_at_fork(after_in_parent=lambda: print("forked"))
        print(len(fdsym.verify_file(sys.argv[-1])))
        program()
    """
    for count, forked in ((3, []), (500, ["forked"])):
        path = tmp_path / f"{count}.tex"
        path.write_text(manuscript(DISPLAYS[2:3] * count))
        command = [sys.executable, "-c", script, "verify", str(path)]
        assert subprocess.check_output(command, text=True).splitlines() == [
            str(count),
            *forked,
            *map(str, fdsym.verify_file(path)),
            f"1 file read: {count} passed, 0 failed, 0 skipped",
        ]
