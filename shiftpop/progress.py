"""A progress line that appears only when a job turns out to be slow."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 2.0  # seconds


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Give a function to call with each amount of work done. A thread reports, so a long step shows too."""
    done, finished = 0, threading.Event()

    def advance(amount: int) -> None:
        nonlocal done
        done += amount

    def report() -> None:
        if finished.wait(PATIENCE):
            return
        while True:
            last = finished.is_set()
            print(f"\r{label}: {done / total:4.0%}", end="\n" * last, file=sys.stderr, flush=True)
            if last:
                return
            finished.wait(0.5)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield advance
    finally:
        finished.set()
        reporter.join()
