"""Gets the edges out of SciPy and CuPy matrices, sparse or dense, without importing either."""

import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._devices import Array
from .._devices.arrays import as_array, device_of


class MatrixEdges(NamedTuple):
    layout: str  # "csr" or "csc", with offsets and ids; or "coo", with rows and columns.
    first: Array
    second: Array
    n: int


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo") and hasattr(value, "shape")


def side_of(shape: tuple[int, ...]) -> int:
    if len(shape) != 2:
        raise ValueError(f"the matrix must be two-dimensional, but its shape is {tuple(shape)}")
    if shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but it is {shape[0]} by {shape[1]}")
    return int(shape[0])


def labels_of(matrix: Any) -> tuple[list[Any], list[Any]] | None:
    """Of a square pandas frame's rows and columns. An axis that only counts takes the other's."""
    if "pandas" not in sys.modules or not isinstance(matrix, sys.modules["pandas"].DataFrame):
        return None
    rows, columns = matrix.index.tolist(), matrix.columns.tolist()
    counting = list(range(len(rows)))
    if rows == columns == counting:
        return None
    if set(rows) == set(columns):
        return rows, columns
    if rows != counting or set(columns) == set(map(str, rows)):
        spelled = {str(row): row for row in rows}  # read_csv leaves the header as text.
        return rows, rows if columns == counting else [spelled.get(c, c) for c in columns]
    return columns, columns


def row_of_each_column(rows: Sequence[Any], columns: Sequence[Any]) -> NDArray[Any]:
    """For a square matrix with labels: the row that has each column's label."""
    for axis, labels in (("rows", rows), ("columns", columns)):
        if repeated := [label for label, count in Counter(labels).items() if count > 1]:
            raise ValueError(f"more than one of the matrix's {axis} is labelled {repeated[0]!r}")
    row_of = {label: row for row, label in enumerate(rows)}
    if missing := [label for label in columns if label not in row_of]:
        raise ValueError(f"the matrix has a column {missing[0]!r}, but no row with that label")
    return np.array([row_of[label] for label in columns], np.int32)


def edges_of(matrix: Any) -> MatrixEdges:
    if not is_sparse(matrix):
        return _dense_edges(matrix)
    n = side_of(matrix.shape)
    if matrix.format in ("csr", "csc"):
        if matrix.indptr.shape != (n + 1,):
            raise ValueError(f"indptr has {matrix.indptr.size} offsets, and {n} rows need {n + 1}")
        return MatrixEdges(matrix.format, matrix.indptr, matrix.indices, n)
    if matrix.format == "bsr":
        matrix.copy().check_format()
    entries = matrix.tocoo()
    if matrix.format == "bsr":  # Its zeros only pad the blocks.
        is_edge = entries.data != 0
        return MatrixEdges("coo", entries.row[is_edge], entries.col[is_edge], n)
    return MatrixEdges("coo", entries.row, entries.col, n)


def _dense_edges(matrix: Any) -> MatrixEdges:
    dense = as_array(matrix.filled(0) if hasattr(matrix, "filled") else matrix)
    if dense.dtype.kind not in "biufc":
        raise TypeError(f"expected a Graph or a matrix of numbers, not {type(matrix).__name__}")
    n = side_of(dense.shape)
    device = device_of(dense)
    with device.activate():
        rows, columns = device.xp.nonzero(dense)
    return MatrixEdges("coo", rows, columns, n)
