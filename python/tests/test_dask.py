"""Holds shards on a local cluster of two workers to a single index."""

import json
import os
import random
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask.bag
import pytest
from distributed import Client, LocalCluster

import turnaj
from turnaj.dask import Shards, build

WORDS = [
    "praha",
    "praze",
    "práh",
    "most",
    "mosty",
    "žena",
    "ženám",
    "řeka",
    "věž",
    "být",
    "byt",
    "a",
    "v",
    "hrad",
]
AUTHORS = ["Čapek", "Cimrman", "Hálek", "Chelčický"]
QUERIES = ["*", "praha", "zenam most", "být", "+řeka -věž", '"v praze"', "mo*", "hrad~1"]
# Only the last records have this word and this field.
QUERIES += ["ostrava most", "shelf:x OR věž", "shelf:[a TO z]"]
REQUESTS: list[dict[str, Any]] = [
    {"limit": None},
    {"limit": 5, "offset": 7, "facets": ["author", "date", "shelf"], "facet_limit": 3},
    {"sort": "date:desc", "offset": 3},
    {"group": "author", "limit": 4, "offset": 1},
    {"group": "shelf", "sort": "author", "ranges": {"date": (1860, None)}},
    {"filters": {"shelf": "x"}},
]


def cluster(workers: int = 2) -> LocalCluster:
    """On loopback, on free ports and with no dashboard."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    with cluster() as local, Client(local) as client:
        yield client


def records() -> list[dict[str, Any]]:
    rng, made = random.Random(1), []
    for number in range(300):
        # The words grow commoner and rarer along the collection, so shards weigh them unlike.
        weights = [1 + (number * (at + 1)) % 300 for at in range(len(WORDS))]
        record: dict[str, Any] = {
            "id": f"r{number}",
            "text": " ".join(rng.choices(WORDS, weights, k=rng.randint(1, 30))),
            "author": rng.sample(AUTHORS, rng.randint(0, 2)),
            "date": [str(rng.randint(1850, 1950)) for _ in range(rng.randint(0, 2))],
        }
        if number >= 280:
            record |= {"shelf": "x", "text": f"{record['text']} ostrava"}
        made.append(record)
    return made


def lines(rows: list[dict[str, Any]]) -> str:
    return "".join(f"{json.dumps(row)}\n" for row in rows)


def single(path: Path, source: Path) -> turnaj.Index:
    with turnaj.Writer(path, lang="cs") as writer:
        writer.add_path(source)
    return turnaj.Index(path)


def assert_same(shards: Shards, index: turnaj.Index, queries: list[str], all_ways: bool) -> None:
    assert len(shards) == len(index) and shards.fields == index.fields
    for number, query in enumerate(queries):
        assert shards.count(query) == index.count(query) > 0, query
        other = REQUESTS[1 + number % (len(REQUESTS) - 1)]
        for request in REQUESTS if all_ways else [REQUESTS[0], other]:
            assert shards.search(query, **request) == index.search(query, **request), (
                query,
                request,
            )


@pytest.fixture
def rows(tmp_path: Path) -> Path:
    path = tmp_path / "rows.jsonl"
    path.write_text(lines(records()), encoding="utf-8")
    return path


def test_one_large_file(client: Client, rows: Path, tmp_path: Path) -> None:
    index = single(tmp_path / "single", rows)
    assert len(build(client, tmp_path / "shards", rows, lang="cs", shards=3).shards) == 3
    shards = Shards.open(client, tmp_path / "shards")
    assert_same(shards, index, QUERIES, all_ways=False)
    assert_same(shards, index, ["praha ostrava"], all_ways=True)
    for by in ("word", ["lc", "author"]):
        expected = [row | {"arf": None} for row in index.freq("praha", by=by)]
        assert shards.freq("praha", by=by) == expected
    assert shards.occurrences('"v" []', cql=True) == index.occurrences('"v" []', cql=True) > 0
    assert shards.document("r299") == index["r299"]
    with pytest.raises(turnaj.QueryError, match="colour"):
        shards.search("colour:[1 TO 2]")


def test_a_folder_with_a_shard_of_nothing(client: Client, tmp_path: Path) -> None:
    sources, made = tmp_path / "sources", records()
    for number, name in enumerate(["Z", "a", "a/b", "a-b", "č"]):
        (sources / name).mkdir(parents=True)
        (sources / name / "rows.jsonl").write_text(lines(made[60 * number : 60 * number + 60]))
        (sources / name / "same.txt").write_text("Praha a most")
    (sources / ".turnajignore").write_text("a-b/same.txt\n")
    (sources / "0.bin").write_bytes(bytes(12_000))
    with pytest.warns(turnaj.SourceWarning, match="0.bin"):
        index = single(tmp_path / "single", sources)
    with pytest.warns(turnaj.SourceWarning, match=str(sources / "0.bin")):
        shards = build(client, tmp_path / "shards", sources, lang="cs", shards=5)
    assert 0 in shards.map(len)
    assert_same(shards, index, ["praha most", "ostrava", "same"], all_ways=False)
    assert shards.occurrences("praha") == index.occurrences("praha")


def test_a_bag(client: Client, tmp_path: Path) -> None:
    with turnaj.Writer(tmp_path / "single", lang="cs") as writer:
        for record in records()[100:]:
            writer.add_document(**record)
    bag = dask.bag.from_sequence(records(), npartitions=4)
    bag = bag.filter(lambda record: int(record["id"][1:]) >= 100)
    shards = build(client, tmp_path / "shards", bag, lang="cs")
    assert shards.map(len) == [0, 50, 75, 75]
    assert_same(shards, turnaj.Index(tmp_path / "single"), ["praha most", "být"], all_ways=False)


def test_answers_outlive_a_killed_worker(client: Client, rows: Path, tmp_path: Path) -> None:
    index = single(tmp_path / "single", rows)
    shards = build(client, tmp_path / "shards", rows, lang="cs", shards=4)
    spared = tmp_path / "spared"

    def count_after_a_death(shard: turnaj.Index) -> int:
        if shard.path.name == "shard-0001" and not spared.exists():
            spared.touch()
            os._exit(9)
        return shard.count("praha")

    assert sum(shards.map(count_after_a_death)) == index.count("praha") and spared.exists()
    assert_same(shards, index, ["praha most", "ostrava"], all_ways=False)
    client.wait_for_workers(2)


def test_a_shard_that_is_out_of_reach_is_named(client: Client, rows: Path, tmp_path: Path) -> None:
    shards = build(client, tmp_path / "shards", rows, lang="cs", shards=3)
    assert shards.count("*") == 300
    lost = shards.shards[1].path
    shards.timeout = 0.5
    with pytest.raises(turnaj.ShardError, match="no answer") as raised:
        shards.map(lambda shard: time.sleep(1.5 if str(shard.path) == lost else 0))
    assert lost in str(raised.value)
    shards.timeout = None
    shutil.rmtree(lost)
    with pytest.raises(turnaj.ShardError, match="shard-0001") as raised:
        shards.search("praha")
    assert raised.value.shard == lost


def test_a_bad_source_is_named_and_no_shard_is_left(
    client: Client, rows: Path, tmp_path: Path
) -> None:
    with rows.open("a") as file:
        file.write('{"id": \n')
    with pytest.raises(turnaj.InputError, match="rows.jsonl.*lines count from byte"):
        build(client, tmp_path / "shards", rows, lang="cs", shards=2)
    assert list((tmp_path / "shards").iterdir()) == []
    with pytest.raises(turnaj.SettingError, match="not empty"):
        build(client, tmp_path, rows, lang="cs")
