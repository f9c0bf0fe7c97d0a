"""The interpreter's lock, Ctrl-C and panics."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest

import turnaj
from turnaj import _native

unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and named pipes")


@pytest.mark.parametrize("on_thread", [False, True])
def test_a_panic_is_an_ordinary_exception(on_thread: bool, books: turnaj.Index) -> None:
    with pytest.raises(turnaj.InternalError, match="a panic on request"):
        _native.panic_for_test(on_thread)
    assert books.count("praha") == 3


@contextmanager
def ctrl_c_soon() -> Iterator[pytest.ExceptionInfo[KeyboardInterrupt]]:
    """The timer is Python code, so it also shows that the lock is free."""
    timer = threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            timer.start()
            yield raised
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


@unix
def test_ctrl_c_stops_a_query(tmp_path: Path) -> None:
    with turnaj.Writer(tmp_path, lang="plain") as writer:
        for number in range(2000):
            writer.add_document(number, "a " * 200)
    # If Ctrl-C were heard only at the end, this error would come first and be its context.
    index = turnaj.Index(tmp_path, time_limit=60)
    slow = " ".join(f'"a a a"~{slop}' for slop in range(1, 600))
    with ctrl_c_soon() as raised:
        index.search(slow, None, explain=True)
    assert raised.value.__context__ is None
    assert index.count("a") == 2000


@unix
def test_ctrl_c_stops_a_build_and_leaves_the_index_as_it_was(
    books: turnaj.Index, tmp_path: Path
) -> None:
    endless = tmp_path / "endless.jsonl"
    os.mkfifo(endless)

    def feed() -> None:
        with endless.open("wb", buffering=0) as pipe, pytest.raises(BrokenPipeError):
            for _ in range(1_000_000):
                pipe.write(b'{"text": "Praha a most"}\n' * 100)

    feeder = threading.Thread(target=feed)
    feeder.start()
    with ctrl_c_soon(), turnaj.Writer(books.path) as writer:
        writer.add_path(endless)
    feeder.join()
    assert not books.refresh() and books.check() == []


@unix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_gets_threads_of_its_own(books: turnaj.Index) -> None:
    def answers() -> object:
        return books.terms(), len(books.kwic("praha"))

    expected = answers()
    forks = multiprocessing.get_context("fork")
    child = forks.Process(target=lambda: sys.exit(answers() != expected), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
