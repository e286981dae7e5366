"""The clusters at every threshold, from one forest."""

from typing import Any, NamedTuple

import numpy as np

from .._algorithms.forest.linkage import count_joined_pairs
from .._algorithms.forest.merges import is_last_of_weight, merges_of
from .._devices import NONE, Array, Progress
from .._messages import OptionError, Phrase
from .._tables.options import ColumnName, Reading
from .._tables.results import in_library_of
from .builder import build
from .clusters import ranked_forest
from .local import LocalBuilder
from .pairs import open_pair_tables, read_records, with_one_threshold
from .ranked import ScoredPairs
from .requests import PairRequest
from .truth import Truth


class Sweep(NamedTuple):
    table: Any
    rows_read: int
    id_count: int
    device: str


def _check(request: PairRequest, truth: ColumnName | None) -> None:
    if request.score is None and request.distance is None:
        raise OptionError(
            Phrase("a sweep needs {score=} or {distance=}, to name the column to sweep")
        )
    if truth is not None and request.records is None:
        raise OptionError(
            Phrase("{truth=} names a column of {records=}, and no records were given")
        )
    if request.previous is not None:
        raise OptionError(
            Phrase("a sweep does not go with {previous=}, whose links have no scores")
        )


def _accuracy(forest: ScoredPairs, label: Array, rows: Array) -> dict[str, Array]:
    """Over the pairs of labelled records. A share of no pairs is NaN."""
    joined, correct = (counts.cumsum()[rows] for counts in count_joined_pairs(forest.ends, label))
    sizes = np.bincount(label[label != NONE])
    true = int((sizes * (sizes - 1) // 2).sum())
    with np.errstate(invalid="ignore"):
        precision, recall = correct / joined, correct / true
        return {"precision": precision, "recall": recall, "f1": 2 * correct / (joined + true)}


def sweep(
    pairs: object,
    request: PairRequest,
    truth: ColumnName | None,
    reading: Reading,
    progress: Progress | None,
) -> Sweep:
    _check(request, truth)
    request = with_one_threshold(request, "a sweep takes one threshold, the loosest to go to")
    tables = open_pair_tables(pairs, request, reading, truth, notes_all_join=False)

    def read(builder: LocalBuilder) -> Sweep:
        known = None
        if truth is not None and tables.records is not None:
            known = Truth(builder, tables.records.table.find(truth))
        read_records(builder, tables, {}, known)
        forest, n = ranked_forest(builder, tables, request), builder.ids.count
        builder.ids.close()
        rows = np.flatnonzero(is_last_of_weight(forest.weights))
        ours, theirs = merges_of(forest.ends, n, forest.weights).sizes.T
        columns = {
            "threshold": forest.weights[rows],
            "clusters": n - 1 - rows,
            "largest": np.maximum.accumulate(ours + theirs)[rows],
        }
        if known is not None:
            columns |= _accuracy(forest, known.labels(), rows)
        table = in_library_of(tables.pairs, columns, [], [])
        return Sweep(table, builder.rows_read, n, builder.run.device.name)

    return build(
        tables.pairs, tables.other_id_columns, tables.ends, reading, progress, LocalBuilder, read
    )
