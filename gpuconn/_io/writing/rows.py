"""Copies the rows of a table of edges, with all their columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrow_types import as_written, decoded
from ..model import FileError
from ..tables.edges import Edges
from ..tables.table import Table
from ..text.tokenizer import parse_integers
from .output import suffix_of
from .table import Output, write_table

# What a float64 gives back as the same number, and is unlikely to be a code like 007.
_DECIMAL = r"^-?(0|[1-9][0-9]{0,14})(\.[0-9]{1,18})?([eE][-+][0-9]{1,2})?$"


def _typed(cells: Any) -> Any:
    """Text as integers or floats if it is all such, or empty."""
    import pyarrow as pa
    import pyarrow.compute as pc

    is_empty = pc.equal(cells := cells.combine_chunks(), "")
    if is_empty.false_count == 0:
        return cells
    filled = pc.if_else(is_empty, "0", cells)
    found, mask = parse_integers(filled), np.asarray(is_empty)
    if found.odd_row is None and found.float_row is None:
        return pa.array(found.values, mask=mask)
    if pc.match_substring_regex(filled, _DECIMAL).false_count == 0:
        return pa.array(filled.cast(pa.float64()).to_numpy(), mask=mask)
    return cells


def _joined(pieces: list[Any], kind: Any) -> Any:
    """The parts of a table may differ in their types."""
    import pyarrow as pa

    try:
        tables = [pa.table([decoded(piece)], ["cells"]) for piece in pieces or [pa.nulls(0, kind)]]
        return pa.concat_tables(tables, promote_options="permissive")[0]
    except pa.ArrowException:
        return pa.chunked_array([as_written(piece).cast(pa.large_string()) for piece in pieces])


def _headings(table: Table) -> list[str]:
    if table.names is None:
        ends = dict(zip(table.ends, ("source", "target"), strict=True))
        return [ends.get(i, f"column_{i + 1}") for i in range(table.width)]
    if repeated := [name for name in table.names if name and table.names.count(name) > 1]:
        raise FileError(table.name, f"more than one column is named {repeated[0]!r}; rename one")
    return [name or (f"column_{i + 1}" if i else "") for i, name in enumerate(table.names)]


def _is_among(ids: Any, vertices: NDArray[Any]) -> NDArray[Any]:
    import pyarrow as pa
    import pyarrow.compute as pc

    ids = pa.array(ids) if isinstance(ids, np.ndarray) else ids
    return np.asarray(pc.is_in(ids, pa.array(vertices, ids.type)))


def write_whole_rows(
    output: Output, table: Table, edges: Edges, vertices: NDArray[Any] | None = None
) -> None:
    """All of them, or those whose two ends are among these ids. `edges` is what the table gave."""
    import pyarrow as pa

    pieces: list[list[Any]] = [[] for _ in range(table.width)]
    for batch in table.batches(list(range(table.width))):
        for kept, cells in zip(pieces, batch, strict=True):
            kept.append(cells)
    columns = [_joined(kept, table.type_of(i)) for i, kept in enumerate(pieces)]
    if any(len(column) != len(edges.sources) for column in columns):
        raise FileError(table.name, "it has changed, or some rows may be comments; give --comments")
    if table.is_untyped and suffix_of(output.path) in (".parquet", ".npy"):
        ids = dict(zip(table.ends, edges, strict=False))
        columns = [ids[i] if i in ids else _typed(cells) for i, cells in enumerate(columns)]
    whole = pa.table(columns, _headings(table))
    if vertices is not None:
        whole = whole.filter(
            _is_among(edges.sources, vertices) & _is_among(edges.targets, vertices)
        )
    write_table(output, dict(zip(whole.column_names, whole.columns, strict=True)))
