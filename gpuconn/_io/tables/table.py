"""A table that is read a batch at a time, whatever holds it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..._devices import CPU, Device
from ..arrow_types import arrow_table
from ..columns import choose_ends, find_column, is_index_name, known_ends, paired_ends
from ..model import WHOLE, FileError, ReadOptions
from ..text.layout import are_row_numbers

ROWS_PER_BATCH = 1 << 18


class Table(ABC):
    """Columns are given by their positions. A batch has an Arrow or a CuPy array for each."""

    name: str
    names: list[str] | None
    width: int
    rows: int | None = None  # If that is known before reading.
    home: Device = CPU
    index: Any = None  # Of a pandas frame.
    is_untyped = False  # Its cells are text, which may stand for numbers.
    has_decimal_commas = False  # Its cells may have 0,5 for a half.
    comments = ""  # Those above it.
    ends: tuple[int, ...] = ()  # Once they have been found.
    span = WHOLE  # The part that `batches` gives.
    _rows_before = 0  # The current batch.

    @abstractmethod
    def _batches(self, columns: list[int]) -> Iterator[list[Any]]: ...

    @abstractmethod
    def type_of(self, column: int) -> Any:
        """Its Arrow type."""

    def batches(self, columns: list[int]) -> Iterator[list[Any]]:
        """None of them is empty."""
        self._rows_before = self._within(range(self.rows or 0)).start
        for batch in self._batches(columns):
            if len(batch[0]):
                yield batch
                self._rows_before += len(batch[0])

    def integer_batches(self, columns: list[int], limit: int | None) -> Iterator[list[Any]]:
        """As `batches`, but with NumPy's integers, below any `limit`, where that is quicker."""
        return self.batches(columns)

    def first_rows(self) -> list[list[Any]]:
        """A few of them, if they can be had without using the table up."""
        return []

    def check_row_count(self, found: int) -> None:  # noqa: B027
        """Against what the file promises."""

    def _within(self, whole: range) -> range:
        return whole[int(self.span[0] * len(whole)) : int(self.span[1] * len(whole))]

    def find(self, wanted: Any) -> int:
        is_label = not isinstance(wanted, int) or str(wanted) in (self.names or ())
        return find_column(self.name, str(wanted) if is_label else wanted, self.names, self.width)

    def find_ends(self, options: ReadOptions, other: int | None = None) -> tuple[int, int]:
        """The two columns of an edge list, neither of which is the `other`."""
        given = (options.source, options.target)
        source, target = (None if wanted is None else self.find(wanted) + 1 for wanted in given)
        chosen = replace(options, source=source, target=target)
        filled = self._with_index([i for i in self.filled() if i != other], chosen)
        self.ends = choose_ends(
            self.name, chosen, self.names, self.width, filled, self._other_reading()
        )
        return self.ends[0], self.ends[1]

    def filled(self) -> list[int]:
        """The columns that hold something, with those that are likelier to be ends in front."""
        return list(range(self.width))

    def _other_reading(self) -> str:
        """What else the file might be, for the end of a note."""
        return ""

    def _with_index(self, filled: list[int], options: ReadOptions) -> list[int]:
        """The index of pandas or R mostly numbers the rows, but it may hold the sources."""
        names = self.names or []
        index = next((i for i in filled if names and is_index_name(names[i], i)), None)
        if index is None:
            return filled
        others = [i for i in filled if i != index]
        if None not in (options.source, options.target) or known_ends(names) or paired_ends(names):
            return others
        if len(others) == 1:
            options.note(
                f"{self.name}: its unnamed index is taken as one end of the edges; "
                "--source and --target choose columns by number"
            )
            return [index, *others]
        rows = self.first_rows()
        if not others or are_row_numbers([str(row[index]) for row in rows]):
            return others
        labels, first, second = ({str(row[i]) for row in rows} for i in (index, *others[:2]))
        is_source = len(labels & first) > 2 * len(first & second)
        return [index, *others] if is_source else [*others, index]

    def label(self, column: int) -> str:
        return (self.names and self.names[column]) or f"column {column + 1}"

    def error(self, column: int, row: int, cause: str) -> ValueError:
        """For a cell of the current batch."""
        position = self._rows_before + row
        return FileError(
            self.name, f"{self.label(column)}[{position}] (row {position + 1}) {cause}"
        )

    def result(self, columns: dict[str, Any], id_dtypes: list[Any], index: Any) -> Any:
        """A table in this one's library, from arrays of Arrow or NumPy.

        `id_dtypes` are those of the columns that the ids came from, as `dtype_of` gives them, and
        `index` is that of the table whose rows it follows, if any.
        """
        return arrow_table(columns)

    def dtype_of(self, column: int) -> Any:
        """Its type in its own library, where that says more than Arrow's."""
        return None
