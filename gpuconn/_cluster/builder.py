"""One pass over a clustering's tables: what one machine and many ranks have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

import numpy as np

from .._devices import CPU, NONE, Array, Device, Progress, Run
from .._devices.arrays import move
from .._devices.choice import on_device
from .._ids.arrow import Values, as_written, is_struct
from .._ids.cells import Cells
from .._ids.codec import IdCodec, IdLayout, read_with_codec
from .._ids.names import by_part
from .._ids.rules import Encoded
from .._lazy import pa
from .._messages import InputError, Note
from .._primitives.growing import GrowingArray
from .._tables.ends import Ends, IdColumns, id_layout
from .._tables.options import Reading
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


L = TypeVar("L", bound=Links)
L_contra = TypeVar("L_contra", bound=Links, contravariant=True)


class Ids(Protocol):
    """Gives each id a number. Among ranks, every method is collective."""

    codec: IdCodec

    @property
    def count(self) -> int: ...
    def mark(self) -> int: ...
    def numbers_since(self, mark: int) -> Array: ...
    def number_in_order(self, count: int) -> Array: ...
    def number(self, *columns: Sequence[Cells]) -> Array: ...


class KeyIndex(Protocol[L_contra]):
    """The values of one space of keys, and a record that holds each."""

    def unite(self, links: L_contra, values: Encoded, rows: Array, records: Array) -> None:
        """Value k is held by the record of ``rows[k]``, or of row k."""

    def number(self, values: Encoded) -> Array:
        """On the host."""

    def unite_rare(self, links: L_contra, numbers: Array, records: Array, limit: int) -> Array:
        """By the values that come at most `limit` times. Returns how often each comes."""

    def value(self, number: int) -> Encoded: ...

    def holders(self, keys: Array, records: Array) -> Array:
        """For each key, a record that has held it, and always the same. Keys are numbers of ids."""


class Places(Protocol):
    """Once all ids are read, each has a place. Host arrays have an item for each of our own."""

    @property
    def own(self) -> range: ...
    def of(self, numbers: Array) -> Array: ...
    def get(self, array: Array, places: Array) -> Array: ...

    def raise_to(self, array: Array, places: Array, values: Array) -> None:
        """Each item to the greatest value that any process offers it."""

    def least_among(self, candidates: Array, root: Array) -> Array:
        """For each of these own ids, the place of the least candidate with the same root."""

    def own_id(self, position: int) -> pa.Array: ...


def largest_positions(sizes: Array, count: int = LARGEST_SHOWN) -> Array:
    least = np.partition(sizes, -count)[-count] if sizes.size > count else 0
    (large,) = np.nonzero(sizes >= max(least, 1))
    return large[np.argsort(-sizes[large], kind="stable")[:count]]


def for_json(ids: pa.Array) -> list[object]:
    if is_struct(ids.type):
        return list(zip(*map(for_json, ids.flatten()), strict=True))
    return [v if isinstance(v, int | float) else str(v) for v in as_written(ids).to_pylist()]


class ClusterBuilder(ABC, Generic[L]):
    ids: Ids

    def __init__(
        self, run: Run, id_columns: Sequence[IdColumns], reading: Reading, progress: Progress | None
    ) -> None:
        """The result's ids take their type from `id_columns`."""
        self.run, self.reading, self._progress = run, reading, progress
        self.id_columns = id_columns
        self.rows_read = 0
        self._row_numbers: GrowingArray | None = None  # If the result is to follow a table's rows,
        self._followed: Table | None = None  # and that table.
        self._index: object = None
        # The rest are for `previous`, whose names are numbered as ids are, but are no records.
        self.has_previous = False
        self.later_rows: Array = None  # The numbers that it has added after the followed table's.
        self.carriers: dict[str, list[tuple[Array, Array]]] = {}  # Names, and an id that has each.

    @abstractmethod
    def new_links(self) -> L: ...

    @abstractmethod
    def new_key_index(self, is_text: bool) -> KeyIndex[L]: ...

    @abstractmethod
    def mark_records(self, numbers: Array) -> None:
        """These are ids of records, and not just names. It is called only with `previous`."""

    @abstractmethod
    def finish(self, home: Table, links: Mapping[str, L], with_summary: bool) -> Clusters:
        """`home` is the table in whose library the result is."""

    def follow_rows(self, table: Table, dtype: type[np.integer[Any]] = np.int32) -> None:
        self._row_numbers = GrowingArray(self.run, dtype)
        self._followed, self._index = table, table.index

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
        yield from self._own_batches(phase, table, Scan(columns, ids, self.reading.span))
        table.check_row_count(sum(self.reading.gather(self.rows_read)))

    def _report(self, phase: str, table: Table) -> None:
        if self._progress is not None:
            self._progress(phase, self.rows_read, table.rows or 0)

    def number_records(self, *columns: Sequence[Cells]) -> Array:
        numbers = self.ids.number(*columns)
        if self.has_previous:
            self.mark_records(move(numbers, CPU))
        return numbers

    def number_rows(self, parts: Sequence[Cells]) -> Array:
        numbers = self.number_records(parts)
        assert self._row_numbers is not None
        self._row_numbers.extend(numbers.size)[:] = numbers
        return numbers

    def result_rows(self, places: Places, is_record: Array) -> Array:
        """The place of each row's id, or None for all of our own in turn.

        `is_record` is None if every id is one.
        """
        if self._row_numbers is None or self._followed is None:
            if is_record is None or not any(self.reading.gather(not is_record.all())):
                return None
            return np.flatnonzero(is_record) + places.own.start
        rows = places.of(self._row_numbers.values)
        if self.later_rows is None:
            return rows
        later = places.of(move(self.later_rows, CPU))
        later = later[places.get(is_record, later)]
        count = sum(self.reading.gather(later.size))
        if count and self._index is not None:
            kind = (
                "the result has {:,} more rows, from previous, and so has lost this table's index"
            )
            self.reading.note(Note(self._followed.name, kind, count, remedy="join it by id"))
            self._index = None
        return np.concatenate([move(rows, CPU), later])

    def with_kept_names(
        self, suffix: str, places: Places, root: Array, least: Array, is_record: Array
    ) -> Array:
        """For each id, the least earlier name in its cluster, or else `least`. All are places."""
        carrier, by_root = np.full((2, len(places.own)), NONE, np.int64)
        nothing = (np.zeros(0, np.int64),) * 2
        names, ids = map(np.concatenate, zip(nothing, *self.carriers.get(suffix, []), strict=True))
        places.raise_to(carrier, places.of(names), places.of(ids))
        own_names = np.flatnonzero(carrier != NONE).astype(np.int32)
        named_root = root.copy()
        named_root[own_names] = places.get(root, carrier[own_names])
        winners = places.least_among(own_names, named_root)
        places.raise_to(by_root, named_root[own_names], winners)
        kept = places.get(by_root, root)
        used = own_names[winners == own_names + places.own.start]
        clashes = used[
            is_record[used] & (kept[used] == NONE) & (least[used] == used + places.own.start)
        ]
        if clashes.size:
            (name,) = for_json(places.own_id(int(clashes[0])))
            raise InputError(
                "previous",
                f"its cluster {name!r} cannot keep that name, which is also the least id of a new "
                "cluster; for names that are no ids, use assign_entities",
            )
        labels: Array = np.where(kept == NONE, least, kept)
        return labels.astype(least.dtype)

    def result(self, home: Table, columns: Mapping[str, Values]) -> Any:
        id_names = [name for name in columns if not name.startswith("size")]
        index = self._index if self.id_columns else home.index
        return in_library_of(home, columns, id_names, self.id_columns, index)


Builder = TypeVar("Builder", bound=ClusterBuilder[Any])
StartBuilder: TypeAlias = Callable[
    [Run, IdCodec, Sequence[IdColumns], Reading, Progress | None], Builder
]


def build(
    home: Table,
    id_columns: Sequence[IdColumns],
    ends: Ends | None,
    reading: Reading,
    progress: Progress | None,
    start: StartBuilder[Builder],
    read: Callable[[Builder], T],
) -> T:
    """Runs `read` with a builder. `id_columns` are those, beside the `ends`, that hold ids."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    every = [*id_columns, *(ends or ())]
    layout = id_layout(every, ends, reading) if every else IdLayout(by_part([]))

    def job(device: Device) -> T:
        with Run(device) as run:
            return read_with_codec(
                layout,
                lambda codec: read(start(run, codec, every, reading, progress)),
                reading.note,
                reading.gather,
            )

    return on_device(reading.options.device, home.input_device, 0, job)
