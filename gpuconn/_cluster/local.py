"""The builder of clusters on one machine. `_mpi.clusters` has the one for many."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from .._algorithms.wcc.clusters import RecordSets
from .._devices import CPU, NONE, Array, Progress, Run
from .._devices.arrays import move
from .._ids.codec import IdCodec, as_words
from .._ids.numbering import IdNumbering
from .._ids.rules import Encoded
from .._lazy import pa
from .._primitives import labels
from .._primitives.growing import GrowingArray
from .._primitives.numbering import IntegerNumbering, TextNumbering, take
from .._tables.ends import IdColumns
from .._tables.options import Reading
from .._tables.table import Table
from .builder import ClusterBuilder, Clusters, KeyIndex, Summary, for_json, largest_positions


class _LocalKeyIndex:
    def __init__(self, run: Run, is_text: bool) -> None:
        self._run, self._holders = run, GrowingArray(run, np.int32)
        self._numbering = TextNumbering(Run(CPU)) if is_text else IntegerNumbering(run)
        self._on_host = GrowingArray(Run(CPU), np.int32)

    def unite(self, links: RecordSets, values: Encoded, rows: Array, records: Array) -> None:
        run = self._run
        numbers = move(self._numbering.add(as_words(run, values)), run.device)
        holders = records if rows is None else labels.gather(run, move(rows, run.device), records)
        links.unite_by_keys(numbers, self._numbering.count, holders, self._holders)

    def number(self, values: Encoded) -> Array:
        return move(self._numbering.add(as_words(self._run, values)), CPU)

    def unite_rare(self, links: RecordSets, numbers: Array, records: Array, limit: int) -> Array:
        counts = np.bincount(numbers, minlength=self._numbering.count)
        is_rare = (counts <= limit)[numbers]
        keys, holders = (move(array[is_rare], self._run.device) for array in (numbers, records))
        links.unite_by_keys(keys, counts.size, holders, self._holders)
        return counts

    def value(self, number: int) -> Encoded:
        run = self._numbering.run
        return take(run, self._numbering.ids, move(np.array([number], np.int32), run.device))

    def holders(self, keys: Array, records: Array) -> Array:
        self._on_host.extend(max(0, int(keys.max()) + 1 - self._on_host.values.size))[:] = NONE
        held = self._on_host.values
        is_new = held[keys] == NONE
        held[keys[is_new][::-1]] = records[is_new][::-1]  # The last write wins.
        return held[keys]


class _LocalPlaces:
    """An id's place is its number."""

    def __init__(self, run: Run, ids: IdNumbering) -> None:
        self._run, self._ids, self.own = run, ids, range(ids.count)

    def of(self, numbers: Array) -> Array:
        return numbers

    def get(self, array: Array, places: Array) -> Array:
        return array[places]

    def raise_to(self, array: Array, places: Array, values: Array) -> None:
        np.maximum.at(array, places, values.astype(array.dtype))

    def least_among(self, candidates: Array, root: Array) -> Array:
        device = self._run.device
        return move(self._ids.least_among(move(candidates, device), move(root, device)), CPU)

    def own_id(self, position: int) -> pa.Array:
        return self._ids.values(np.array([position], np.int32))


class LocalBuilder(ClusterBuilder[RecordSets]):
    ids: IdNumbering

    def __init__(
        self,
        run: Run,
        codec: IdCodec,
        id_columns: Sequence[IdColumns],
        reading: Reading,
        progress: Progress | None,
    ) -> None:
        super().__init__(run, id_columns, reading, progress)
        self.ids = IdNumbering(run, codec)
        self._is_record = GrowingArray(Run(CPU), bool)

    def new_links(self) -> RecordSets:
        return RecordSets(self.run)

    def new_key_index(self, is_text: bool) -> KeyIndex[RecordSets]:
        return _LocalKeyIndex(self.run, is_text)

    def mark_records(self, numbers: Array) -> None:
        self._is_record.extend(self.ids.count - self._is_record.values.size)[:] = False
        self._is_record.values[numbers] = True

    @property
    def record_count(self) -> int:
        return int(self._is_record.values.sum()) if self.has_previous else self.ids.count

    def cluster_names(self, suffix: str, root: Array) -> Array:
        """For each id, the number of the id that its cluster is named by."""
        least = self.ids.least_members(root)
        if not self.has_previous:
            return least
        places, on_host = _LocalPlaces(self.run, self.ids), (move(root, CPU), move(least, CPU))
        names = self.with_kept_names(suffix, places, *on_host, self._is_record.values)
        return move(names, self.run.device)

    def stays_on_gpu(self, home: Table) -> bool:
        return home.input_device.is_gpu and self.run.device.is_gpu and not self.ids.codec.is_text

    def _summary(self, names: Array, counts: Array) -> Summary:
        sizes = move(counts, CPU)
        if self.has_previous:
            sizes = sizes * self._is_record.values
        top = largest_positions(sizes)
        named = for_json(self.ids.values(move(names, CPU)[top]))
        largest = list(zip(sizes[top].tolist(), named, strict=True))
        return Summary(int(np.count_nonzero(sizes)), largest, sizes[sizes > 0])

    def finish(self, home: Table, links: Mapping[str, RecordSets], with_summary: bool) -> Clusters:
        run, ids, stays = self.run, self.ids, self.stays_on_gpu(home)
        ids.close()
        is_record = self._is_record.values if self.has_previous else None
        rows = self.result_rows(_LocalPlaces(run, ids), is_record)
        if isinstance(rows, np.ndarray):
            rows = move(rows.astype(np.int32, copy=False), run.device)
        columns, summaries = {"id": ids.values(rows, stays)}, {}
        for suffix, records in links.items():
            records.grow_to(ids.count)
            root = records.roots()
            names, counts = self.cluster_names(suffix, root), labels.sizes(run, root, ids.count)
            if with_summary:
                summaries[suffix] = self._summary(names, counts)
            if rows is not None:
                names, root = labels.gather(run, rows, names), labels.gather(run, rows, root)
            columns[f"cluster{suffix}"] = ids.values(names, stays)
            size = labels.gather(run, root, counts)
            columns[f"size{suffix}"] = size if stays else move(size, CPU)
        table = self.result(home, columns)
        return Clusters(table, self.rows_read, self.record_count, run.device.name, summaries)
