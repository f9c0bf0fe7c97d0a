"""Cuts a collection into runs of about equal size, and adds one run to a shard."""

import itertools
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._arguments import Names
from .._writer import Writer
from ..errors import Error, InputError

JSON_LINES = {".jsonl", ".ndjson"}


@dataclass(frozen=True)
class Files:
    """Some of the files below a folder."""

    folder: Path
    files: Sequence[Path]

    @contextmanager
    def tree(self) -> Iterator[str]:
        """A folder of links to the files, in which each keeps its path and so its id."""
        with tempfile.TemporaryDirectory() as tree:
            for file in self.files:
                link = tree / file.relative_to(self.folder)
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(file.resolve(strict=True))
            try:
                yield tree
            except Error as error:
                error.args = (str(error).replace(tree, str(self.folder)),)
                raise


@dataclass(frozen=True)
class Lines:
    """Whole lines of a JSON Lines file, and the name that they have in their shard."""

    path: Path
    name: str
    start: int
    end: int


def of_folder(folder: Path, shards: int, exclude: Names) -> list[Files]:
    """At most `shards` runs of neighbouring files. A file is never divided."""
    # A writer knows what a single build would leave out, and its order, which decides ties.
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(Writer(scratch, exclude=exclude)) as writer,
    ):
        files = writer._native.files_in(folder)
    ends = list(itertools.accumulate(file.stat().st_size + 1 for file in files))
    runs: dict[int, list[Path]] = {}
    for file, end in zip(files, ends, strict=True):
        runs.setdefault((end - 1) * shards // ends[-1], []).append(file)
    return [Files(folder, run) for run in runs.values()]


def of_json_lines(path: Path, shards: int, id_key: str) -> list[Lines]:
    """At most `shards` stretches of the file. Only a line at each cut is read."""
    size = path.stat().st_size
    if path.suffix.lower() not in JSON_LINES:
        raise InputError(f"{path} cannot be divided; give a folder, or an unpacked .jsonl file")
    with path.open("rb") as file:
        has_ids = _has_key(next((line for line in file if line.strip()), b""), id_key)
        cuts = {0, size}
        for shard in range(1, shards):
            file.seek(shard * size // shards)
            file.readline()
            cuts.add(file.tell())
    parts = []
    for number, (start, end) in enumerate(itertools.pairwise(sorted(cuts))):
        # A record without an id is named after its file and its number there, from 1.
        name = path.name if has_ids else f"{path.stem}.{number}{path.suffix}"
        parts.append(Lines(path, name, start, end))
    return parts


def _has_key(line: bytes, key: str) -> bool:
    try:
        return key in json.loads(line)
    except (ValueError, TypeError):
        return False


def add_lines(writer: Writer, lines: Lines) -> None:
    """Streams the stretch into the writer."""
    writer._native.add_part(lines.name, lines.path, lines.start, lines.end)


def add_records(writer: Writer, records: Iterable[str | Mapping[str, Any]], shard: str) -> None:
    """Adds a partition of a bag: texts, or mappings with `text`, an `id` and any fields."""
    for number, record in enumerate(records, 1):
        if not isinstance(record, str | Mapping):
            kind = type(record).__name__
            raise InputError(f"record {number} of {shard} is a {kind}; give text or a dictionary")
        fields = {"text": record} if isinstance(record, str) else dict(record)
        id, text = fields.pop("id", f"{shard}#{number}"), fields.pop("text", "")
        writer.add_document(id, text, **fields)
