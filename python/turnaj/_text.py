"""Text without an index."""

from . import _native
from ._table import Table


class Analyzer:
    """Cuts text into words, or with `unit` into "syllable"s or "char"s, as an index would."""

    def __init__(self, lang: str, *, unit: str = "word", division: str | None = None) -> None:
        self._native = _native.Analyzer(lang, unit, division)

    def __call__(self, text: str) -> list[str]:
        """The tokens in lower case. As a function, it fits scikit-learn's `analyzer`."""
        return [token[0] for token in self._native.tokens(text)]

    def tokens(self, text: str) -> Table:
        """Each token's `text`, `stem` and `position`, and its `start` and `end` as a slice."""
        columns = ("text", "stem", "position", "start", "end")
        return Table(dict(zip(columns, row, strict=True)) for row in self._native.tokens(text))

    def stem(self, word: str) -> str:
        """What the forms of `word` have in common."""
        return self._native.stem(word)


def detect(text: str) -> str:
    """The language that an index of this text would get."""
    return _native.detect(text)


def escape(text: str) -> str:
    """`text` with no character left that a query reads as syntax: a query for any of its words."""
    return _native.escape(text)
