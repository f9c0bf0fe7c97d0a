"""Building and changing an index."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from . import _native
from ._arguments import Names, Progress, StrPath, names, reporting, text_of
from .errors import SourceWarning


@dataclass(frozen=True, slots=True)
class Summary:
    """What a commit did."""

    documents: int
    """Documents added."""
    added: int
    """Files that the index did not have."""
    replaced: int
    """Files that replaced one of the same name."""
    unchanged: int
    """Files that the index had as they are."""
    removed: int
    """Files dropped."""
    deleted: int
    """Documents deleted by id."""
    bytes: int
    """The size of the files added and replaced."""
    skipped: list[str]
    """Binary and special files, which are not archived; the first 10,000."""
    errors: list[str]
    """What `skip_errors` went past; the first 10,000."""
    warnings: dict[str, str]
    """Oddities of the sources, each with the first place that showed it."""


class Writer:
    """Builds the index in `path`, or changes the one that is there.

    In a `with` block it commits on success, and changes nothing on an exception. The keywords
    are the flags of `turnaj index`; `fields` maps a name to a path, and `memory` is in bytes.
    """

    path: Path
    """The index's folder."""
    summary: Summary | None
    """What the last commit did."""

    def __init__(
        self,
        path: StrPath,
        *,
        lang: str | None = None,
        unit: str | None = None,
        division: str | None = None,
        profile: str | None = None,
        codec: str | None = None,
        pipeline: str | None = None,
        format: str | None = None,
        encoding: str | None = None,
        record: str | None = None,
        id: str | None = None,
        fields: Mapping[str, str] | None = None,
        threads: int | None = None,
        memory: int | None = None,
        skip_errors: bool = False,
        header: bool | None = None,
        quotes: bool | None = None,
        exclude: Names = (),
        keep_binary: bool = False,
        parity: float | None = None,
        columns: Names = (),
    ) -> None:
        keywords = {
            "lang": lang,
            "unit": unit,
            "division": division,
            "profile": profile,
            "codec": codec,
            "pipeline": pipeline,
            "format": format,
            "encoding": encoding,
            "record": record,
            "id": id,
            "fields": list((fields or {}).items()),
            "threads": threads,
            "memory": memory,
            "skip_errors": skip_errors,
            "header": header,
            "quotes": quotes,
            "exclude": names(exclude),
            "keep_binary": keep_binary,
            "parity": parity,
            "columns": names(columns),
        }
        self.path = Path(path).absolute()
        self.summary = None
        self._native = _native.Writer(self.path, json.dumps(keywords))

    def add_path(self, *paths: StrPath, sync: bool = False, progress: Progress = False) -> None:
        """Adds files and folders; what is unchanged is passed over.

        With `sync`, files that came from one of these folders and are gone are dropped.
        `progress` is `True` for a line on stderr, or a function of the bytes done and in all.
        """
        with reporting(progress) as report:
            self._native.add_paths(paths, sync, report)

    def add_file(self, name: str, content: bytes | str) -> None:
        """Adds a file from memory, in place of any of that name. The ending tells its format."""
        self._native.add_file(name, content.encode() if isinstance(content, str) else content)

    def add_document(self, id: str | int, text: str, **fields: object) -> None:
        """Adds a document, in place of any with that id.

        A field is text, a number, a date or a list of them. `None` and NaN are no value.
        """
        pairs = []
        for name, given in fields.items():
            is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
            for value in given if is_list else [given]:  # type: ignore[attr-defined]
                if not _is_missing(value):
                    pairs.append((name, text_of(value)))
        self._native.add_document(str(id), text, pairs)

    def delete(self, id: str | int) -> None:
        """Deletes the document with this id, or else the file of this name."""
        self._native.delete(str(id))

    def absorb(self, other: StrPath) -> None:
        """Adds everything that another index holds."""
        self._native.absorb(other)

    def compact(self) -> None:
        """Merges all segments into as few as the memory allows, and frees what was deleted."""
        self._native.compact()

    def commit(self) -> Summary:
        """Makes every change so far visible and durable, all at once.

        What was odd in the sources, or was passed over, is also told as a `SourceWarning`.
        """
        summary = self._commit()
        for message in complaints(summary):
            warnings.warn(message, SourceWarning, stacklevel=2)
        return summary

    def _commit(self) -> Summary:
        self.summary = Summary(**json.loads(self._native.commit()))
        return self.summary

    def close(self) -> None:
        """Gives up what has not been committed, and lets another writer in."""
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        try:
            if kind is None:
                self.commit()
        finally:
            self.close()

    def __repr__(self) -> str:
        return f"turnaj.Writer({os.fspath(self.path)!r})"


def _is_missing(value: object) -> bool:
    """Whether it is `None`, or one of the marks that NumPy and pandas leave in an empty cell."""
    return value is None or not isinstance(value, str) and str(value) in ("nan", "NaT", "<NA>")


def complaints(summary: Summary) -> list[str]:
    """What a commit has to tell, a line for each kind."""
    lines = [f"{place}: {text}" for text, place in summary.warnings.items()]
    if summary.errors:
        lines.append(f"passed over {len(summary.errors)} errors; the first: {summary.errors[0]}")
    if summary.skipped:
        lines.append(f"did not archive {len(summary.skipped)} files, such as {summary.skipped[0]}")
    return lines
