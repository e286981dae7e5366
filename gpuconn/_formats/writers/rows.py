"""Copies the rows of a table of edges, with all their columns."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..._devices import CPU, Array, Run
from ..._ids.arrow import as_arrow
from ..._ids.cells import Origin
from ..._ids.names import NamedEdges
from ..._lazy import pa
from ..._messages import InputError, Phrase, ignore_note
from ..._sources.changes import Watch
from ..._sources.output import suffix_of
from ..._tables.ends import Ends
from ..._tables.whole import typed, whole_columns
from .table import Output, write_table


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
    columns = whole_columns(table, ends.columns)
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
            as_arrow(names[ids[i]]) if i in ids else cells if i in ends.columns else typed(cells)
            for i, cells in enumerate(columns)
        ]
    whole = pa.table(columns, _headings(ends))
    if vertices is not None:
        are_positions = edges.codec.layout.limit is not None
        is_kept = np.isin(names if are_positions else np.arange(len(names)), vertices)
        whole = whole.filter(as_arrow(is_kept[positions[0]] & is_kept[positions[1]]))
    write_table(output, dict(zip(whole.column_names, whole.columns, strict=True)))
