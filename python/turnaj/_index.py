"""An index, for reading."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from . import _native
from ._arguments import (
    Filters,
    Names,
    Progress,
    Ranges,
    StrPath,
    at_most,
    names,
    reporting,
    selection,
)
from ._corpus import Corpus
from ._results import Document, Hit, Results
from ._table import Row, Table
from .errors import DamagedError, Error, NotFoundError

DEFAULT_K1 = 1.2
DEFAULT_B = 0.75


class _Closed:
    """Stands for the native index once that has been let go."""

    def __getattr__(self, name: str) -> None:
        raise Error("the index is closed; open it again")


class Index(Corpus):
    """An index as it was when it was opened. Any number of threads may search it at once.

    `default_fields` are what a word without a field searches, in place of `text` and `title`.
    `rank` is "best" or "bm25", and `k1` and `b` are BM25's parameters. A query that takes more
    than `time_limit` seconds raises `QueryTimeoutError`.
    """

    path: Path
    """Its folder."""

    def __init__(
        self,
        path: StrPath,
        *,
        default_fields: Names | None = None,
        rank: str | None = None,
        k1: float = DEFAULT_K1,
        b: float = DEFAULT_B,
        time_limit: float | None = None,
    ) -> None:
        fields = None if default_fields is None else names(default_fields)
        self.path = Path(path).absolute()
        self._native = _native.Index(self.path, fields, rank, (k1, b), time_limit)

    def refresh(self) -> bool:
        """Moves on to the last commit, and says whether there was a newer one."""
        if self._native.is_current():
            return False
        self._native = self._native.reopen()
        return True

    def close(self) -> None:
        """Lets go of the files now, not when the object is collected."""
        self._native = _Closed()  # type: ignore[assignment]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"turnaj.Index({os.fspath(self.path)!r})"

    @property
    def fields(self) -> list[str]:
        """The names of the fields, sorted. The body is `text`."""
        return self._native.fields()

    @property
    def settings(self) -> Row:
        """What the index was made with: `lang`, `unit`, `profile` and the rest."""
        return Row(json.loads(self._native.settings()))

    def search(
        self,
        query: str,
        limit: int | None = 10,
        *,
        offset: int = 0,
        sort: str | None = None,
        group: str | None = None,
        facets: Names = (),
        facet_limit: int | None = 10,
        filters: Filters | None = None,
        ranges: Ranges | None = None,
        explain: bool = False,
    ) -> Results:
        """The count and the best hits of a query in Lucene's syntax. A limit of `None` is all.

        `sort` is "FIELD" or "FIELD:desc". `group` gives only the first hit for each value of a
        field, and `facets` count all matches by fields. `filters` keep the matches that have a
        whole value, and `ranges` those that have one from `(low, high)` or in a facet's `range`;
        neither changes a score.
        """
        extras = None
        if sort is not None or group is not None or facets or explain:
            extras = (sort, group, names(facets), at_most(facet_limit), explain)
        total, hits, encoded = self._native.search(
            selection(query, filters, ranges), at_most(offset), at_most(limit), extras
        )
        results = Results(total, list(map(Hit, hits)))
        if encoded:
            results._add_extras(encoded)
        return results

    def count(
        self, query: str, *, filters: Filters | None = None, ranges: Ranges | None = None
    ) -> int:
        """The number of matching documents."""
        return self._native.count(selection(query, filters, ranges))

    def rank(self, text: str, limit: int | None = 1000) -> Table:
        """The `id` and `score` of the best documents for free text, as `turnaj run` ranks them.

        No character is syntax, and no document is read.
        """
        rows = json.loads(self._native.rank(text, at_most(limit)))
        return Table({"id": id, "score": score} for id, score in rows)

    def parse(self, query: str) -> str:
        """The query with its brackets and signs spelled out.

        What `search` would take as plain text, such as an open quote or an unknown field, raises
        a `QueryError` with its `place`.
        """
        return self._native.parse(query)

    def suggest(self, query: str) -> str | None:
        """The query with its unknown words replaced by near ones, if that gives it matches."""
        return self._native.suggest(query)

    def terms(self, pattern: str = "", limit: int | None = None) -> Table:
        """The words like `pra*`, `/regex/`, `slovo~1` or `author:j*`, commonest first."""
        rows = self._native.terms(pattern, at_most(limit))
        return Table({"term": term, "occurrences": n, "documents": d} for term, n, d in rows)

    def __len__(self) -> int:
        return self._native.documents()

    def __iter__(self) -> Iterator[Document]:
        return self.documents()

    def __getitem__(self, id: str) -> Document:
        return self.document(id)

    def __contains__(self, id: str) -> bool:
        try:
            self._native.source(id)
        except NotFoundError:
            return False
        return True

    def document(self, id: str) -> Document:
        """The text and the fields of a document; also `index[id]`."""
        return Document(**json.loads(self._native.document(id)))

    def documents(
        self, query: str = "*", *, filters: Filters | None = None, ranges: Ranges | None = None
    ) -> Iterator[Document]:
        """Every match, read one at a time in the order they were indexed."""
        found = self._native.walk(selection(query, filters, ranges), False)
        return (Document(**json.loads(encoded)) for encoded in found)

    def ids(
        self, query: str = "*", *, filters: Filters | None = None, ranges: Ranges | None = None
    ) -> Iterator[str]:
        """The id of every match, in the order they were indexed. No text is decoded."""
        return self._native.walk(selection(query, filters, ranges), True)

    def get(self, id: str) -> bytes:
        """The source bytes of a document, markup included."""
        return self._native.source(id)

    def files(self) -> Table:
        """The `name`, `bytes` and `documents` of each source file."""
        return Table(json.loads(self._native.files()))

    def read_file(self, name: str) -> bytes:
        """A source file, less any deleted records."""
        return self._native.read_file(name)

    def restore(
        self, folder: StrPath, *, overwrite: bool = False, progress: Progress = False
    ) -> Row:
        """Writes every source file below `folder`, and returns how many `files` and `bytes`.

        Unless `overwrite`, it writes nothing if one of them exists. If some are damaged, it
        writes the rest and then raises `DamagedError`.
        """
        with reporting(progress) as report:
            restored = Row(json.loads(self._native.restore(folder, overwrite, report)))
        if lost := restored.pop("lost"):
            causes = "\n".join(f"{name}: {cause}" for name, cause in lost)
            raise DamagedError(f"restored {restored.files} files, but not these:\n{causes}")
        return restored

    def check(self) -> list[str]:
        """Verifies every checksum and decodes everything. A sound index has no findings."""
        return self._native.check()

    def stats(self) -> Row:
        """Counts and sizes, as `turnaj stats --json` has them; `components` is a table."""
        stats = Row(json.loads(self._native.stats()))
        stats["components"] = Table(stats["components"])
        return stats
