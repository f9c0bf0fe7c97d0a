"""A search engine that is also a lossless archive.

    with turnaj.Writer("idx", lang="cs") as writer:
        writer.add_path("novels")
    turnaj.Index("idx").search("praha").hits[0].id

`turnaj.codes` has the integer codes and needs NumPy; `turnaj.dask` has shards and needs Dask.
"""

from ._compression import compress, decompress
from ._index import Index
from ._native import VERSION as __version__
from ._results import Document, Facet, Hit, Results
from ._table import Row, Table
from ._text import Analyzer, detect, escape
from ._writer import Summary, Writer
from .errors import (
    DamagedError,
    Error,
    FileError,
    InputError,
    InternalError,
    LockedError,
    NotAnIndexError,
    NotFoundError,
    QueryError,
    QueryTimeoutError,
    SettingError,
    ShardError,
    SourceWarning,
)

__all__ = [
    "Analyzer",
    "DamagedError",
    "Document",
    "Error",
    "Facet",
    "FileError",
    "Hit",
    "Index",
    "InputError",
    "InternalError",
    "LockedError",
    "NotAnIndexError",
    "NotFoundError",
    "QueryError",
    "QueryTimeoutError",
    "Results",
    "Row",
    "SettingError",
    "ShardError",
    "SourceWarning",
    "Summary",
    "Table",
    "Writer",
    "__version__",
    "compress",
    "decompress",
    "detect",
    "escape",
]
