"""The compression pipelines, on bytes."""

from . import _native
from ._arguments import Progress, reporting


def compress(
    data: bytes | bytearray,
    pipeline: str = "best",
    *,
    threads: int | None = None,
    block_size: int | None = None,
    progress: Progress = False,
) -> bytes:
    """What `turnaj compress` writes. `pipeline` is a preset or a list of stages."""
    with reporting(progress) as report:
        return _native.compress(data, pipeline, threads or 0, block_size, report)


def decompress(
    data: bytes | bytearray,
    *,
    threads: int | None = None,
    max_block_size: int | None = None,
    progress: Progress = False,
) -> bytes:
    """Undoes `compress`. A block over `max_block_size`, 64 MiB by default, is refused."""
    with reporting(progress) as report:
        return _native.decompress(data, threads or 0, max_block_size, report)
