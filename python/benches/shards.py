"""What a shard costs to build and to ask, on two local workers.

python shards.py FILE.jsonl LANG QUERY SHARDS...
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from distributed import Client, LocalCluster

import turnaj.dask

ROUNDS = 5


def median(call: Callable[[str], object], query: str) -> float:
    """In milliseconds."""
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        call(query)
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1000


def main() -> None:
    """Prints a row for each number of shards."""
    source, lang, query, *counts = sys.argv[1:]
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    print("shards\tdocuments\tbuild s\tMB\tcount ms\tsearch ms")
    with cluster, Client(cluster) as client:
        for count in map(int, counts):
            with tempfile.TemporaryDirectory() as folder:
                start = time.perf_counter()
                shards = turnaj.dask.build(
                    client, folder, source, lang=lang, shards=count, threads=1
                )
                seconds = time.perf_counter() - start
                size = sum(file.stat().st_size for file in Path(folder).glob("*/*")) / 1e6
                times = [median(call, query) for call in (shards.count, shards.search)]
                print(count, len(shards), *(f"{n:.1f}" for n in [seconds, size, *times]), sep="\t")


if __name__ == "__main__":
    main()
