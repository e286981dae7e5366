"""One numbering for all the id columns of a call."""

from typing import Any

import numpy as np

from .._devices import CPU, Array, Run
from .._devices.arrays import move
from .._io.tables.table import Table
from .._primitives import labels
from .._primitives.numbering import IntegerNumbering, TextNumbering, least_members, take
from .codec import IdCodec


def unlisted_id(table: Table, columns: list[int], batch: list[Any], position: int) -> ValueError:
    row, side = divmod(position, len(columns))
    (value,) = batch[side][row : row + 1].tolist()
    return table.error(columns[side], row, f"is {value!r}, which is not in records")


class Ids:
    def __init__(self, run: Run, codec: IdCodec) -> None:
        self._run, self.codec = run, codec
        self._numbering: Any = IntegerNumbering(run)

    @property
    def count(self) -> int:
        return int(self._numbering.count)

    def number_in_order(self, count: int) -> Array:
        """For that many more rows, whose ids are their positions."""
        rows = self._run.convert(labels.identity(self._run, count, self.count), np.int64)
        return self._numbering.add(rows)

    def number(self, table: Table, columns: list[int], batch: list[Any]) -> Array:
        """On the run's device, and side by side if there are two columns."""
        known = self.count
        encoded = [self.codec.encode(table, *item) for item in zip(columns, batch, strict=True)]
        if known == 0 and self.codec.type.is_text:
            self._numbering = TextNumbering(Run(CPU))
        numbers = self._numbering.add(*encoded)
        if self.codec.is_closed and self.count > known:
            raise unlisted_id(table, columns, batch, int((numbers == known).argmax()))
        return move(numbers, self._run.device)

    def least_members(self, root: Array) -> Array:
        """For each id, the number of the least id that has the same root."""
        run, ids = self._numbering.run, self._numbering.ids
        least = least_members(run, ids, move(root, run.device), self.codec.type.has_huge)
        return labels.gather(self._run, root, move(least, self._run.device))

    def close(self) -> None:
        self._numbering.close()

    def values(self, numbers: Array | None, stay_on_gpu: bool = False) -> Any:
        """The ids with these numbers, or all of them."""
        run, ids = self._numbering.run, self._numbering.ids
        found = ids if numbers is None else take(run, ids, move(numbers, run.device))
        return self.codec.decode(found, stay_on_gpu)
