"""Gets the edges out of the matrices of SciPy, CuPy and PyTorch, without importing any of them."""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._devices import Array
from .._devices.arrays import as_array, device_of
from .._primitives.names import of_labels


class MatrixEdges(NamedTuple):
    layout: str  # "csr" or "csc", with offsets and ids; or "coo", with rows and columns.
    first: Array
    second: Array
    n: int
    values: Callable[[], Array]  # Gives the entry of each edge.
    names: Array = None


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo") and hasattr(value, "shape")


def side_of(shape: tuple[int, ...]) -> int:
    if len(shape) != 2:
        raise ValueError(f"the matrix must be two-dimensional, but its shape is {tuple(shape)}")
    if shape[0] != shape[1]:
        ends = {0: "a[0], a[1]", 1: "a[:, 0], a[:, 1]"}[shape.index(2)] if 2 in shape else None
        advice = f"; for a list of edges, use Graph.from_edges({ends})" if ends else ""
        raise ValueError(f"the matrix must be square, but it is {shape[0]} by {shape[1]}{advice}")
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


def edges_of(matrix: Any, is_numbered: bool = True) -> MatrixEdges:
    """If the edges are not numbered, they may come in any order."""
    if str(getattr(matrix, "layout", "")).startswith("torch.sparse"):
        return _tensor_edges(matrix)
    if not is_sparse(matrix):
        return _dense_edges(matrix)
    n = side_of(matrix.shape)
    if matrix.format in ("csr", "csc"):
        if matrix.indptr.shape != (n + 1,):
            raise ValueError(f"indptr has {matrix.indptr.size} offsets, and {n} rows need {n + 1}")
        return MatrixEdges(matrix.format, matrix.indptr, matrix.indices, n, lambda: matrix.data)
    if matrix.format == "bsr":
        matrix.copy().check_format()
    entries = matrix.tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    if matrix.format == "bsr":  # Its zeros only pad the blocks.
        is_edge = values != 0
        rows, columns, values = rows[is_edge], columns[is_edge], values[is_edge]
    if is_numbered and matrix.format not in ("coo", "lil"):
        device = device_of(rows)
        with device.activate():
            order = (rows.astype(np.int64) * n + columns).argsort(kind="stable")
            rows, columns, values = rows[order], columns[order], values[order]
    return MatrixEdges("coo", rows, columns, n, lambda: values)


def _tensor_edges(tensor: Any) -> MatrixEdges:
    n, layout = side_of(tuple(tensor.shape)), str(tensor.layout).removeprefix("torch.sparse_")
    tensor = tensor.detach()
    if layout == "csr":
        return MatrixEdges(layout, tensor.crow_indices(), tensor.col_indices(), n, tensor.values)
    if layout == "csc":
        return MatrixEdges(layout, tensor.ccol_indices(), tensor.row_indices(), n, tensor.values)
    if layout != "coo" or tensor.dense_dim():
        raise TypeError("a sparse tensor must be COO, CSR or CSC, with one number in each entry")
    rows, columns = tensor._indices()  # indices() refuses entries that repeat or are unsorted.
    return MatrixEdges(layout, rows, columns, n, tensor._values)


def _dense_edges(matrix: Any) -> MatrixEdges:
    dense = as_array(matrix.filled(0) if hasattr(matrix, "filled") else matrix)
    if dense.dtype.kind not in "biufc":
        raise TypeError(f"expected a Graph or a matrix of numbers, not {type(matrix).__name__}")
    n = side_of(dense.shape)
    device = device_of(dense)
    with device.activate():
        rows, columns = device.xp.nonzero(dense)

    def values() -> Array:
        with device.activate():
            return dense[rows, columns]

    if (labels := labels_of(matrix)) is None:
        return MatrixEdges("coo", rows, columns, n, values)
    targets = row_of_each_column(*labels)[columns]
    return MatrixEdges("coo", rows, targets, n, values, of_labels(labels[0]))
