"""What a search gives."""

import html
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, overload

from . import _native
from ._table import ROWS_SHOWN, Row, Table, cell, html_table

Fields = dict[str, str | list[str]]

_PARTS = ("id", "score", "source", "snippet", "highlights", "page", "fields")
_COLUMNS = ("id", "score", "source", "snippet")


@dataclass(frozen=True, slots=True)
class Document:
    """A document without its markup. A field with several values is a list."""

    id: str
    source: str
    fields: Fields
    text: str


class Hit(Mapping[str, Any]):
    """A match. As a mapping it is a row for pandas: id, score, source, snippet and each field.

    A field that has one of those four names is the column `fields.NAME`.
    """

    __slots__ = ("_parts", "_row")
    _row: dict[str, Any]

    def __init__(self, parts: _native.Hit | SimpleNamespace) -> None:
        self._parts = parts

    @property
    def id(self) -> str:
        """The document's id."""
        return self._parts.id

    @property
    def score(self) -> float:
        """How well it matches."""
        return self._parts.score

    @property
    def source(self) -> str:
        """The file that it came from."""
        return self._parts.source

    @property
    def snippet(self) -> str:
        """The best stretch of its text, on one line."""
        return self._parts.snippet

    @property
    def highlights(self) -> list[tuple[int, int]]:
        """The start and the end of each match in `snippet`, as slices take them."""
        return self._parts.highlights

    @property
    def page(self) -> int | None:
        """The page of the snippet, from 1, in a format that has pages."""
        return self._parts.page

    @property
    def fields(self) -> Fields:
        """Its metadata. A field with several values is a list."""
        return self._parts.fields

    def _as_row(self) -> dict[str, Any]:
        if not hasattr(self, "_row"):
            row = {name: getattr(self, name) for name in _COLUMNS}
            for name, value in self.fields.items():
                row[f"fields.{name}" if name in _COLUMNS else name] = value
            self._row = row
        return self._row

    def __getitem__(self, name: str) -> Any:
        return self._as_row()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._as_row())

    def __len__(self) -> int:
        return len(self._as_row())

    def __reduce__(self) -> tuple[type["Hit"], tuple[SimpleNamespace]]:
        return Hit, (SimpleNamespace(**{name: getattr(self, name) for name in _PARTS}),)

    def __repr__(self) -> str:
        return f"Hit(id={self.id!r}, score={self.score}, snippet={self.snippet!r})"

    def _marked(self) -> str:
        """The snippet as HTML."""
        snippet, pieces, done = self.snippet, [], 0
        for start, end in self.highlights:
            pieces.append(html.escape(snippet[done:start]))
            pieces.append(f"<mark>{html.escape(snippet[start:end])}</mark>")
            done = end
        return "".join(pieces) + html.escape(snippet[done:])


@dataclass(frozen=True, slots=True)
class Facet:
    """The matches counted by one field."""

    values: Table
    """The commonest values, as `value` and `count`."""
    distinct: int
    """The number of different values, those left out included."""
    ranges: Table
    """If most values are numbers or dates, their ranges: `label`, `range` and `count`."""

    def _repr_html_(self) -> str:
        return self.values._repr_html_()


def _table(rows: list[dict[str, Any]], *columns: str) -> Table:
    return Table({name: row[name] for name in columns} for row in rows)


@dataclass(slots=True, repr=False)
class Results(Sequence[Hit]):
    """A page of hits, and what else was asked for. It is also the sequence of its hits."""

    total: int
    """The exact number of matching documents."""
    hits: list[Hit]
    """With `group`, each is the first of its group."""
    facets: dict[str, Facet] = field(default_factory=dict)
    """One for each field of `facets`."""
    groups: Table | None = None
    """With `group`, the `value` and the `count` of each hit's group."""
    total_groups: int | None = None
    """With `group`, the number of groups on all pages."""
    sort_values: Sequence[str | None] = ()
    """With `sort`, the value that each hit is sorted by."""
    explanations: Sequence[Row] = ()
    """With `explain`, for each hit: a `description`, a `score` and their `parts`."""

    def _add_extras(self, encoded: str) -> None:
        extras = json.loads(encoded)
        for facet in extras["facets"]:
            values = _table(facet["values"], "value", "count")
            ranges = _table(facet["ranges"], "label", "range", "count")
            self.facets[facet["field"]] = Facet(values, facet["distinct"], ranges)
        self.total_groups = extras["total_groups"]
        if self.total_groups is not None:
            self.groups = _table(extras["groups"], "value", "count")
        self.sort_values = tuple(extras["sort_values"])
        self.explanations = tuple(map(Row, extras["explanations"]))

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    def __getitem__(self, index: int | slice) -> Hit | list[Hit]:
        return self.hits[index]

    def __iter__(self) -> Iterator[Hit]:
        return iter(self.hits)

    def __len__(self) -> int:
        return len(self.hits)

    def _caption(self) -> str:
        return f"{len(self.hits):,} of {self.total:,} matching documents"

    def __repr__(self) -> str:
        rows = ({"id": hit.id, "score": hit.score, "snippet": hit.snippet} for hit in self.hits)
        return f"{self._caption()}\n{Table(rows)!r}" if self.hits else self._caption()

    def _repr_html_(self) -> str:
        shown = self.hits[:ROWS_SHOWN]
        known = {name for hit in shown for name in hit}
        names = [name for name in ("id", "score", "title", "author", "date") if name in known]
        rows = (
            [*(html.escape(cell(hit.get(name))) for name in names), hit._marked()] for hit in shown
        )
        return html_table(self._caption(), [*names, "snippet"], rows)
