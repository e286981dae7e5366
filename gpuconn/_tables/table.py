"""The protocol of a table: named columns, which are read a batch of rows at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .._devices import CPU, Device
from .._ids.arrow import ValueType, is_arrow, type_of
from .._ids.cells import Cells, Origin
from .._lazy import pa
from .._messages import InputError, Phrase, Words, list_for_message
from .options import WHOLE, ColumnName, ColumnNames, Span

ROWS_PER_BATCH = 1 << 18
SAMPLE_ROWS = 200

Batch: TypeAlias = dict[int, Cells]  # By the columns' positions.
Library: TypeAlias = Literal["arrow", "numpy", "pandas", "polars"]


class Scan(NamedTuple):
    """What to read of a table. Columns are given by their positions."""

    columns: Sequence[int]
    ids: Sequence[int] = ()  # Those among them that hold ids.
    span: Span = WHOLE  # Of a file. A table in memory is this process's own.
    is_kept: bool = False  # Every batch will be kept, so they may be of any size.
    limit: int | None = None  # The ids are positions below this.

    def own(self, count: int) -> range:
        return range(int(self.span[0] * count), int(self.span[1] * count))


class Table(ABC):
    """An adapter states the attributes, and gives `type_of` and `_batches`."""

    name: str
    names: list[str] | None
    width: int
    origin: Origin = Origin.FILE
    rows: int | None = None  # If that is known before reading.
    index_columns: Sequence[int] = ()  # Those that are the index of pandas or R.
    input_device: Device = CPU
    library: Library = "arrow"  # That of its results.
    index: object = None  # Of a pandas frame.
    comments = ""  # Those above it.
    is_read_once = False
    is_sparse = False  # Its rows name their own columns, so one that it lacks is all nulls.

    @abstractmethod
    def type_of(self, column: int) -> ValueType:
        """As a column of ids. For text, this is a guess from the first rows."""

    @abstractmethod
    def _batches(self, scan: Scan) -> Iterator[Batch]: ...

    def first_rows(self) -> list[list[object]]:
        """A few of them, if they can be had without using the table up."""
        return []

    def filled_columns(self) -> list[int]:
        """Those that hold something, with those that are likelier to be ends in front."""
        return list(range(self.width))

    def other_readings(self) -> list[Phrase]:
        """What else the file might be, for the end of a note."""
        return []

    def check_row_count(self, found: int) -> None:  # noqa: B027
        """Against what the file promises."""

    def dtype_of(self, column: int) -> object:
        """Its type in its own library, where that says more than Arrow's."""
        return None

    def holds_tuples(self, column: int) -> bool:
        return False

    def batches(self, scan: Scan) -> Iterator[Batch]:
        """None of them is empty, and small ones are joined."""
        scan = scan._replace(columns=list(dict.fromkeys(scan.columns)))
        filled = (batch for batch in self._batches(scan) if count_rows(batch))
        return filled if scan.is_kept else _in_larger_batches(filled, self.name)

    def label(self, column: int) -> str:
        return (self.names and self.names[column]) or f"column {column + 1}"

    def find(self, wanted: ColumnName) -> int:
        """By its name, exactly or else in any letter case, or by its number from 1."""
        if (found := self._named(str(wanted), not isinstance(wanted, int))) is not None:
            return found
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        there = (
            f"the columns are {list_for_message(self.names, 100)}"
            if self.names
            else f"it has {self.width}, unnamed"
        )
        raise InputError(self.name, f"there is no column {wanted!r}: {there}")

    def find_parts(self, wanted: ColumnNames) -> tuple[int, ...]:
        """One column, several in a tuple or as `a+b`, or a struct saved as `a.x` and `a.y`."""
        if (found := self._named(str(wanted), isinstance(wanted, str))) is not None:
            return (found,)
        if isinstance(wanted, str):
            if fields := [
                i for i, name in enumerate(self.names or []) if name.startswith(f"{wanted}.")
            ]:
                return tuple(fields)
            wanted = wanted.split("+") if all(wanted.split("+")) else wanted
        if not isinstance(wanted, list | tuple):
            return (self.find(wanted),)  # type: ignore[arg-type]
        if not wanted:
            raise InputError(self.name, "an id or a key needs at least one column")
        return tuple(map(self.find, wanted))

    def _named(self, wanted: str, is_loose: bool) -> int | None:
        for form in (str, lambda name: name.strip().casefold())[: 1 + is_loose]:
            found = [i for i, name in enumerate(self.names or []) if form(name) == form(wanted)]
            stored = [i for i in found if i not in self.index_columns] or found
            if len(stored) > 1:
                raise InputError(
                    self.name, f"{len(stored)} columns are named {wanted!r}; give a number"
                )
            if stored:
                return stored[0]
        return None


def count_rows(batch: Batch) -> int:
    return len(next(iter(batch.values())))


def _joined(pieces: list[Cells], name: str) -> Cells:
    if len(pieces) == 1:
        return pieces[0]
    starts, errors = np.cumsum([0, *map(len, pieces)]), [piece.error for piece in pieces]

    def error(row: int, cause: Words) -> ValueError:
        at = int(np.searchsorted(starts, row, "right")) - 1
        return errors[at](row - int(starts[at]), cause)

    join = pa.concat_arrays if is_arrow(pieces[0].values) else np.concatenate
    table = pieces[0].table if pieces[0].table == pieces[-1].table else name
    return replace(
        pieces[0], table=table, values=join([piece.values for piece in pieces]), error=error
    )


def _form_of(batch: Batch) -> list[object] | None:
    """Batches of the same form can be joined. None is for those on a GPU."""
    if not all(is_arrow(c.values) or isinstance(c.values, np.ndarray) for c in batch.values()):
        return None
    return [
        (c.origin == Origin.TEXT and c.table, c.origin, type(c.values), str(type_of(c.values)))
        for c in batch.values()
    ]


def _in_larger_batches(batches: Iterable[Batch], name: str) -> Iterator[Batch]:
    """A large batch is numbered faster, so those of a few rows wait for more."""
    held: list[Batch] = []
    rows, form, enough = 0, None, ROWS_PER_BATCH // 2

    def flush() -> Iterator[Batch]:
        if held:
            joined = {
                column: _joined([batch[column] for batch in held], name) for column in held[0]
            }
            held.clear()
            yield joined

    for batch in batches:
        own = _form_of(batch)
        if own != form or count_rows(batch) >= enough:
            yield from flush()
        rows, form = rows * bool(held) + count_rows(batch), own
        held.append(batch)
        if rows >= enough or form is None:
            yield from flush()
    yield from flush()
