"""What an executor does with one partition's Arrow batches."""

import pickle
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .._cluster.clusters import cluster_by_pairs
from .._cluster.requests import PairRequest
from .._messages import Note, Notify, Words, ignore_note, words_of_error
from .._tables.options import Reading, ReadOptions


class Call(NamedTuple):
    """The arguments of the plain function, for any share of the pairs."""

    options: ReadOptions
    request: PairRequest
    columns: Sequence[str] = ()  # The user's names for those that a task gets.

    def reading(self, note: Notify = ignore_note) -> Reading:
        return Reading(self.options, note)


class Report(NamedTuple):
    """What a task has to tell the driver, since Spark would bury it in a traceback or a log."""

    fault: Words | None
    rows_before: int  # Of the partition, before the share whose rows the fault counts.
    notes: list[Note]


def _rows(schema: pa.Schema, ids: Any, clusters: Any) -> list[pa.RecordBatch]:
    columns = [ids, clusters, pa.nulls(len(ids), pa.binary())]
    return pa.table(columns, schema.names).cast(schema).to_batches()


def _unless_empty(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch] | None:
    first = next((batch for batch in batches if batch.num_rows), None)
    return None if first is None else chain([first], batches)


def _shares(batches: Iterator[pa.RecordBatch], limit: int) -> Iterator[pa.Table]:
    """Tables of `limit` rows, and then the rest."""
    held: list[pa.RecordBatch] = []
    rows = 0
    for batch in batches:
        held.append(batch)
        rows += batch.num_rows
        while rows >= limit:
            table = pa.Table.from_batches(held)
            yield table.slice(0, limit)
            held, rows = table.slice(limit).to_batches(), rows - limit
    if rows:
        yield pa.Table.from_batches(held)


def cluster_partition(
    call: Call, schema: pa.Schema, max_rows: int, batches: Iterator[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """The clusters of each share of the user's pairs, and perhaps a row with a report."""
    notes: list[Note] = []
    fault, rows_before = None, 0
    for share in _shares(batches, max_rows):
        pairs = share.rename_columns(list(call.columns))
        try:
            found = cluster_by_pairs(pairs, call.request, call.reading(notes.append), None).table
        except (ValueError, TypeError) as error:
            fault = words_of_error(error)
            break
        yield from _rows(schema, found["id"], found["cluster"])
        rows_before += len(pairs)
    if fault is not None or notes:
        report = pickle.dumps(Report(fault, rows_before, notes))
        yield pa.RecordBatch.from_pylist([{"report": report}], schema)


def _first_rows(clusters: pa.Table) -> Any:
    """For each row, the first row of its cluster."""
    parts = clusters.select(["cluster"]).flatten()
    numbered = parts.append_column("row", pa.array(np.arange(len(clusters))))
    groups = numbered.group_by(parts.column_names, use_threads=False).aggregate([("row", "list")])
    members = groups["row_list"].combine_chunks()
    rows, offsets = members.flatten().to_numpy(), members.offsets.to_numpy()
    firsts = np.empty_like(rows)
    firsts[rows] = np.repeat(rows[offsets[:-1]], np.diff(offsets))
    return firsts


def _merged(links: Iterator[pa.RecordBatch]) -> pa.Table:
    call = Call(ReadOptions(source="id", target="cluster"), PairRequest())
    return cluster_by_pairs(links, call.request, call.reading(), None).table


def cluster_links(schema: pa.Schema, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Names each cluster by the member that comes first."""
    if (links := _unless_empty(batches)) is not None:
        found = _merged(links)
        yield from _rows(schema, found["id"], found["id"].take(_first_rows(found)))


def finish(schema: pa.Schema, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The final rows, from the clusters of all the partitions."""
    if (members := _unless_empty(batches)) is not None:
        yield from _merged(members).cast(schema).to_batches()
