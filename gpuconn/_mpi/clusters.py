"""Clusters among the ranks. They read their batches in step, and number ids where those hash to."""

import ctypes
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._cluster.builder import (
    LARGEST_SHOWN,
    ClusterBuilder,
    Clusters,
    KeyIndex,
    Summary,
    for_json,
    largest_positions,
)
from .._devices import CPU, NONE, Progress, Run
from .._devices.arrays import move
from .._ids.cells import Cells, numbered_cells
from .._ids.codec import IdCodec, as_words, no_ids
from .._ids.numbering import unlisted_id
from .._ids.rules import Encoded
from .._lazy import pa
from .._primitives.numbering import take
from .._tables.ends import IdColumns
from .._tables.options import Reading
from .._tables.table import Batch, Scan, Table
from .calls import rank_device
from .directory import Directory
from .team import Team, Vector
from .weak import fastsv


def on_ranks(team: Team, reading: Reading) -> Reading:
    """Each rank reads its span of a file. Ids are numbered on the host."""
    return replace(reading.with_options(device="cpu"), span=team.span, gather=team.gather_objects)


def _release_free_memory() -> None:
    """Between phases. Arrow's pool and glibc keep small blocks, which large arrays cannot reuse."""
    pa.default_memory_pool().release_unused()
    if (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)) is not None:
        trim(0)


class _DistributedIds:
    """As `IdNumbering`, but it gives tickets, and every rank calls it for every batch."""

    count = 0  # No array has a place for each ticket.

    def __init__(self, team: Team, run: Run, codec: IdCodec) -> None:
        self._team, self._run, self.codec = team, run, codec
        self.directory = Directory(team, run, codec.is_text)

    def mark(self) -> int:
        return self.directory.own_count

    def numbers_since(self, mark: int) -> Vector:
        return self.directory.own_tickets(np.arange(mark, self.directory.own_count))

    def number_in_order(self, count: int) -> Vector:
        return self.directory.tickets_in_order(count)

    def number(self, *columns: Sequence[Cells]) -> Vector:
        codec, filled = self.codec, columns if len(columns[0][0]) else []
        encoded = codec.together(lambda: [as_words(self._run, codec.encode(c)) for c in filled])
        if codec.is_text != self.directory.is_text:
            self.directory = Directory(self._team, self._run, codec.is_text)
        tickets = self.directory.tickets(
            *encoded or [no_ids(codec.is_text)], are_known=codec.is_closed
        )
        for position in np.flatnonzero(tickets == NONE)[:1]:
            raise unlisted_id(columns, int(position))
        return tickets


class _TicketPairs:
    """This rank's links, to be united at the end."""

    def __init__(self) -> None:
        self._batches: list[tuple[Vector, Vector | None]] = []

    def grow_to(self, count: int) -> None:
        """Tickets take no room until they are linked."""

    def unite_pairs(self, ends: Vector, passes: Vector | None) -> None:
        self._batches.append((ends.reshape(-1, 2), passes))

    def take_ends(self, directory: Directory) -> list[Vector]:
        counts = (len(ends) if p is None else np.count_nonzero(p) for ends, p in self._batches)
        both = np.empty((2, stop := sum(counts)), np.int64)
        while self._batches:
            ends, passes = self._batches.pop()
            kept = directory.numbers(ends if passes is None else ends[passes.view(bool)])
            both[:, stop - len(kept) : stop] = kept.T
            stop -= len(kept)
        return list(both)


def _link(links: _TicketPairs, records: Vector, holders: Vector) -> None:
    links.unite_pairs(np.stack([records, holders], axis=1)[records != holders], None)


class _DistributedKeyIndex:
    """Each value lives on the rank that its hash picks, and is counted there."""

    def __init__(self, team: Team, run: Run, is_text: bool) -> None:
        self._run, self._directory = run, Directory(team, run, is_text)

    def unite(
        self, links: _TicketPairs, values: Encoded, rows: Vector | None, records: Vector
    ) -> None:
        holding = records if rows is None else records[move(rows, CPU)]
        _link(links, holding, self.holders(as_words(self._run, values), holding))

    def number(self, values: Encoded) -> Vector:
        return self._directory.tickets(as_words(self._run, values))

    def unite_rare(
        self, links: _TicketPairs, numbers: Vector, records: Vector, limit: int
    ) -> Vector:
        self._directory.close()
        values, numbers = self._directory.vertices, self._directory.numbers(numbers)
        is_rare = values.get(counts := values.tally(numbers), numbers) <= limit
        numbers, records, holders = numbers[is_rare], records[is_rare], np.zeros_like(counts)
        values.put(holders, numbers, records, np.maximum)
        _link(links, records, values.get(holders, numbers))
        return counts

    def value(self, number: int) -> Encoded:
        return take(self._run, self._directory.ids, np.array([number], np.int32))

    def holders(self, keys: Encoded, records: Vector) -> Vector:
        own = keys.copy() if isinstance(keys, np.ndarray) and not keys.flags.c_contiguous else keys
        return self._directory.holders(own, records)


class _DistributedPlaces:
    def __init__(self, ids: _DistributedIds) -> None:
        self._directory, self._codec = ids.directory, ids.codec
        self._vertices = vertices = ids.directory.vertices
        self.own = range(vertices.start, vertices.start + vertices.count)

    def of(self, numbers: Vector) -> Vector:
        return self._directory.numbers(numbers)

    def get(self, array: Vector, places: Vector) -> Vector:
        return self._vertices.get(array, places)

    def raise_to(self, array: Vector, places: Vector, values: Vector) -> None:
        self._vertices.put(array, places, values, np.maximum)

    def least_among(self, candidates: Vector, root: Vector) -> Vector:
        return self._directory.least_members(root, self._codec.is_unsigned, candidates)

    def own_id(self, position: int) -> pa.Array:
        with Run(CPU) as run:
            return self._codec.decode(
                take(run, self._directory.ids, np.array([position], np.int32))
            )


class DistributedClusterBuilder(ClusterBuilder[_TicketPairs]):
    """Ids are numbered on the host, and `device` finds the components."""

    ids: _DistributedIds

    def __init__(
        self,
        team: Team,
        device: str | None,
        _: Run,
        codec: IdCodec,
        id_columns: Sequence[IdColumns],
        reading: Reading,
        progress: Progress | None,
    ) -> None:
        super().__init__(Run(rank_device(team, "cpu", CPU, 0)), id_columns, reading, progress)
        self._team, self._device = team, device
        self.ids = _DistributedIds(team, self.run, codec)
        self._records = [np.zeros(0, np.int64)]

    def mark_records(self, numbers: Vector) -> None:
        self._records.append(numbers)

    def new_links(self) -> _TicketPairs:
        return _TicketPairs()

    def new_key_index(self, is_text: bool) -> KeyIndex[_TicketPairs]:
        return _DistributedKeyIndex(self._team, self.run, is_text)

    def follow_rows(self, table: Table, dtype: type[np.integer[Any]] = np.int64) -> None:
        super().follow_rows(table, dtype)

    def _own_batches(self, phase: str, table: Table, scan: Scan) -> Iterator[Batch]:
        """As many on every rank, so some may be empty."""
        own = super()._own_batches(phase, table, scan)
        nothing = dict.fromkeys(scan.columns, numbered_cells(pa.nulls(0), table.name, ""))
        while self._team.total((batch := next(own, None)) is not None):
            yield batch or nothing
        _release_free_memory()

    def _summary(self, sizes: Vector, names: Vector) -> Summary:
        top = largest_positions(sizes)
        named = for_json(self.ids.codec.decode(self.ids.directory.values(names[top])))
        everyones = self._team.gather_objects(list(zip(sizes[top].tolist(), named, strict=True)))
        largest = sorted((pair for own in everyones for pair in own), key=lambda pair: -pair[0])
        return Summary(
            self._team.total(np.count_nonzero(sizes)), largest[:LARGEST_SHOWN], sizes[sizes > 0]
        )

    def finish(
        self, home: Table, links: Mapping[str, _TicketPairs], with_summary: bool
    ) -> Clusters:
        team, directory, codec = self._team, self.ids.directory, self.ids.codec
        directory.close()
        vertices, summaries = directory.vertices, {}
        places, is_record = _DistributedPlaces(self.ids), None
        if self.has_previous:
            is_record = vertices.tally(places.of(np.concatenate(self._records))) > 0
            self._records.clear()
        rows = self.result_rows(places, is_record)

        def by_row(own: Any) -> Any:
            return own if rows is None else vertices.get(own, rows)

        device = rank_device(team, self._device, home.input_device, self.rows_read)
        columns = {"id": codec.decode(by_row(directory.ids))}
        for suffix, pairs in links.items():
            ends = pairs.take_ends(directory)
            _release_free_memory()
            with Run(device) as run:
                root = fastsv(vertices, run, ends)
            names, sizes = directory.least_members(root, codec.is_unsigned), vertices.tally(root)
            if is_record is not None:
                names = self.with_kept_names(suffix, places, root, names, is_record)
                sizes *= is_record
            size = by_row(vertices.get(sizes, root))
            if with_summary:
                summaries[suffix] = self._summary(sizes, names)
            del root, sizes
            _release_free_memory()
            columns[f"cluster{suffix}"] = codec.decode(directory.values(by_row(names)))
            columns[f"size{suffix}"] = size
        table, rows_read = self.result(home, columns), team.total(self.rows_read)
        count = vertices.total if is_record is None else team.total(is_record.sum())
        return Clusters(table, rows_read, count, device.name, summaries)
