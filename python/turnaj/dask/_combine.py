"""Makes one answer of those of several shards, which come in the order of the collection."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .. import _native
from .._results import Facet, Hit, Results
from .._table import Row, Table


@dataclass(frozen=True)
class Found:
    """A hit with all that its shard said of it."""

    hit: Hit
    sort_value: str | None
    group: str | None
    explanation: Row | None


def in_order(answers: Sequence[Results], sort: str | None, lang: str) -> list[Found]:
    """All their hits, in the order of one index. The sort is stable, as ties need."""
    found = [
        Found(
            hit,
            answer.sort_values[at] if answer.sort_values else None,
            answer.groups[at].value if answer.groups else None,
            answer.explanations[at] if answer.explanations else None,
        )
        for answer in answers
        for at, hit in enumerate(answer.hits)
    ]
    if sort is None:
        return sorted(found, key=lambda each: -each.hit.score)
    return sorted(found, key=lambda each: _native.sort_key(sort, each.sort_value, lang))


def first_of_each_group(found: Iterable[Found]) -> list[Found]:
    """A group that is among the first n overall is among the first n of its first hit's shard."""
    firsts: dict[str | None, Found] = {}
    for each in found:
        firsts.setdefault(each.group, each)
    return list(firsts.values())


def value_counts(answers: Sequence[Results], field: str) -> Counter[str]:
    """The counts of a facet, of which each answer has all the values."""
    counts: Counter[str] = Counter()
    for answer in answers:
        counts.update({row.value: row["count"] for row in answer.facets[field].values})
    return counts


def facet(counts: Counter[str], limit: int, lang: str) -> Facet:
    """The facet with these counts. A range counts a document once for each value in it."""
    values = sorted(counts, key=lambda value: (-counts[value], _native.sort_key("_", value, lang)))
    rows = Table({"value": value, "count": counts[value]} for value in values[:limit])
    ranges = Table(json.loads(_native.facet_ranges(list(counts.items()))))
    return Facet(rows, len(counts), ranges)
