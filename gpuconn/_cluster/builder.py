"""One pass over a clustering's tables, and the table of clusters that it ends with."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from .._algorithms.wcc.clusters import RecordSets
from .._devices import CPU, NONE, Array, Device, Progress, Run
from .._devices.arrays import move
from .._devices.choice import on_device
from .._ids.arrow import Values, as_written, is_struct
from .._ids.cells import Cells
from .._ids.codec import IdCodec, IdLayout, as_words, read_with_codec
from .._ids.names import by_part
from .._ids.numbering import IdNumbering
from .._ids.rules import Encoded
from .._lazy import pa
from .._primitives import labels
from .._primitives.growing import GrowingArray
from .._primitives.numbering import IntegerNumbering, TextNumbering, take
from .._tables.ends import Ends, IdColumns, id_layout
from .._tables.options import ReadOptions
from .._tables.results import in_library_of
from .._tables.table import Batch, Scan, Table, count_rows

T = TypeVar("T")
LARGEST_SHOWN = 5


class Summary(NamedTuple):
    """The clusters at one threshold."""

    count_of_clusters: int
    largest: list[tuple[int, object]]  # Each one's size, and its name as JSON can hold it.
    sizes: Array  # Of them all; or on a rank, of its own.


class Clusters(NamedTuple):
    table: Any
    rows_read: int
    id_count: int
    device: str
    summaries: dict[str, Summary]  # By the suffix of their columns, if they were asked for.


class Links(Protocol):
    """What is known to be joined. Records are given by their numbers."""

    def grow_to(self, count: int) -> None: ...
    def unite_pairs(self, ends: Array, passes: Array) -> None: ...


class KeyIndex:
    """The values of one space of keys, and a record that holds each."""

    def __init__(self, run: Run, is_text: bool) -> None:
        self._run, self._holders = run, GrowingArray(run, np.int32)
        self._numbering = TextNumbering(Run(CPU)) if is_text else IntegerNumbering(run)
        self._on_host = GrowingArray(Run(CPU), np.int32)

    def unite(self, links: Any, values: Encoded, rows: Array, records: Array) -> None:
        """Value k is held by the record of ``rows[k]``, or of row k."""
        run = self._run
        numbers = move(self._numbering.add(as_words(run, values)), run.device)
        holders = records if rows is None else labels.gather(run, move(rows, run.device), records)
        links.unite_by_keys(numbers, self._numbering.count, holders, self._holders)

    def number(self, values: Encoded) -> Array:
        """On the host."""
        return move(self._numbering.add(as_words(self._run, values)), CPU)

    def unite_rare(self, links: Any, numbers: Array, records: Array, limit: int) -> Array:
        """By the values that come at most `limit` times. Returns how often each comes."""
        counts = np.bincount(numbers, minlength=self._numbering.count)
        is_rare = (counts <= limit)[numbers]
        keys, holders = (move(array[is_rare], self._run.device) for array in (numbers, records))
        links.unite_by_keys(keys, counts.size, holders, self._holders)
        return counts

    def value(self, number: int) -> Encoded:
        run = self._numbering.run
        return take(run, self._numbering.ids, move(np.array([number], np.int32), run.device))

    def holders(self, keys: Array, records: Array) -> Array:
        """For each key, the first record that has held it. Keys are small, and on the host."""
        self._on_host.extend(max(0, int(keys.max()) + 1 - self._on_host.values.size))[:] = NONE
        held = self._on_host.values
        is_new = held[keys] == NONE
        held[keys[is_new][::-1]] = records[is_new][::-1]  # The last write wins.
        return held[keys]


def largest_positions(sizes: Array, count: int = LARGEST_SHOWN) -> Array:
    least = np.partition(sizes, -count)[-count] if sizes.size > count else 0
    (large,) = np.nonzero(sizes >= max(least, 1))
    return large[np.argsort(-sizes[large], kind="stable")[:count]]


def for_json(ids: pa.Array) -> list[object]:
    if is_struct(ids.type):
        return list(zip(*map(for_json, ids.flatten()), strict=True))
    return [v if isinstance(v, int | float) else str(v) for v in as_written(ids).to_pylist()]


class ClusterBuilder:
    """On one machine. `_mpi.clusters` has the one for many."""

    def __init__(
        self,
        run: Run,
        codec: IdCodec,
        id_columns: Sequence[IdColumns],
        options: ReadOptions,
        progress: Progress | None,
    ) -> None:
        """The result's ids take their type from `id_columns`."""
        self.run, self.options, self._progress = run, options, progress
        self.id_columns = id_columns
        self.ids: Any = IdNumbering(run, codec)
        self.rows_read = 0
        self.row_ids: GrowingArray | None = None  # If the result is to follow a table's rows,
        self._index: object = None  # and that table's index.
        self.kept_names: dict[str, list[Array]] = {}  # The ids that earlier clusters were named by.

    def new_links(self) -> Any:
        return RecordSets(self.run)

    def new_key_index(self, is_text: bool) -> KeyIndex:
        return KeyIndex(self.run, is_text)

    def follow_rows(self, table: Table, dtype: type[np.integer[Any]] = np.int32) -> None:
        self.row_ids, self._index = GrowingArray(self.run, dtype), table.index

    def _own_batches(self, phase: str, table: Table, scan: Scan) -> Iterator[Batch]:
        self.rows_read = 0
        self._report(phase, table)
        for batch in table.batches(scan):
            yield batch
            self.rows_read += count_rows(batch)
            self._report(phase, table)

    def batches(
        self, phase: str, table: Table, columns: Sequence[int], ids: Sequence[int]
    ) -> Iterator[Batch]:
        yield from self._own_batches(phase, table, Scan(columns, ids, self.options.span))
        table.check_row_count(sum(self.options.gather(self.rows_read)))

    def _report(self, phase: str, table: Table) -> None:
        if self._progress is not None:
            self._progress(phase, self.rows_read, table.rows or 0)

    def number_rows(self, parts: Sequence[Cells]) -> Array:
        numbers = self.ids.number(parts)
        assert self.row_ids is not None
        self.row_ids.extend(numbers.size)[:] = numbers
        return numbers

    def add_rows_since(self, mark: int) -> None:
        """The ids that have come since then follow the table's rows, and so have no index."""
        numbers = self.ids.numbers_since(mark)
        if self.row_ids is not None and any(self.options.gather(numbers.size)):
            self.row_ids.extend(numbers.size)[:] = numbers
            self._index = None

    def cluster_names(self, suffix: str, root: Array) -> Array:
        """For each id, the number of the id that its cluster is named by."""
        least = self.ids.least_members(root)
        if suffix not in self.kept_names:
            return least
        names, on_host = np.unique(np.concatenate(self.kept_names[suffix])), move(root, CPU)
        by_root = np.full(on_host.size, NONE, np.int32)
        by_root[on_host[names]] = move(
            self.ids.least_among(move(names, self.run.device), root), CPU
        )
        kept = by_root[on_host]
        return move(np.where(kept == NONE, move(least, CPU), kept), self.run.device)

    def stays_on_gpu(self, home: Table) -> bool:
        return home.input_device.is_gpu and self.run.device.is_gpu and not self.ids.codec.is_text

    def finish(self, home: Table, links: Mapping[str, Any], with_summary: bool) -> Clusters:
        """`home` is the table in whose library the result is."""
        run, ids, stays = self.run, self.ids, self.stays_on_gpu(home)
        ids.close()
        rows = None if self.row_ids is None else self.row_ids.values
        columns, summaries = {"id": ids.values(rows, stays)}, {}
        for suffix, records in links.items():
            records.grow_to(ids.count)
            root = records.roots()
            names, counts = self.cluster_names(suffix, root), labels.sizes(run, root, ids.count)
            if with_summary:
                top = largest_positions(sizes := move(counts, CPU))
                largest = zip(
                    sizes[top].tolist(), for_json(ids.values(move(names, CPU)[top])), strict=True
                )
                summaries[suffix] = Summary(
                    int(np.count_nonzero(sizes)), list(largest), sizes[sizes > 0]
                )
            if rows is not None:
                names, root = labels.gather(run, rows, names), labels.gather(run, rows, root)
            columns[f"cluster{suffix}"] = ids.values(names, stays)
            size = labels.gather(run, root, counts)
            columns[f"size{suffix}"] = size if stays else move(size, CPU)
        return Clusters(
            self.result(home, columns), self.rows_read, ids.count, run.device.name, summaries
        )

    def result(self, home: Table, columns: Mapping[str, Values]) -> Any:
        id_names = [name for name in columns if not name.startswith("size")]
        index = self._index if self.id_columns else home.index
        return in_library_of(home, columns, id_names, self.id_columns, index)


StartBuilder: TypeAlias = Callable[
    [Run, IdCodec, Sequence[IdColumns], ReadOptions, Progress | None], ClusterBuilder
]


def build(
    home: Table,
    id_columns: Sequence[IdColumns],
    ends: Ends | None,
    options: ReadOptions,
    progress: Progress | None,
    start: StartBuilder,
    read: Callable[[Any], T],
) -> T:
    """Runs `read` with a builder. `id_columns` are those, beside the `ends`, that hold ids."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    every = [*id_columns, *(ends or ())]
    layout = id_layout(every, ends, options) if every else IdLayout(by_part([]))

    def job(device: Device) -> T:
        with Run(device) as run:
            return read_with_codec(
                layout,
                lambda codec: read(start(run, codec, every, options, progress)),
                options.note,
                options.gather,
            )

    return on_device(options.device, home.input_device, 0, job)
