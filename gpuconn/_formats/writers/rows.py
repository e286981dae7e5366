"""Copies the rows of a table of edges, with all their columns."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..._devices import CPU, Array, Run
from ..._ids.arrow import arrow_type, as_arrow, as_written, decoded
from ..._ids.cells import Origin
from ..._ids.names import NamedEdges
from ..._ids.spelling import parse_integers
from ..._lazy import pa, pc
from ..._messages import InputError, Phrase, ignore_note
from ..._sources.changes import Watch
from ..._sources.output import suffix_of
from ..._tables.ends import Ends
from ..._tables.table import Scan
from .table import Output, write_table

# What a float64 gives back as the same number, and is unlikely to be a code like 007.
_DECIMAL = r"^-?(0|[1-9][0-9]{0,14})(\.[0-9]{1,18})?([eE][-+][0-9]{1,2})?$"


def _typed(cells: pa.ChunkedArray) -> pa.Array:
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


def _headings(ends: Ends) -> list[str]:
    table = ends.source.table
    if table.names is None:
        named = (
            dict(zip(ends.columns, ("source", "target"), strict=True))
            if len(ends.columns) == 2
            else {}
        )
        return [named.get(i, f"column_{i + 1}") for i in range(table.width)]
    if repeated := [name for name, count in Counter(table.names).items() if name and count > 1]:
        raise InputError(table.name, f"more than one column is named {repeated[0]!r}; rename one")
    return [name or (f"column_{i + 1}" if i else "") for i, name in enumerate(table.names)]


def write_whole_rows(
    output: Output, ends: Ends, edges: NamedEdges, vertices: Array, watch: Watch
) -> None:
    """All of them, or those whose two ends are among these vertices. The table gave `edges`."""
    table = ends.source.table
    batches = list(table.batches(Scan(range(table.width), ends.columns, is_kept=True)))
    columns = [
        _joined([as_arrow(batch[i].values) for batch in batches], arrow_type(table.type_of(i)))
        for i in range(table.width)
    ]
    watch.check()
    with Run(CPU) as run:
        *positions, names = edges.number(run, ignore_note)
    if any(len(column) != len(positions[0]) for column in columns):
        raise InputError(
            table.name, Phrase("it has changed, or some rows may be comments; give {comments=True}")
        )
    if table.origin == Origin.TEXT and suffix_of(output.path) in (".parquet", ".npy"):
        ids = dict(zip(ends.columns, positions, strict=True)) if ends.fields is None else {}
        columns = [
            as_arrow(names[ids[i]]) if i in ids else cells if i in ends.columns else _typed(cells)
            for i, cells in enumerate(columns)
        ]
    whole = pa.table(columns, _headings(ends))
    if vertices is not None:
        are_positions = edges.codec.layout.limit is not None
        is_kept = np.isin(names if are_positions else np.arange(len(names)), vertices)
        whole = whole.filter(as_arrow(is_kept[positions[0]] & is_kept[positions[1]]))
    write_table(output, dict(zip(whole.column_names, whole.columns, strict=True)))
