"""Columns that are copied from a table as they are."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._ids.arrow import arrow_type, as_arrow, as_written, decoded
from .._ids.spelling import parse_integers
from .._lazy import pa, pc
from .table import Scan, Table

# What a float64 gives back as the same number, and is unlikely to be a code like 007.
_DECIMAL = r"^-?(0|[1-9][0-9]{0,14})(\.[0-9]{1,18})?([eE][-+][0-9]{1,2})?$"


def typed(cells: pa.ChunkedArray) -> pa.Array:
    """Text as integers or floats if it is all such, or empty."""
    cells = cells.combine_chunks().cast(pa.large_string())
    is_empty = pc.equal(cells, "")
    if is_empty.false_count == 0:
        return cells
    filled = pc.if_else(is_empty, "0", cells)
    found, mask = parse_integers(filled), np.asarray(is_empty)
    if found.odd_row is None and found.float_row is None:
        return pa.array(found.values, mask=mask)
    if pc.match_substring_regex(filled, _DECIMAL).false_count == 0:
        return pa.array(filled.cast(pa.float64()).to_numpy(), mask=mask)
    return cells


def _joined(pieces: list[pa.Array], kind: pa.DataType) -> pa.ChunkedArray:
    """The parts of a table may differ in their types."""
    try:
        tables = [pa.table([decoded(piece)], ["cells"]) for piece in pieces or [pa.nulls(0, kind)]]
        return pa.concat_tables(tables, promote_options="permissive")[0]
    except pa.ArrowException:
        return pa.chunked_array([as_written(piece).cast(pa.large_string()) for piece in pieces])


def whole_columns(table: Table, ids: Sequence[int]) -> list[pa.ChunkedArray]:
    batches = list(table.batches(Scan(range(table.width), ids, is_kept=True)))
    return [
        _joined([as_arrow(batch[i].values) for batch in batches], arrow_type(table.type_of(i)))
        for i in range(table.width)
    ]
