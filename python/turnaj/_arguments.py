"""The kinds of arguments that several calls take, and their native forms."""

import datetime
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

StrPath = str | os.PathLike[str]
Value = str | int | float | datetime.date
Names = str | Iterable[str]
Filters = Mapping[str, Value]
Ranges = Mapping[str, str | tuple[Value | None, Value | None]]
Progress = bool | Callable[[int, int], object]
Selection = tuple[str, list[tuple[str, str]], list[tuple[str, str]]]


def names(given: Names) -> list[str]:
    """One name or several, as a list."""
    return [given] if isinstance(given, str) else list(given)


def text_of(value: object) -> str:
    """A field's value as it is indexed: as JSON and ISO 8601 write it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bytes | Mapping):
        raise TypeError(f"a field holds text, numbers or dates, not {type(value).__name__}")
    return str(value)


def at_most(limit: int | None) -> int:
    """A number of rows, where `None` is all."""
    if limit is not None and limit < 0:
        raise ValueError(f"a limit or an offset of {limit} has no meaning; give 0 or more")
    return sys.maxsize if limit is None else min(limit, sys.maxsize)


def _bound(value: Value | None) -> str:
    if value is None:
        return "*"
    return '"' + text_of(value).replace("\\", "\\\\").replace('"', '\\"') + '"'


def selection(query: str, filters: Filters | None, ranges: Ranges | None) -> Selection:
    """A query with what narrows it."""
    values, spans = [], []
    if filters:
        values = [(field, text_of(value)) for field, value in filters.items()]
    if ranges:
        for field, span in ranges.items():
            typed = span if isinstance(span, str) else f"[{_bound(span[0])} TO {_bound(span[1])}]"
            spans.append((field, typed))
    return query, values, spans


@contextmanager
def reporting(progress: Progress) -> Iterator[Callable[[int, int], object] | None]:
    """The function that hears the bytes done and in all; `True` keeps a line on stderr."""
    if progress is not True:
        yield progress or None
        return

    def show(done: int, total: int) -> None:
        print(f"\r{done / 1e6:,.1f} of {total / 1e6:,.1f} MB", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(file=sys.stderr)
