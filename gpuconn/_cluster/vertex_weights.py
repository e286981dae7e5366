"""The weights of a graph's vertices, from a column of the table that lists them."""

import numpy as np

from .._devices import Array
from .._ids.arrow import as_arrow, as_numpy, is_arrow
from .._ids.cells import Cells, Origin
from .._ids.spelling import parse_integers
from .._messages import InputError, Notify
from .._tables.inputs import open_table
from .._tables.options import ColumnName, Reading
from .._tables.table import Scan
from .scores import as_weights, scores_of


def _numbers(cells: Cells, note: Notify) -> Array:
    if cells.origin == Origin.TEXT and is_arrow(cells.values):
        integers, odd_row, float_row = parse_integers(cells.values)
        if odd_row is None and float_row is None:
            return integers
    scores = scores_of(cells, note)
    is_missing = as_numpy(as_arrow(scores).is_null(nan_is_null=True))
    if is_missing.any():
        raise cells.error(int(is_missing.argmax()), "has no number; give 0 for no weight")
    if (weights := as_weights(scores)).dtype.kind not in "iuf":
        raise cells.error(0, f"is {cells.value_at(0)!r}, which is not a number")
    return weights


def read_vertex_weights(path: str, column: ColumnName, count: int, reading: Reading) -> Array:
    """The table's rows are the `count` vertices, in order."""
    table = open_table(path, "vertices", reading.for_records(column))
    place = table.find(column)
    pieces = [
        _numbers(batch[place], reading.note) for batch in table.batches(Scan([place], [place]))
    ]
    weights = np.concatenate(pieces) if pieces else np.zeros(0, np.int64)
    if weights.size != count:
        cause = f"it has {weights.size:,} weights for {count:,} vertices; list each vertex once"
        raise InputError(table.name, cause)
    return weights
