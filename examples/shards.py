"""Builds one index on a Dask cluster: a shard a partition, then one merge.

    python shards.py books.idx books/ --lang cs --scheduler tcp://HOST:8786 --record p

Flags that it does not know go to `turnaj index`; write them last. Every worker needs the turnaj
package, and must see the sources and the folder that INDEX lies in under the same paths.
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

import turnaj
import turnaj.dask
from dask.distributed import Client, LocalCluster


def build(client: Client, args: argparse.Namespace, flags: Sequence[str]) -> None:
    """Builds the shards beside the index, and merges them in order."""
    index = args.index.absolute()
    with tempfile.TemporaryDirectory(prefix="shards-", dir=index.parent) as scratch:
        with warnings.catch_warnings(record=True, category=turnaj.SourceWarning) as told:
            built = turnaj.dask.build(
                client,
                scratch,
                args.sources,
                lang=args.lang,
                shards=args.shards,
                command=[args.turnaj, *flags],
            )
        sys.stderr.writelines(f"{line.message}\n" for line in told)
        copy = ["--no-compact"] if args.no_compact else []
        merge = [args.turnaj, "merge", index, *(shard.path for shard in built.shards), *copy]
        if status := subprocess.run(merge, check=False).returncode:
            sys.exit(status)


def local_cluster() -> LocalCluster:
    """Two workers on loopback, on free ports and with no dashboard."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def main() -> None:
    """Runs the command line."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("index", type=Path, help="the index to create or add to")
    parser.add_argument("sources", type=Path, help="a folder of files")
    parser.add_argument("--lang", required=True, help="else each shard would detect its own")
    parser.add_argument("--shards", type=int, default=8, help="at most so many (default: 8)")
    parser.add_argument("--scheduler", help="a cluster's address (default: two local workers)")
    parser.add_argument("--no-compact", action="store_true", help="merge by copying segments")
    parser.add_argument("--turnaj", default="turnaj", help="the binary (default: on PATH)")
    args, flags = parser.parse_known_args()
    if args.shards < 1:
        parser.error("--shards must be at least 1")
    try:
        cluster = nullcontext(args.scheduler) if args.scheduler else local_cluster()
        with cluster as address, Client(address) as client:
            build(client, args, flags)
    except (turnaj.Error, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
