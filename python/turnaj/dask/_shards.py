"""Several shards, searched as one index."""

import copy
import functools
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

from distributed import Client

from .. import _native
from .._arguments import Filters, Names, Ranges, Selection, StrPath, at_most, names, selection
from .._corpus import frequency_table, subject
from .._index import Index
from .._results import Document, Results
from .._table import Table
from ..errors import NotAnIndexError, NotFoundError, SettingError
from . import _combine
from ._tasks import Shard, gather, on_shard, submit

T = TypeVar("T")

LIST_OF_SHARDS = "shards.json"

# Shards that differ in one of these have different terms.
ANALYSIS = ("lang", "unit", "division")


class Shards:
    """The parts of one collection, in its order. Their answers are those of a single index.

    A shard that does not answer within `timeout` seconds, or cannot be opened, raises a
    `ShardError` that names it. `choices` are the keywords of `Index`.
    """

    shards: list[Shard]
    """Where the parts lie."""
    fields: list[str]
    """The fields that any of them has."""
    timeout: float | None
    """The seconds that a shard has to answer."""

    def __init__(
        self,
        client: Client,
        shards: Iterable[Shard | StrPath],
        *,
        timeout: float | None = 300,
        **choices: Any,
    ) -> None:
        self.shards = [
            s if isinstance(s, Shard) else Shard(str(Path(s).absolute())) for s in shards
        ]
        if not self.shards:
            raise SettingError("there are no shards; give at least one")
        self._client, self.timeout, self._choices = client, timeout, choices
        self.refresh()

    @classmethod
    def open(cls, client: Client, folder: StrPath, **keywords: Any) -> Self:
        """The shards that `build` made in `folder`."""
        try:
            listed = json.loads(Path(folder, LIST_OF_SHARDS).read_text(encoding="utf-8"))
            shards = [Shard(str(Path(folder, s["path"]).absolute()), s["host"]) for s in listed]
        except (OSError, ValueError, TypeError, KeyError) as error:
            message = f"{folder} has no readable {LIST_OF_SHARDS}; give the folder that build made"
            raise NotAnIndexError(message) from error
        return cls(client, shards, **keywords)

    def save(self, folder: StrPath) -> None:
        """Writes the list of the shards into `folder`, for `open`."""
        folder = Path(folder).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        listed = []
        for shard in self.shards:
            # A name alone lets the folder move.
            path = Path(shard.path)
            listed.append(
                {"path": path.name if path.parent == folder else shard.path, "host": shard.host}
            )
        (folder / LIST_OF_SHARDS).write_text(json.dumps(listed, indent=1), encoding="utf-8")

    def refresh(self) -> None:
        """Learns the shards' fields again. Queries see new commits without it."""
        described = self.map(_describe)
        self.fields = sorted({field for fields, _ in described for field in fields})
        # A shard with no text has had no language detected.
        known = [(s, a) for s, (_, a) in zip(self.shards, described, strict=True) if a["lang"]]
        for shard, analysis in known:
            if analysis != known[0][1]:
                raise SettingError(
                    f"the shard {shard.path} has {analysis}, but {known[0][0].path} has "
                    f"{known[0][1]}; build them with the same settings"
                )
        self._lang: str = known[0][1]["lang"] if known else "unicode"

    def map(self, work: Callable[[Index], T]) -> list[T]:
        """Calls `work` with each shard's `Index`, on the workers."""
        futures = [
            submit(self._client, shard, on_shard, shard.path, self._choices, work)
            for shard in self.shards
        ]
        return gather(self._client, [shard.path for shard in self.shards], futures, self.timeout)

    def __len__(self) -> int:
        return sum(self.map(len))

    def __repr__(self) -> str:
        return f"<{len(self.shards)} turnaj shards, from {self.shards[0].path}>"

    def _counts(self, selections: Sequence[Selection]) -> list[int]:
        counts = self.map(functools.partial(_count, self.fields, selections))
        return [sum(column) for column in zip(*counts, strict=True)]

    def count(
        self, query: str, *, filters: Filters | None = None, ranges: Ranges | None = None
    ) -> int:
        """The number of matching documents."""
        return self._counts([selection(query, filters, ranges)])[0]

    def search(
        self,
        query: str,
        limit: int | None = 10,
        *,
        offset: int = 0,
        sort: str | None = None,
        group: str | None = None,
        facets: Names = (),
        facet_limit: int | None = 10,
        filters: Filters | None = None,
        ranges: Ranges | None = None,
        explain: bool = False,
    ) -> Results:
        """As `Index.search`. It gathers the statistics, and then asks every shard with them."""
        facets, end = names(facets), at_most(at_most(offset) + at_most(limit)) if limit != 0 else 0
        chosen = selection(query, filters, ranges)
        statistics = self.map(functools.partial(_statistics, self.fields, chosen))
        # A value that is rare in every shard may be common in all of them, so all values travel.
        counted = facets if group is None else [*facets, group]
        keywords = {
            "sort": sort,
            "group": group,
            "facets": counted,
            "facet_limit": None,
            "filters": filters,
            "ranges": ranges,
            "explain": explain,
        }
        added = _native.add_statistics(statistics)
        windows = self._windows(chosen, added) if end > 0 else {}
        search = functools.partial(_search, self.fields, added, windows, query, end, keywords)
        answers = self.map(search)

        found = _combine.in_order(answers, sort, self._lang)
        if group is not None:
            found = _combine.first_of_each_group(found)
        page = found[offset:end]
        results = Results(sum(answer.total for answer in answers), [each.hit for each in page])
        if sort is not None:
            results.sort_values = tuple(each.sort_value for each in page)
        results.explanations = tuple(each.explanation for each in page if each.explanation)
        for field in facets:
            counts = _combine.value_counts(answers, field)
            results.facets[field] = _combine.facet(counts, at_most(facet_limit), self._lang)
        self._recount_ranges(results, chosen)
        if group is not None:
            sizes: dict[str | None, int] = dict(_combine.value_counts(answers, group).items())
            if missing := results.total - self._counts([_narrowed(chosen, group, "[* TO *]")])[0]:
                sizes[None] = missing
            results.groups = Table({"value": e.group, "count": sizes[e.group]} for e in page)
            results.total_groups = len(sizes)
        return results

    def _windows(self, chosen: Selection, statistics: str) -> dict[Path, int]:
        """The ranking "best" judges its first matches again; how many of them each shard has."""
        if self._choices.get("rank", "bm25" if self._lang == "plain" else None) == "bm25":
            return {}
        scores = self.map(functools.partial(_first_stage, self.fields, statistics, chosen))
        best = sorted((-score, number) for number, own in enumerate(scores) for score in own)
        holders = [number for _, number in best[: _native.WINDOW]]
        return {Path(shard.path): holders.count(n) for n, shard in enumerate(self.shards)}

    def _recount_ranges(self, results: Results, chosen: Selection) -> None:
        """Values do not tell which documents they share, so the shards count each range."""
        rows = [(field, row) for field, facet in results.facets.items() for row in facet.ranges]
        if rows:
            counts = self._counts([_narrowed(chosen, field, row.range) for field, row in rows])
            for (_, row), count in zip(rows, counts, strict=True):
                row["count"] = count

    def occurrences(self, query: str, *, cql: bool = False) -> int:
        """As `Index.occurrences`."""
        return sum(self._map_corpus(functools.partial(Index.occurrences, query=query, cql=cql)))

    def freq(
        self,
        query: str,
        *,
        cql: bool = False,
        by: Names = "word",
        at: int | None = None,
        limit: int | None = None,
    ) -> Table:
        """As `Index.freq`, but `arf`, which needs the place of every occurrence, is `None`."""
        tables = self._map_corpus(functools.partial(_frequencies, query, cql, names(by), at))
        if not tables:
            return Table()
        table = frequency_table(_native.add_frequencies(tables[0], tables[1:]), limit)
        for row in table:
            row["arf"] = None
        return table

    def _map_corpus(self, work: Callable[[Index], T]) -> list[T]:
        """An empty shard is left out: it has no layers, and would refuse a query of them."""
        answers = self.map(functools.partial(_unless_empty, self.fields, work))
        return [answer for answer in answers if answer is not None]

    def document(self, id: str) -> Document:
        """The document with this id, from the first shard that has it."""
        for found in self.map(functools.partial(_document, id)):
            if found is not None:
                return found
        raise NotFoundError(f'no shard has a document "{id}"; search results show the ids')


def _narrowed(chosen: Selection, field: str, bounds: str) -> Selection:
    query, values, spans = chosen
    return query, values, [*spans, (field, bounds)]


# The rest runs on the workers. `fields` are those of all shards, so that all read a query alike.


def _describe(index: Index) -> tuple[list[str], dict[str, Any]]:
    return index.fields, {name: index.settings[name] for name in ANALYSIS}


def _count(fields: list[str], selections: Sequence[Selection], index: Index) -> list[int]:
    return list(map(index._native.as_shard(fields).count, selections))


def _statistics(fields: list[str], chosen: Selection, index: Index) -> str:
    return index._native.as_shard(fields).statistics(chosen)


def _first_stage(
    fields: list[str], statistics: str, chosen: Selection, index: Index
) -> list[float]:
    return index._native.as_shard(fields, statistics).first_stage(chosen)


def _as_shard(
    index: Index, fields: list[str], statistics: str | None = None, window: int | None = None
) -> Index:
    shard = copy.copy(index)
    shard._native = index._native.as_shard(fields, statistics, window)
    return shard


def _search(
    fields: list[str],
    statistics: str,
    windows: Mapping[Path, int],
    query: str,
    limit: int,
    keywords: Mapping[str, Any],
    index: Index,
) -> Results:
    shard = _as_shard(index, fields, statistics, windows.get(index.path))
    return shard.search(query, limit, **keywords)


def _unless_empty(fields: list[str], work: Callable[[Index], T], index: Index) -> T | None:
    return work(_as_shard(index, fields)) if len(index) else None


def _frequencies(query: str, cql: bool, by: list[str], at: int | None, index: Index) -> str:
    return _native.frequencies(index._native, subject(query, cql), by, at)


def _document(id: str, index: Index) -> Document | None:
    try:
        return index.document(id)
    except NotFoundError:
        return None
