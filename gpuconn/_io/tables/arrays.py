"""Tables whose columns are in memory: those of a NumPy file, or of a JSON document."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..columns import known_ends, paired_ends
from ..source import Source
from .table import ROWS_PER_BATCH, Table

_MAX_JSON_COLUMNS = 1000
_MAX_JSON_ROW = 4  # Values. Longer rows are more likely those of a matrix.


def from_json(values: list[Any]) -> Any:
    """As an Arrow array, which is text if no other type holds them all exactly."""
    import pyarrow as pa

    kinds = set(map(type, values)) - {type(None)}
    for kind in (None, pa.uint64()) if len(kinds) <= 1 or kinds == {int, float} else ():
        try:
            return pa.array(values, kind)
        except (pa.ArrowException, OverflowError):
            continue
    return pa.array([v if isinstance(v, str | None) else json.dumps(v) for v in values], "string")


class ArrayTable(Table):
    """Each column is an array of NumPy or Arrow, or a list of values from JSON."""

    def __init__(
        self, name: str, names: list[str] | None, columns: Any, is_untyped: bool = False
    ) -> None:
        self.is_untyped = is_untyped
        self.name, self.names, self._columns = name, names, list(columns)
        self.width, self.rows = len(columns), len(columns[0]) if len(columns) else 0

    def _cells(self, column: int, start: int, stop: int) -> Any:
        import pyarrow as pa

        if isinstance(self._columns[column], list):
            self._columns[column] = from_json(self._columns[column])
        values = self._columns[column][start:stop]
        if not isinstance(values, np.ndarray):
            return values
        if values.dtype.kind in "US":  # Arrow would cut a NumPy string at its first NUL.
            return pa.array(values.tolist(), "string" if values.dtype.kind == "U" else "binary")
        if values.ndim != 1 or values.dtype.kind not in "biufmM" or values.itemsize > 8:
            raise TypeError(f"{self.label(column)} must hold numbers or text, not {values.dtype}")
        return pa.array(values.astype(values.dtype.newbyteorder("="), copy=False))

    def type_of(self, column: int) -> Any:
        return self._cells(column, 0, 0).type

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        own = self._within(range(self.rows or 0))
        for start in own[::ROWS_PER_BATCH]:
            yield [self._cells(i, start, min(start + ROWS_PER_BATCH, own.stop)) for i in columns]


def of_array(source: Source, array: NDArray[Any]) -> Table:
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        return ArrayTable(source.name, names, [array[name] for name in names])
    if (
        array.ndim != 2
        or array.shape[1] > max(100, len(array))
        or array.shape[1] > len(source.data)
    ):
        raise source.error(
            f"an array of shape {array.shape} is no list of edges, which has two columns or two "
            "rows; for CSR, give the file of offsets and then the file of targets"
        )
    return ArrayTable(source.name, ["source", "target"] if array.shape[1] == 2 else None, array.T)


def of_json(source: Source, document: Any) -> Table | None:
    """Of a list of records or of rows, or a mapping of columns that has the names of ends."""
    if isinstance(document, list) and all(isinstance(row, dict) for row in document):
        names = list(dict.fromkeys(name for row in document for name in row))[:_MAX_JSON_COLUMNS]
        document = {name: [row.get(name) for row in document] for name in names}
        document = document or {"source": [], "target": []}
    elif isinstance(document, list) and all(isinstance(row, list) for row in document):
        for number, row in enumerate(document, 1):
            if len(row) != len(document[0]):
                raise source.error(f"row {number} has {len(row)} values, not {len(document[0])}")
        if len(document[0]) > _MAX_JSON_ROW or 2 < len(document[0]) == len(document):
            return None
        return ArrayTable(source.name, None, list(map(list, zip(*document, strict=True))))
    elif not isinstance(document, dict) or not (
        known_ends([*document]) or paired_ends([*document])
    ):
        return None
    # pandas writes each column as a mapping from the index.
    columns = [list(v.values()) if isinstance(v, dict) else v for v in document.values()]
    if not all(isinstance(v, list) and len(v) == len(columns[0]) for v in columns):
        return None
    return ArrayTable(source.name, list(document), columns)
