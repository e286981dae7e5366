"""A table that is read a batch at a time, whatever holds it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from .._devices import CPU, Device
from .columns import choose_ends, find_column
from .model import FileError, ReadOptions


class Table(ABC):
    """Columns are given by their positions. A batch has an Arrow or a CuPy array for each."""

    name: str
    names: list[str] | None
    width: int
    rows: int | None = None  # If that is known before reading.
    home: Device = CPU
    index: Any = None  # Of a pandas frame.
    is_untyped = False  # Its cells are text, which may stand for numbers.
    _rows_before = 0  # The current batch.

    @abstractmethod
    def _batches(self, columns: list[int]) -> Iterator[list[Any]]: ...

    @abstractmethod
    def type_of(self, column: int) -> Any:
        """Its Arrow type."""

    def batches(self, columns: list[int]) -> Iterator[list[Any]]:
        """None of them is empty."""
        self._rows_before = 0
        for batch in self._batches(columns):
            if len(batch[0]):
                yield batch
                self._rows_before += len(batch[0])

    def find(self, wanted: Any) -> int:
        is_label = not isinstance(wanted, int) or str(wanted) in (self.names or ())
        return find_column(self.name, str(wanted) if is_label else wanted, self.names, self.width)

    def find_ends(self, options: ReadOptions, other: int | None) -> tuple[int, int]:
        """As `read` finds them, but never in the `other` column."""
        given = (options.source, options.target)
        source, target = (None if wanted is None else self.find(wanted) + 1 for wanted in given)
        chosen = ReadOptions(options.note, source=source, target=target)
        return choose_ends(self.name, chosen, self.names, [i for i in self._filled() if i != other])

    def _filled(self) -> list[int]:
        names = self.names or [""] * self.width
        return [i for i, name in enumerate(names) if not name.startswith("__index_level_")]

    def label(self, column: int) -> str:
        return self.names[column] if self.names else f"column {column + 1}"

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
        import pyarrow as pa

        return pa.table(columns)

    def dtype_of(self, column: int) -> Any:
        """Its type in its own library, where that says more than Arrow's."""
        return None
