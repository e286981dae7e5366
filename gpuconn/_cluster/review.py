"""Finds the pairs that hold their clusters together, which are those worth a second look."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._algorithms.bcc.links import LinkList
from .._algorithms.wcc.clusters import RecordSets
from .._devices import CPU, Array, Progress, Run
from .._devices.arrays import move
from .._ids.arrow import Values, as_arrow, with_nulls
from .._lazy import pa
from .._messages import InputError, Phrase
from .._primitives import labels
from .._tables.ends import IdColumns
from .._tables.options import Reading
from .._tables.results import in_library_of
from .builder import build
from .local import LocalBuilder
from .pairs import PairTables, open_pair_tables, read_pairs
from .requests import PairRequest
from .scores import thresholds_of

VERDICT = ("cluster", "is_bridge", "splits_off")


class Review(NamedTuple):
    table: Any
    id_count: int
    device: str
    ends: tuple[pa.Array, ...] = ()  # Each pair's two ids, if the pairs were asked for.


class _RecordedSets(RecordSets):
    """It also keeps each batch of pairs."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.batches: list[tuple[Array, Array]] = []

    def unite_pairs(self, ends: Array, passes: Array) -> None:
        super().unite_pairs(ends, passes)
        self.batches.append((ends, passes))


class _Reviewer(LocalBuilder):
    def new_links(self) -> _RecordedSets:
        return _RecordedSets(self.run)


def _own_columns(ids: IdColumns, values: pa.Array, default: str) -> dict[str, Values]:
    """One end of the pairs, in the columns that its table has for it."""
    labels = [ids.table.label(c) if ids.table.names else default for c in ids.columns]
    parts = (
        values.flatten()[ids.side is not None :] if pa.types.is_struct(values.type) else [values]
    )
    if len(parts) == len(set(labels)):
        return dict(zip(labels, parts, strict=True))
    return {labels[0]: values}


def _pair_columns(
    tables: PairTables, ends: tuple[pa.Array, ...], scores: list[Values]
) -> dict[str, Values]:
    found: list[tuple[str, Values]] = []
    for ids, values, default in zip(tables.ends, ends, ("source", "target"), strict=True):
        found += _own_columns(ids, values, default).items()
    if (criterion := tables.criterion) is not None:
        pieces = [pa.table([as_arrow(piece)], ["score"]) for piece in scores]
        empty = pa.table([pa.nulls(0, pa.float64())], ["score"])
        joined = pa.concat_tables(pieces or [empty], promote_options="permissive")[0]
        found.append(
            (tables.pairs.label(criterion.column) if tables.pairs.names else "score", joined)
        )
    columns: dict[str, Values] = {}
    for given, values in found:
        name = f"pair_{given}" if given in VERDICT else given
        while name in columns:
            name += "_2"
        columns[name] = values
    return columns


def review(
    pairs: object,
    request: PairRequest,
    reading: Reading,
    progress: Progress | None,
    with_pairs: bool = False,
) -> Review:
    """`with_pairs` puts the pairs' own ids and scores in front of the verdict."""
    if request.threshold is not None and "" not in (several := thresholds_of(request.threshold)):
        if len(several) > 1:
            raise ValueError(
                "a review takes one threshold, since it gives one verdict on each pair"
            )
        request = replace(request, threshold=next(iter(several.values())))
    tables = open_pair_tables(pairs, request, reading)
    if tables.spreader is not None:
        cause = (
            "a review takes one pair from each row, so it does not go with lists or "
            "{allow_missing=True}"
        )
        raise InputError(tables.pairs.name, Phrase(cause))

    def read(builder: _Reviewer) -> Review:
        run, ids, scores = builder.run, builder.ids, list[Values]()
        sets: Any = read_pairs(builder, tables, scores.append if with_pairs else None)[""]
        ids.close()
        sets.grow_to(ids.count)
        links, root, rows = LinkList(run), sets.roots(), builder.rows_read
        for ends, passes in sets.batches:
            links.add(ends, passes)
        first = links.sources.values.size - rows  # The links of `previous` come before the pairs.
        is_bridge, splits_off = links.weigh(root, first)
        flags = [move(passes, CPU).view(bool) for _, passes in sets.batches if passes is not None]
        passes = np.concatenate([np.zeros(0, bool), *flags])
        stays = builder.stays_on_gpu(tables.pairs)
        names = labels.gather(run, links.sources.values[first:], builder.cluster_names("", root))
        cluster = (
            ids.values(names, stays) if passes.all() else with_nulls(ids.values(names), passes)
        )
        verdict = (cluster, *(v if stays else move(v, CPU) for v in (is_bridge, splits_off)))
        columns, both = dict(zip(VERDICT, verdict, strict=True)), tuple[pa.Array, ...]()
        if with_pairs:
            numbers = np.concatenate(
                [np.zeros(0, np.int32), *(move(ends, CPU) for ends, _ in sets.batches)]
            )
            both = tuple(ids.values(numbers[2 * first + side :: 2].copy()) for side in (0, 1))
            columns = _pair_columns(tables, both, scores) | columns
        table = in_library_of(
            tables.pairs, columns, ["cluster"], builder.id_columns, tables.pairs.index
        )
        return Review(table, builder.record_count, run.device.name, both)

    return build(
        tables.pairs, tables.other_id_columns, tables.ends, reading, progress, _Reviewer, read
    )
