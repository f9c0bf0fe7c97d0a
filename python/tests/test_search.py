import json
import pickle
import subprocess
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest

import turnaj

COMMAND = Path(sysconfig.get_path("scripts"), "turnaj")


def ids(results: turnaj.Results) -> str:
    return "".join(hit.id for hit in results)


def test_hits_are_those_of_the_installed_command(books: turnaj.Index) -> None:
    line = [str(COMMAND), "search", str(books.path), "praha vltava", "--json"]
    printed = json.loads(subprocess.run(line, capture_output=True, check=True).stdout)
    results = books.search("praha vltava")
    assert results.total == printed["total"] == 4
    for hit, expected in zip(results.hits, printed["hits"], strict=True):
        assert json.loads(json.dumps({name: getattr(hit, name) for name in expected})) == expected


def test_the_command_has_its_exit_statuses(tmp_path: Path) -> None:
    for arguments, status in [(["--help"], 0), (["stats", str(tmp_path)], 1), (["search"], 2)]:
        done = subprocess.run([str(COMMAND), *arguments], capture_output=True, check=False)
        assert done.returncode == status
        assert b"Traceback" not in done.stderr


def test_highlights_are_slices(books: turnaj.Index) -> None:
    (hit,) = books.search('"zlatá pra*"')
    assert " ".join(hit.snippet[start:end] for start, end in hit.highlights) == "Zlatá Praha"


def test_sorts_groups_facets_and_filters(books: turnaj.Index) -> None:
    assert ids(books.search("*", sort="date:desc")) == "bcad"
    assert ids(books.search("*", 2, offset=1, sort="author")) == "ca"
    grouped = books.search("*", group="author", sort="date")
    assert grouped.groups is not None
    assert [(row.value, row.count) for row in grouped.groups] == [
        ("Neruda", 2),
        ("Hálek", 1),
        ("Čapek", 1),
        (None, 1),
    ]
    facets = books.search("praha", 0, facets=["author", "date"], facet_limit=2).facets
    assert facets["author"].values == [
        {"value": "Neruda", "count": 2},
        {"value": "Čapek", "count": 1},
    ]
    assert facets["author"].distinct == 3
    first = facets["date"].ranges[0]
    assert (first.label, books.count("praha", ranges={"date": first.range})) == ("1850–1859", 1)
    assert list(books.ids(filters={"author": "Neruda"}, ranges={"date": (1860, None)})) == ["c"]
    explained = books.search("praha", 1, explain=True)
    assert explained.explanations[0].score == pytest.approx(explained[0].score)


def test_choices_change_the_search(books: turnaj.Index) -> None:
    assert books.count("neruda") == 0
    assert turnaj.Index(books.path, default_fields="Author").count("neruda") == 2
    flat = turnaj.Index(books.path, rank="bm25", k1=0).rank("praha")
    assert len(flat) == 3 and len({row.score for row in flat}) == 1
    with pytest.raises(turnaj.QueryTimeoutError):
        turnaj.Index(books.path, time_limit=0).search("praha")


def test_results_go_into_pandas_and_notebooks(books: turnaj.Index) -> None:
    results = books.search("žena", sort="date")
    for frame in (pandas.DataFrame(results), pandas.DataFrame(results.hits)):
        assert list(frame["id"]) == ["b", "d"]
        assert frame["author"][0] == "Čapek" and frame["fields.score"][1] == "5"
    assert list(pandas.DataFrame(books.terms("pra*"))["term"]) == ["praha", "praze"]
    assert list(pandas.DataFrame(list(books))["id"]) == list("abcd")
    for shown in (results._repr_html_(), books.kwic("praze")._repr_html_()):
        assert "&lt;b&gt;" in shown and "<b>" not in shown
    assert "<mark>Ženám</mark>" in results._repr_html_()
    assert "\x1b" not in repr(turnaj.Table([{"\x1b": "\x1b[2J"}]))
    assert pickle.loads(pickle.dumps(results)) == results


def test_documents_and_files(books: turnaj.Index, tmp_path: Path) -> None:
    assert len(books) == 4 and "c" in books and "z" not in books
    assert books["c"].fields["author"] == ["Neruda", "Hálek"]
    assert [document.id for document in books.documents("vltava")] == ["c", "d"]
    assert json.loads(books.get("d"))["id"] == "d"
    (file,) = books.files()
    assert books.restore(tmp_path / "back") == {"files": 1, "bytes": file.bytes}
    assert (tmp_path / "back" / file.name).read_bytes() == books.read_file(file.name)
    assert books.check() == [] and books.stats().documents == 4
    assert books.suggest("vltaba") == "vltava"


def test_threads_share_an_index(books: turnaj.Index) -> None:
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: books.search("praha").total, range(200))) == {3}


def test_errors_have_their_classes(books: turnaj.Index, tmp_path: Path) -> None:
    with pytest.raises(turnaj.NotAnIndexError):
        turnaj.Index(tmp_path / "none")
    with pytest.raises(turnaj.SettingError, match="k1"):
        turnaj.Index(books.path, b=2)
    with pytest.raises(turnaj.NotFoundError):
        books["z"]
    with pytest.raises(turnaj.QueryError, match="choose from"):
        books.search("a", sort="colour")
    with pytest.raises(ValueError, match="0 or more"):
        books.search("a", -1)
    with pytest.raises(turnaj.QueryError) as raised:
        books.parse('žena "zlatá')
    assert pickle.loads(pickle.dumps(raised.value)).place == 6
    with books:
        assert books.parse(turnaj.escape("a:b")) == r"a\:b"
    with pytest.raises(turnaj.Error, match="closed"):
        books.count("a")


def test_corpus_queries_and_their_statistics(poems: turnaj.Index) -> None:
    frame = pandas.DataFrame(poems.kwic('[lemma="srdce"]', cql=True, show=["tag", "author"]))
    assert list(frame["keyword"]) == ["srdce", "srdcem"]
    assert list(frame["author"]) == ["Eva", "Jan"]
    assert poems.occurrences('[tag="A"][tag="N"]', cql=True) == 2
    assert "lemma" in poems.annotations.layers
    (row,) = poems.freq('[tag="N"]', cql=True, by="lemma", at=-1)
    assert (row.lemma, row.frequency) == ("věrný", 2)
    assert poems.collocations('[tag="A"]', cql=True, by="lemma", min=2)[0].value == "srdce"
    assert poems.keywords("author:eva", by="lemma")[0].value == "bít"
    assert poems.ngrams(2, by="lemma")[0].ngram == "věrný srdce"
    with pytest.raises(turnaj.QueryError):
        poems.kwic("[lemma=", cql=True)
