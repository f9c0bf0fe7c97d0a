"""Builds a shard of each part of a collection."""

import functools
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import dask
from dask.bag import Bag
from distributed import Client, get_worker

from .._arguments import Names, StrPath
from .._writer import Writer, complaints
from ..errors import InputError, SettingError, SourceWarning
from . import _parts
from ._shards import Shards
from ._tasks import Shard, gather, submit

# Fills the folder with an index of the part, and returns what it has to tell.
Indexer = Callable[[Path, Any], list[str]]


def build(
    client: Client,
    folder: StrPath,
    source: StrPath | Bag,
    *,
    lang: str,
    shards: int = 8,
    command: Sequence[str] | None = None,
    **options: Any,
) -> Shards:
    """Builds at most `shards` shards in `folder`, which must be new or empty.

    `source` is a folder, a JSON Lines file, or a bag whose partitions each become a shard; its
    items are texts, or dictionaries with `text`, an `id` and any fields. The workers must see a
    folder or a file under the path given. Each shard stays on the disk that its worker wrote.

    `lang` is required, since each shard would detect its own. `options` are those of `Writer`.
    For a folder, `command` may name a `turnaj` binary and flags of its `index` to run instead.
    """
    folder = Path(folder).absolute()
    if shards < 1:
        raise SettingError(f"there cannot be {shards} shards; ask for at least one")
    if folder.exists() and any(folder.iterdir()):
        raise SettingError(f"{folder} is not empty; remove it, or build the shards elsewhere")
    parts = _divide(source, shards, options.get("id") or "id", options.pop("exclude", ()))
    indexer: Indexer = functools.partial(_index_with_writer, {"lang": lang, **options})
    if command is not None:
        if options or not isinstance(parts[0], _parts.Files):
            raise SettingError("`command` indexes only a folder, and takes its options as flags")
        indexer = functools.partial(_index_with_command, [*command, "--lang", lang])

    paths = [str(folder / f"shard-{number:04}") for number in range(len(parts))]
    tasks = [
        dask.delayed(_build_shard, pure=False)(path, indexer, part)  # type: ignore[attr-defined]
        for path, part in zip(paths, parts, strict=True)
    ]
    futures = client.compute(tasks)
    try:
        # This waits for all of them even after a failure, so none writes during the clearing.
        built = gather(client, paths, futures, None)
    except Exception:
        done = [future.result()[0] for future in futures if future.status == "finished"]
        client.gather([submit(client, shard, shutil.rmtree, shard.path, True) for shard in done])
        raise
    for _, messages in built:
        for message in messages:
            warnings.warn(message, SourceWarning, stacklevel=2)
    collection = Shards(client, [shard for shard, _ in built])
    collection.save(folder)
    return collection


def _divide(source: StrPath | Bag, shards: int, id_key: str, exclude: Names) -> list[Any]:
    if isinstance(source, Bag):
        return list(source.to_delayed())
    path = Path(source).absolute()
    if not path.exists():
        raise InputError(f"{path} does not exist; check the path")
    parts: list[Any]
    if path.is_dir():
        parts = _parts.of_folder(path, shards, exclude)
    else:
        parts = _parts.of_json_lines(path, shards, id_key)
    if not parts:
        raise InputError(f"{path} has no {'files' if path.is_dir() else 'lines'}")
    return parts


def _build_shard(path: str, indexer: Indexer, part: object) -> tuple[Shard, list[str]]:
    """The shard appears whole or not at all, so Dask may run this again after losing a worker."""
    shard = Path(path)
    shard.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{shard.name}-", dir=shard.parent) as scratch:
        messages = indexer(Path(scratch, shard.name), part)
        shutil.rmtree(shard, ignore_errors=True)
        Path(scratch, shard.name).rename(shard)
    return Shard(path, get_worker().ip), messages


def _index_with_writer(options: Mapping[str, Any], shard: Path, part: Any) -> list[str]:
    writer = Writer(shard, **options)
    try:
        if isinstance(part, _parts.Files):
            with part.tree() as tree:
                writer.add_path(tree)
                return [
                    line.replace(tree, str(part.folder)) for line in complaints(writer._commit())
                ]
        if isinstance(part, _parts.Lines):
            _parts.add_lines(writer, part)
        else:
            _parts.add_records(writer, part, shard.name)
        return complaints(writer._commit())
    except InputError as error:
        if isinstance(part, _parts.Lines) and part.start > 0:
            raise InputError(
                f"{error} (lines count from byte {part.start} of {part.path})"
            ) from None
        raise
    finally:
        writer.close()


def _index_with_command(command: Sequence[str], shard: Path, part: _parts.Files) -> list[str]:
    binary, *flags = command
    with part.tree() as tree:
        line = [binary, "index", str(shard), tree, *flags]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise InputError(done.stderr.strip() or f"{binary} ended with code {done.returncode}")
        return done.stderr.replace(tree, str(part.folder)).splitlines()
