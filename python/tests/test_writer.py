import datetime
import json
from pathlib import Path

import pandas
import pytest

import turnaj


def test_a_block_commits_on_success_and_changes_nothing_on_an_exception(
    books: turnaj.Index,
) -> None:
    with pytest.raises(ZeroDivisionError), turnaj.Writer(books.path) as writer:
        writer.delete("a")
        writer.add_document("e", "Brno")
        raise ZeroDivisionError
    assert not books.refresh() and len(books) == 4
    with turnaj.Writer(books.path) as writer:
        writer.delete("a")
        writer.add_document("e", "Brno")
        with pytest.raises(turnaj.LockedError):
            turnaj.Writer(books.path)
    assert writer.summary is not None and writer.summary.deleted == 1
    assert books.count("brno") == 0 and books.refresh() and list(books.ids("brno")) == ["e"]
    with pytest.raises(turnaj.Error, match="closed"):
        writer.commit()


def test_fields_take_what_a_data_frame_holds(tmp_path: Path) -> None:
    frame = pandas.DataFrame({"id": [1, 2], "text": ["a", "b"], "price": [1.5, None]})
    with turnaj.Writer(tmp_path, lang="en") as writer:
        for row in frame.to_dict("records"):
            writer.add_document(**row, tags=("x", None, 2), day=datetime.date(2020, 1, 31), ok=True)
        with pytest.raises(TypeError, match="not dict"):
            writer.add_document(3, "c", nested={})
    first, second = turnaj.Index(tmp_path)
    assert first.fields == {"price": "1.5", "tags": ["x", "2"], "day": "2020-01-31", "ok": "true"}
    assert second.id == "2" and "price" not in second.fields


def test_folders_show_progress_and_tell_what_was_passed_over(
    tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    sources = tmp_path / "sources"
    sources.mkdir()
    (sources / "a.jsonl").write_text(json.dumps({"text": "most"}) + "\n{broken\n")
    with pytest.raises(turnaj.InputError, match="a.jsonl:2"), turnaj.Writer(tmp_path / "a") as w:
        w.add_path(sources)
    heard: list[tuple[int, int]] = []
    with (
        pytest.warns(turnaj.SourceWarning, match="a.jsonl:2"),
        turnaj.Writer(tmp_path / "a", skip_errors=True) as writer,
    ):
        writer.add_path(sources, progress=lambda done, total: heard.append((done, total)))
    assert heard[-1] == (25, 25)
    (sources / "a.jsonl").write_text("")
    with turnaj.Writer(tmp_path / "b") as writer:
        writer.add_path(str(sources), progress=True)
    assert " MB" in capsys.readouterr().err


def test_indexes_are_joined_and_compacted(books: turnaj.Index, tmp_path: Path) -> None:
    with turnaj.Writer(tmp_path / "all", lang="cs") as writer:
        writer.add_file("note.txt", b"Praha")
        writer.absorb(books.path)
        writer.compact()
    joined = turnaj.Index(tmp_path / "all")
    assert (joined.count("praha"), joined.stats().segments, joined.settings.lang) == (4, 1, "cs")


def test_a_wrong_option_lists_the_right_ones(books: turnaj.Index, tmp_path: Path) -> None:
    with pytest.raises(turnaj.SettingError, match="balanced"):
        turnaj.Writer(tmp_path / "new", profile="tiny")
    with pytest.raises(turnaj.SettingError, match="cs, not en"):
        turnaj.Writer(books.path, lang="en")
    with pytest.raises(OSError, match="none") as raised, turnaj.Writer(books.path) as writer:
        writer.add_path(tmp_path / "none")
    assert isinstance(raised.value, turnaj.FileError)
