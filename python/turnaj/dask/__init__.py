"""Shards that a Dask cluster builds and searches: `pip install 'turnaj[dask]'`.

    shards = turnaj.dask.build(client, "books.shards", "books", lang="cs")
    shards.search("praha").hits[0].id

A shard is an ordinary index. Dask does all scheduling, transport and retrying.
"""

from ._build import build
from ._shards import Shards
from ._tasks import Shard

__all__ = ["Shard", "Shards", "build"]
