"""Concordances and their statistics."""

import json
from collections.abc import Mapping
from typing import Any

from . import _native
from ._arguments import Names, Selection, at_most, names
from ._table import Row, Table


def subject(query: str, cql: bool) -> tuple[Selection, bool]:
    """A query as the native calls take it."""
    return (query, [], []), cql


def _with_columns(row: dict[str, Any], values: Mapping[str, str]) -> dict[str, Any]:
    """A layer or a field that has the name of a column becomes `values.NAME`."""
    return {f"values.{name}" if name in row else name: value for name, value in values.items()}


def frequency_table(encoded: str, limit: int | None) -> Table:
    """A column for each layer or field that is counted by, and then the counts."""
    table, rows = json.loads(encoded), []
    for row in table["rows"][: at_most(limit)]:
        values = dict(zip(table["by"], row.pop("values"), strict=True))
        rows.append(_with_columns(row, values) | row)
    return Table(rows)


class Corpus:
    """What an index tells of occurrences. With `cql`, a query is in the Corpus Query Language."""

    _native: _native.Index

    @property
    def annotations(self) -> Row:
        """The `layers` that tokens have, and the `structures` with their attributes."""
        return Row(json.loads(_native.annotations(self._native)))

    def occurrences(self, query: str, *, cql: bool = False) -> int:
        """The number of lines that `kwic` would give."""
        return _native.occurrences(self._native, subject(query, cql))

    def kwic(
        self,
        query: str,
        *,
        cql: bool = False,
        width: int = 30,
        sort: str = "text",
        show: Names = (),
        sample: int | None = None,
        seed: int = 0,
        offset: int = 0,
        limit: int | None = None,
    ) -> Table:
        """Each occurrence as `id`, `left`, `keyword`, `right` and `position`.

        `sort` is "text", "left", "match" or "right". `show` adds the match's layers and fields as
        columns, and `sample` takes so many random lines.
        """
        layout = {"width": width, "sort": sort, "show": names(show), "sample": sample, "seed": seed}
        layout |= {"offset": at_most(offset), "limit": at_most(limit)}
        lines = json.loads(_native.kwic(self._native, subject(query, cql), layout))
        for line in lines:
            line |= _with_columns(line, line.pop("values", {}))
        return Table(lines)

    def freq(
        self,
        query: str,
        *,
        cql: bool = False,
        by: Names = "word",
        at: int | None = None,
        limit: int | None = None,
    ) -> Table:
        """The occurrences counted by layers and fields, commonest first.

        `at` looks at the token so far from the match: -1 is the one before it.
        """
        encoded = _native.frequencies(self._native, subject(query, cql), names(by), at)
        return frequency_table(encoded, limit)

    def collocations(
        self,
        query: str,
        *,
        cql: bool = False,
        window: int = 5,
        by: str = "word",
        measure: str = "logdice",
        min: int = 3,
        limit: int | None = None,
    ) -> Table:
        """What stands near the occurrences, strongest first by "logdice", "mi", "t" or "ll"."""
        rows = _native.collocations(self._native, subject(query, cql), by, window, min, measure)
        return Table(json.loads(rows)[: at_most(limit)])

    def keywords(
        self,
        query: str,
        *,
        cql: bool = False,
        by: str = "word",
        min: int = 1,
        limit: int | None = None,
    ) -> Table:
        """The words of the matching documents, those first that most set them off from the rest."""
        rows = _native.keywords(self._native, subject(query, cql), by, min)
        return Table(json.loads(rows)[: at_most(limit)])

    def ngrams(
        self, n: int = 2, *, by: str = "word", min: int = 2, limit: int | None = None
    ) -> Table:
        """The sequences of `n` tokens, commonest first: `ngram`, `frequency` and `ipm`."""
        rows = json.loads(_native.ngrams(self._native, by, n, min, at_most(limit)))
        return Table({"ngram": " ".join(row.pop("values")), **row} for row in rows)
