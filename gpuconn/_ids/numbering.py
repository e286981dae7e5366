"""Numbers ids in the order of their first appearance, a batch at a time."""

from collections.abc import Sequence

import numpy as np

from .._devices import CPU, Array, Run, Text
from .._devices.arrays import move
from .._primitives import labels, sorting
from .._primitives.numbering import (
    IntegerNumbering,
    TextNumbering,
    least_in_groups,
    least_members,
    take,
)
from .arrow import Values
from .cells import Cells
from .codec import Conversion, IdCodec, as_words


def unlisted_id(columns: Sequence[Sequence[Cells]], position: int) -> ValueError:
    """For the id at this position, where the columns' ids lie side by side."""
    row, side = divmod(position, len(columns))
    parts = tuple(part.value_at(row) for part in columns[side])
    value = parts if len(parts) > 1 else parts[0]
    return columns[side][-1].error(row, f"is {value!r}, which is not in records")


class IdNumbering:
    """One numbering for all the id columns of a call."""

    def __init__(self, run: Run, codec: IdCodec) -> None:
        self._run, self.codec = run, codec
        self._numbering = self._new_numbering()

    def _new_numbering(self) -> IntegerNumbering | TextNumbering:
        return TextNumbering(Run(CPU)) if self.codec.is_text else IntegerNumbering(self._run)

    @property
    def count(self) -> int:
        return int(self._numbering.count)

    def mark(self) -> int:
        return self.count

    def numbers_since(self, mark: int) -> Array:
        return labels.identity(self._run, self.count - mark, mark)

    def number_in_order(self, count: int) -> Array:
        """For that many more rows, whose ids are their positions."""
        rows = self._run.convert(labels.identity(self._run, count, self.count), np.int64)
        return self._numbering.add(rows)

    def number(self, *columns: Sequence[Cells]) -> Array:
        """On the run's device, and side by side if there are two columns. Each is its parts."""
        known = self.count
        if len(columns[0][0]) == 0:
            return self._run.empty(0)
        encoded = [
            as_words(self._run, one) for one in self.codec.encode_columns(columns, self._convert)
        ]
        if known == 0:
            self._numbering = self._new_numbering()
        numbers = self._numbering.add(*encoded)
        if self.codec.is_closed and self.count > known:
            raise unlisted_id(columns, int((numbers == known).argmax()))
        return move(numbers, self._run.device)

    def _convert(self, conversion: Conversion) -> None:
        """Distinct ids stay distinct, and so keep their numbers."""
        known, self._numbering = conversion(self._numbering.ids), TextNumbering(Run(CPU))
        self._numbering.add(known)

    def least_members(self, root: Array) -> Array:
        """For each id, the number of the least id that has the same root."""
        run, ids = self._numbering.run, self._numbering.ids
        least = least_members(run, ids, move(root, run.device), self.codec.is_unsigned)
        return labels.gather(self._run, root, move(least, self._run.device))

    def least_among(self, candidates: Array, root: Array) -> Array:
        """For each of the ids with these numbers, the least of them that has the same root."""
        run = self._numbering.run
        group = move(labels.gather(self._run, candidates, root), run.device)
        ids = take(run, self._numbering.ids, move(candidates, run.device))
        least = least_in_groups(run, ids, group, self.count, self.codec.is_unsigned)
        return labels.gather(self._run, move(least, self._run.device), candidates)

    def first_parts(self) -> tuple[Array, Values]:
        """Of composite ids: a number for each one's first part, and the parts so numbered."""
        with Run(CPU) as run:
            (part,) = self.codec.parts_of(self._numbering.ids, 1)
            numbering = TextNumbering(run) if isinstance(part, Text) else IntegerNumbering(run)
            return numbering.add(part), self.codec.decode_first_part(numbering.ids)

    def ranks_of(self, *columns: Array) -> list[Array]:
        """For these numbers of composite ids, host integers that sort as the ids do."""
        with Run(CPU) as run:
            is_used = np.zeros(self.count, bool)
            for numbers in columns:
                is_used[numbers] = True
            used = np.flatnonzero(is_used).astype(np.int32)
            ids = self._numbering.ids if is_used.all() else take(run, self._numbering.ids, used)
            order = labels.identity(run, used.size)
            for keys in reversed(self.codec.sort_keys(run, ids)):
                order = order[sorting.stable_order(run, keys[order])]
            rank = np.empty(self.count, np.int32)
            rank[used[order]] = labels.identity(run, used.size)
            return [labels.gather(run, numbers, rank) for numbers in columns]

    def close(self) -> None:
        self._numbering.close()

    def values(self, numbers: Array | None, stay_on_gpu: bool = False) -> Values:
        """The ids with these numbers, or all of them."""
        run, ids = self._numbering.run, self._numbering.ids
        found = ids if numbers is None else take(run, ids, move(numbers, run.device))
        return self.codec.decode(found, stay_on_gpu)
