"""Rows that print, show in a notebook and go into pandas."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# A notebook or a terminal shows only so much of a table.
ROWS_SHOWN = 50
CHARACTERS_SHOWN = 100


class Row(dict[str, Any]):
    """A dictionary whose keys are also attributes: `row.count` is `row["count"]`."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the row has no {name}; it has {', '.join(self)}") from None


class Table(list[Row]):
    """A list of rows with the same keys. `pandas.DataFrame(table)` takes it as it is."""

    def __init__(self, rows: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(map(Row, rows))

    def __repr__(self) -> str:
        if not self:
            return "(no rows)"
        header, rows = self._cells()
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in [header, *rows]]
        if len(self) > ROWS_SHOWN:
            lines.append(self._caption())
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        header, rows = self._cells()
        return html_table(self._caption(), header, [map(html.escape, row) for row in rows])

    def _cells(self) -> tuple[list[str], list[list[str]]]:
        shown = self[:ROWS_SHOWN]
        names = list(dict.fromkeys(name for row in shown for name in row))
        cells = [[cell(row.get(name)) for name in names] for row in shown]
        return [cell(name) for name in names], cells

    def _caption(self) -> str:
        shown = f"the first {ROWS_SHOWN} of " if len(self) > ROWS_SHOWN else ""
        return f"{shown}{len(self):,} {'row' if len(self) == 1 else 'rows'}"


def cell(value: object) -> str:
    """A value on one short line, with nothing in it that could steer a terminal."""
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.3f}"
    text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
    if len(text) > CHARACTERS_SHOWN:
        text = text[:CHARACTERS_SHOWN] + "…"
    return "".join(c if c.isprintable() else " " for c in text)


def html_table(caption: str, header: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """A table of cells that are HTML already. The classes keep `$` from starting a formula."""
    head = "".join(f"<th>{html.escape(name)}</th>" for name in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
