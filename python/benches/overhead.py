"""What a query costs from Python, beside Rust. Build both with the same profile.

python overhead.py ../../target/release/examples/time_search INDEX QUERY...
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import turnaj

ROUNDS = 500
# The two sides take turns so many times, and the best turn of each counts.
TURNS = 5


def median(call: Callable[[str], object], query: str) -> float:
    """In microseconds."""
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter_ns()
        call(query)
        times.append(time.perf_counter_ns() - start)
    return statistics.median(times) / 1000


def main() -> None:
    """Prints a row for each query and call."""
    rust, folder, *queries = sys.argv[1:]
    index = turnaj.Index(folder)
    calls: dict[str, Callable[[str], object]] = {
        "count": index.count,
        "search": lambda query: [hit.id for hit in index.search(query).hits],
    }
    print("call\tquery\trust\tpython\tmore")
    for query in queries:
        turns: dict[str, list[tuple[float, float]]] = {name: [] for name in calls}
        for _ in range(TURNS):
            for line in subprocess.check_output([rust, folder, query], text=True).splitlines():
                name, micros = line.split()
                turns[name].append((float(micros), median(calls[name], query)))
        for name, pairs in turns.items():
            theirs, ours = map(min, zip(*pairs, strict=True))
            print(f"{name}\t{query}\t{theirs:.1f}\t{ours:.1f}\t{ours - theirs:.1f}")


if __name__ == "__main__":
    main()
