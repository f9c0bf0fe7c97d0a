"""The tests run against the installed package."""

import json
from pathlib import Path

import pytest

import turnaj

BOOKS = [
    {"id": "a", "title": "Mosty", "author": "Neruda", "date": 1850, "text": "😀 Zlatá Praha má mosty."},
    {"id": "b", "title": "Trh", "author": "Čapek", "date": 1921, "text": "Ženám v Praze <b>se</b> daří."},
    {"id": "c", "author": ["Neruda", "Hálek"], "date": 1878, "text": "Vltava, Praha a zase Praha."},
    {"id": "d", "score": "5", "text": "Žena hledí z hradu na Vltavu."},
]  # fmt: skip

POEMS = {
    "eva.vert": '<doc author="Eva">\nVěrné\tvěrný\tA\nsrdce\tsrdce\tN\nbije\tbít\tV\n</doc>\n',
    "jan.vert": '<doc author="Jan">\nVěrným\tvěrný\tA\nsrdcem\tsrdce\tN\n</doc>\n',
}


@pytest.fixture
def books(tmp_path: Path) -> turnaj.Index:
    with turnaj.Writer(tmp_path / "books", lang="cs") as writer:
        writer.add_file("books.jsonl", "".join(f"{json.dumps(book)}\n" for book in BOOKS))
    return turnaj.Index(tmp_path / "books")


@pytest.fixture
def poems(tmp_path: Path) -> turnaj.Index:
    with turnaj.Writer(tmp_path / "poems", lang="cs", columns=["word", "lemma", "tag"]) as writer:
        for name, content in POEMS.items():
            writer.add_file(name, content)
    return turnaj.Index(tmp_path / "poems")
