"""Clusters among the ranks. They read their batches in step, and number ids where those hash to."""

import ctypes
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._cluster.codec import IdCodec, IdType, NotIntegersError
from .._cluster.ids import unlisted_id
from .._cluster.keys import KeyColumn
from .._cluster.reading import (
    LARGEST_SHOWN,
    Clustering,
    IdColumns,
    Level,
    Reading,
    largest_positions,
    with_sizes,
)
from .._devices import CPU, NONE, Progress, Run
from .._io.tables.table import Table
from .._primitives.growing import GrowingArray
from .calls import rank_device
from .directory import Directory, no_ids
from .team import Team, Vector
from .weak import fastsv


def _release_free_memory() -> None:
    """Between phases. Arrow's pool and glibc keep small blocks, which large arrays cannot reuse."""
    import pyarrow as pa

    pa.default_memory_pool().release_unused()
    if (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)) is not None:
        trim(0)


class _SharedIds:
    """As `Ids`, but it gives tickets, and every rank calls it for every batch."""

    count = 0  # No array has a place for each ticket.

    def __init__(self, team: Team, run: Run, codec: IdCodec) -> None:
        self._team, self._run, self.codec = team, run, codec
        self.directory = Directory(team, run, is_text=False)

    def number_in_order(self, count: int) -> Vector:
        return self.directory.tickets_in_order(count)

    def number(self, table: Table, columns: list[int], batch: list[Any]) -> Vector:
        codec, encoded, surprise = self.codec, [], None
        try:
            if len(batch[0]):
                encoded = [codec.encode(table, *item) for item in zip(columns, batch, strict=True)]
        except NotIntegersError as error:
            surprise = [error.note]
        self._agree(table, surprise)
        if codec.type.is_text and not self.directory.is_text:
            self.directory = Directory(self._team, self._run, is_text=True)
        encoded = encoded or [no_ids(codec.type.is_text)]
        tickets = self.directory.tickets(*encoded, are_known=codec.is_closed)
        for position in np.flatnonzero(tickets == NONE)[:1]:
            raise unlisted_id(table, columns, batch, int(position))
        return tickets

    def _agree(self, table: Table, surprise: list[str | None] | None) -> None:
        found = self._team.gather_objects((surprise, self.codec.type))
        if notes := [note for surprise, _ in found for note in surprise or []]:
            raise NotIntegersError(notes[0])
        agreed = IdType(self.codec.type.kind)
        for _, other in found:
            if other.family is not None:
                agreed.meet(other, may_widen=True)
                if agreed.is_wide != other.is_wide:
                    raise TypeError("only some ranks' ids are wide decimals; give them one type")
        if agreed.has_negative and agreed.has_huge:
            if table.is_untyped and not agreed.has_typed_numbers:
                raise NotIntegersError(None)
            raise ValueError(f"{table.name}: some ids are negative, and some 2^63 or more")
        self.codec.type = agreed


class _Links:
    """In the place of `RecordSets`: this rank's pairs of tickets, to be united at the end."""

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


class _SharedKeyColumn(KeyColumn):
    def __init__(self, team: Team, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._team, self._directory = team, Directory(team, self._run, is_text=False)

    def unite(self, sets: Any, keys: Any, records: Vector) -> None:
        found = self._with_records(keys, records) if len(keys) else None
        if len(kinds := set(self._team.gather_objects(self._kind)) - {""}) > 1:
            label = self._table.label(self._column)
            raise TypeError(f"{self._table.name}: {label} holds {' and '.join(sorted(kinds))}")
        self._kind = next(iter(kinds), "")
        if self._kind == "text" and not self._directory.is_text:
            self._directory = Directory(self._team, self._run, is_text=True)
        encoded, records = found or (no_ids(self._directory.is_text), no_ids(False))
        holders = self._directory.holders(encoded, records)
        sets.unite_pairs(np.stack([records, holders], axis=1)[records != holders], None)


class SharedReading(Reading):
    """Ids are numbered on the host, and `device` finds the components."""

    def __init__(
        self,
        team: Team,
        device: str | None,
        _: Run,
        sources: list[IdColumns],
        as_text: bool,
        progress: Progress | None,
    ) -> None:
        super().__init__(Run(rank_device(team, "cpu", CPU, 0)), sources, as_text, progress)
        self._team, self._device = team, device
        self.ids = _SharedIds(team, self.run, self.ids.codec)

    def new_sets(self) -> _Links:
        return _Links()

    def key_column(self, table: Table, column: int, note: Callable[[str], None]) -> KeyColumn:
        return _SharedKeyColumn(self._team, self.run, table, column, note)

    def follow_rows(self) -> None:
        self.row_ids = GrowingArray(self.run, np.int64)

    def batches(self, phase: str, table: Table, columns: list[int]) -> Iterator[list[Any]]:
        """As many on every rank, so some may be empty."""
        import pyarrow as pa

        own = super().batches(phase, table, columns)
        while self._team.total((batch := next(own, None)) is not None):
            yield batch or [pa.nulls(0)] * len(columns)
        _release_free_memory()

    def _level(self, sizes: Vector, least: Vector) -> Level:
        top = largest_positions(sizes)
        own = with_sizes(sizes[top], self.ids.codec.decode(self.ids.directory.values(least[top])))
        gathered = [pair for pairs in self._team.gather_objects(own) for pair in pairs]
        largest = sorted(gathered, key=lambda pair: -pair[0])[:LARGEST_SHOWN]
        return Level(self._team.total(np.count_nonzero(sizes)), largest, sizes[sizes > 0])

    def finish(self, home: Table, sets: dict[str, Any], with_summary: bool) -> Clustering:
        team, directory, codec = self._team, self.ids.directory, self.ids.codec
        directory.close()
        vertices, levels = directory.vertices, {}
        tickets = self.row_ids
        rows = None if tickets is None else directory.numbers(tickets.values)

        def by_row(own: Any) -> Any:
            return own if rows is None else vertices.get(own, rows)

        device = rank_device(team, self._device, home.home, self.rows_read)
        columns = {"id": codec.decode(by_row(directory.ids))}
        for suffix, links in sets.items():
            ends = links.take_ends(directory)
            _release_free_memory()
            with Run(device) as run:
                root = fastsv(vertices, run, ends)
            least = directory.least_members(root, codec.type.has_huge)
            sizes = vertices.tally(root)
            size = by_row(vertices.get(sizes, root))
            if with_summary:
                levels[suffix] = self._level(sizes, least)
            del root, sizes
            _release_free_memory()
            columns[f"cluster{suffix}"] = codec.decode(directory.values(by_row(least)))
            columns[f"size{suffix}"] = size
        table, rows_read = self._result(home, columns), team.total(self.rows_read)
        return Clustering(table, rows_read, vertices.total, device.name, levels)
