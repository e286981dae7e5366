"""The true clusters of some records, by which a sweep is judged."""

from typing import Any

import numpy as np

from .._devices import CPU, NONE, Array, Run
from .._devices.arrays import move
from .._ids.arrow import is_list, type_of
from .._ids.cells import Cells
from .._messages import Note
from .._primitives.growing import GrowingArray
from .builder import KeyIndex
from .key_values import KeyReader
from .local import LocalBuilder

_MAX_SPACES = 4


class Truth:
    """Its values are compared as keys are, and a null or empty one is unknown."""

    def __init__(self, builder: LocalBuilder, column: int) -> None:
        self.column, self._builder = column, builder
        self._reader = KeyReader(builder.reading.with_options(list_separator=None))
        self._indexes: dict[str, KeyIndex[Any]] = {}
        # For each id: its value's number and space.
        self._labels = GrowingArray(Run(CPU), np.int64)
        self._table = ""

    def add(self, cells: Cells, records: Array) -> None:
        if is_list(type_of(cells.values)):
            raise TypeError(f"{cells.table}: {cells.label} holds lists, which cannot be a truth")
        self._table, records = cells.table, move(records, CPU)
        self._labels.extend(self._builder.ids.count - self._labels.values.size)[:] = NONE
        held = self._labels.values
        for space, values, rows in self._reader.read([cells]):
            if space not in self._indexes:
                self._indexes[space] = self._builder.new_key_index(space == "text")
            found = self._indexes[space].number(values).astype(np.int64)
            found = found * _MAX_SPACES + list(self._indexes).index(space)
            rows = np.arange(found.size) if rows is None else move(rows, CPU)
            own = records[rows]
            # The last write wins.
            held[own[::-1]] = np.where(held[own] == NONE, found, held[own])[::-1]
            if (differs := held[own] != found).any():
                raise cells.error(
                    int(rows[differs.argmax()]),
                    "differs from the truth that another row gives this id",
                )

    def labels(self) -> Array:
        """For each id, the first with the same truth, or NONE."""
        for label, counts in self._reader.placeholders.items():
            if words := [word for word, count in counts.items() if count > 1]:
                kind = "{!r} in {} is taken as a true cluster"
                remedy = "a record whose truth is unknown has a null or empty cell"
                self._builder.reading.note(Note(self._table, kind, words[0], label, remedy=remedy))
        held = self._labels.values
        first, (known,) = np.full(held.size, NONE, np.int32), np.nonzero(held != NONE)
        first_of = np.empty(held.max(initial=0) + 1, np.int32)
        first_of[held[known][::-1]] = known[::-1]  # The last write wins.
        first[known] = first_of[held[known]]
        return first
