"""Other cores may change how long a run takes, and nothing else."""

import os
import signal
import subprocess
import sys
import warnings

import pytest

import fdsym
from fdsym._documents import results
from fdsym._parts import helpers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="helpers run only on Linux")

# The last two depend on the first two, which may be read by any process.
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
    """Three processes share any work. The list fills with the helpers that were started."""
    started, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: started.append(fork()) or started[-1])
    monkeypatch.setattr(results, "_LEAST_SHARE", 1)
    token = helpers._processes.set(3)
    yield started
    helpers._processes.reset(token)
    for pid in started:
        with pytest.raises(ChildProcessError):
            os.waitpid(pid, os.WNOHANG)


def shared(work, count=9):
    with helpers.ahead(work, range(count), [1] * count, 1) as early:
        return list(early)


@pytest.mark.parametrize("lead", range(3))
def test_verdicts_are_those_of_one_process(check, request, lead):
    text = manuscript([*DISPLAYS[2 : 2 + lead], *DISPLAYS, *DISPLAYS[::-1]])
    expected = check(text)
    started = request.getfixturevalue("forks")
    assert check(text) == expected
    assert len(started) == 2


def test_the_last_displays_do_depend_on_the_first(check):
    for first, last in zip(DISPLAYS[:2], DISPLAYS[-2:], strict=True):
        assert check(manuscript([first, last]))[-1:] != check(manuscript(["x", last]))[-1:]


def test_each_helper_delivers_its_share_in_order(forks):
    assert shared(lambda k: k * k) == [None, 1, 4, None, 16, 25, None, 49, 64]


@pytest.mark.parametrize(
    ("mishap", "last"),
    [
        (lambda: 1 / 0, 7),
        (lambda: warnings.warn("look", stacklevel=1) or 4, 7),
        (lambda: lambda: "cannot be pickled", 7),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), None),
    ],
)
def test_what_a_helper_does_not_deliver_is_left_to_the_caller(forks, mishap, last):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = shared(lambda k: mishap() if k == 4 else k)
    assert found == [None, 1, 2, None, None, 5, None, last, 8]


def test_a_refused_fork_is_no_error(forks, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert shared(str) == [None] * 9


def test_helpers_end_with_the_caller(forks):
    with pytest.raises(KeyboardInterrupt), helpers.ahead(signal.sigwait, [[]] * 3, [1] * 3, 1):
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
