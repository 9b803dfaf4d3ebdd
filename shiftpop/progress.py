"""A progress line that appears only when a job turns out to be slow."""

import sys
from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TypeVar

PATIENCE = 2.0  # seconds

T = TypeVar("T")


def progress(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """Yield `items`, and report on them once they have taken longer than `PATIENCE`."""
    due, shown = monotonic() + PATIENCE, False
    for done, item in enumerate(items):
        if monotonic() >= due:
            print(f"\r{label}: {done / total:4.0%}", end="", file=sys.stderr, flush=True)
            due, shown = monotonic() + 0.25, True
        yield item
    if shown:
        print(f"\r{label}: 100%", file=sys.stderr, flush=True)
