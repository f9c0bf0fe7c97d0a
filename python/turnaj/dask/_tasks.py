"""What runs on the workers, and the waiting for it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, TypeVar

from distributed import Client, Future, KilledWorker, wait

from .._index import Index
from ..errors import DamagedError, Error, FileError, NotAnIndexError, ShardError

T = TypeVar("T")

# A worker keeps so many shards open. Each holds a few mappings a segment, and no descriptors.
MOST_OPEN = 256


@dataclass(frozen=True)
class Shard:
    """An index that holds a part of a collection."""

    path: str
    """Its folder, as the workers see it."""
    host: str | None = None
    """The machine that built it, whose workers are asked first."""


_open: OrderedDict[tuple[str, str], Index] = OrderedDict()
_open_lock = threading.Lock()


def _last_commit(path: str, choices: Mapping[str, Any]) -> Index:
    key = (path, repr(choices))
    with _open_lock:
        index = _open.pop(key, None)
    if index is None:
        index = Index(path, **choices)
    else:
        # This also notices that the folder has gone.
        index.refresh()
    with _open_lock:
        _open[key] = index
        if len(_open) > MOST_OPEN:
            _open.popitem(last=False)
    return index


def on_shard(path: str, choices: Mapping[str, Any], work: Callable[[Index], T]) -> T:
    """Runs `work` on the shard in `path`."""
    try:
        return work(_last_commit(path, choices))
    except (NotAnIndexError, FileError, DamagedError) as error:
        raise ShardError(f"cannot search the shard {path}: {error}", path) from error


def submit(
    client: Client, shard: Shard, task: Callable[..., object], *arguments: object
) -> "Future[Any]":
    """Runs `task` where the shard lies or, if no worker is there, on any that may see it too."""
    where = {"workers": [shard.host], "allow_other_workers": True} if shard.host else {}
    future: Future[Any] = client.submit(task, *arguments, pure=False, **where)
    return future


def gather(
    client: Client, paths: Sequence[str], futures: Sequence["Future[Any]"], timeout: float | None
) -> list[Any]:
    """The answer of every shard, or else an error. There is never a part of them."""
    try:
        wait(futures, timeout)
    except TimeoutError:
        late = [path for path, future in zip(paths, futures, strict=True) if not future.done()]
        if late:
            client.cancel(futures)
            raise ShardError(
                f"no answer in {timeout} s from the shards {', '.join(late)}; "
                "see that the cluster has workers, or raise `timeout`",
                late[0],
            ) from None
    except CancelledError:
        pass  # The loop below names the shard.
    for path, future in zip(paths, futures, strict=True):
        if future.status in ("error", "cancelled"):
            _raise_failure(path, future)
    return list(client.gather(futures))


def _raise_failure(path: str, future: "Future[Any]") -> None:
    try:
        future.result()
    except Error:
        raise
    except (KilledWorker, CancelledError, OSError) as error:
        raise ShardError(f"cannot reach the shard {path}: {error}", path) from error
