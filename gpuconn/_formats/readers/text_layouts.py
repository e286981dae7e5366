"""Text that looks like a table of edges but is not: a matrix, rows of neighbours, or two rows."""

from __future__ import annotations

import numpy as np

from ..._api.graph import Graph
from ..._api.matrices import row_of_each_column
from ..._devices import Array
from ..._ids.arrow import as_arrow, as_numpy, text_array
from ..._ids.cells import Origin, numbered_cells
from ..._ids.names import encode_columns
from ..._ids.spelling import is_number, likely_type
from ..._lazy import pa, pc
from ..._messages import Phrase, quote_for_message
from ..._primitives import text
from ..._sources.encoding import as_utf8
from ..._sources.source import Source
from ..._tables.lookalikes.matrices import all_rows
from ..._tables.options import Reading
from ..._tables.table import SAMPLE_ROWS
from ..._tables.text.scanner import wrong_width
from .building import (
    check_shape,
    from_edges,
    from_entries,
    from_positions,
    from_two_sides,
    with_names,
)


def _cells(source: Source, reading: Reading) -> tuple[pa.Array, Array, Array]:
    """All of them as Arrow text; and each row's width, and its place in the file."""
    batches, none = all_rows(source, reading), np.zeros(0, np.int64)
    cells = [text_array([]), *(text.to_arrow(batch.cells) for batch in batches)]
    widths = np.concatenate([none, *(np.diff(batch.bounds) for batch in batches)])
    starts = np.concatenate([none, *(batch.facts[:, 0] for batch in batches)])
    return pa.concat_arrays(cells), widths, starts


def _graph_of(source: Source, reading: Reading, *columns: pa.Array) -> Graph:
    """Of the sources, the targets, and perhaps more vertices, which may have no edge."""
    labels = ("sources", "targets", "vertices")
    cells = [
        [numbered_cells(v, source.name, k, Origin.TEXT)]
        for k, v in zip(labels, columns, strict=False)
    ]
    kinds = [likely_type(column[:SAMPLE_ROWS].to_pylist()) for column in columns]
    edges = encode_columns(cells, reading.note, limit=reading.options.num_vertices, kinds=kinds)
    return from_edges(source.name, reading, edges._replace(keeps_vertex_order=False))


def _check_widths(source: Source, widths: Array, starts: Array, width: int) -> None:
    for row in np.flatnonzero(widths != width)[:1]:
        raise source.error(wrong_width(width, widths[row]), int(starts[row]))


def read_two_rows(source: Source, reading: Reading) -> Graph:
    cells, widths, starts = _cells(source := as_utf8(source, reading.note), reading)
    if widths.size != 2:
        raise source.error(f"expected two rows, found {widths.size:,}")
    _check_widths(source, widths, starts, widths[0])
    return _graph_of(source, reading, cells[: widths[0]], cells[widths[0] :])


def read_adjacency_list(source: Source, reading: Reading, skipped_cells: int = 0) -> Graph:
    """Each row has a vertex, perhaps with a colon, and then its neighbours."""
    cells, widths, starts = _cells(source := as_utf8(source, reading.note), reading)
    firsts, row_of = widths.cumsum() - widths, np.repeat(np.arange(widths.size), widths)
    is_neighbour = as_numpy(pc.binary_length(cells)) > 0
    for row in np.flatnonzero(~is_neighbour[firsts])[:1]:
        raise source.error("the row's first cell is empty", int(starts[row]))
    is_neighbour &= np.arange(row_of.size) - firsts[row_of] > skipped_cells
    is_neighbour[: widths[0] if reading.options.header and widths.size else 0] = False
    skipped = int(bool(reading.options.header))
    heads = cells.take(as_arrow(firsts[skipped:]))
    if len(heads) and pc.all(pc.match_substring_regex(heads, ".:$")).as_py():
        heads = pc.utf8_slice_codeunits(heads, 0, -1)
    sources = heads.take(as_arrow(row_of[is_neighbour] - skipped))
    return _graph_of(source, reading, sources, cells.filter(as_arrow(is_neighbour)), heads)


def read_sif(source: Source, reading: Reading) -> Graph:
    """Cytoscape's rows of a vertex, a kind of edge and any number of targets."""
    delimiter = reading.options.delimiter or ("tab" if source.data.find(b"\t") >= 0 else "space")
    reading.left_out.append("the kinds of edge")
    return read_adjacency_list(source, reading.with_options(delimiter=delimiter), skipped_cells=1)


def _labelled_sides(
    first: list[str], last: list[str], rows: int, reading: Reading
) -> tuple[bool, bool]:
    """Whether a matrix has labels above it, and beside it, from its first and last rows."""
    ends_with_label = bool(last) and not is_number(last[0] or "0")
    has_corner = bool(first) and (len(first) < len(last) or not is_number(first[0]))
    if reading.options.bipartite or min(rows, len(last)) < 1:
        has_top = (
            len(first) < len(last)
            or not all(is_number(cell or "0") for cell in first[1:])
            or first[:1] == [""]
        )
        return has_top, ends_with_label or (has_top and (len(first) < len(last) or not first[0]))
    has_side = has_corner and (rows == len(last) or ends_with_label)
    has_top = rows == len(last) + 1 and not ends_with_label and len(set(first)) == len(first)
    return has_side or has_top, has_side


def read_matrix(source: Source, reading: Reading) -> Graph:
    """Perhaps with labels above it, or above it and beside it. An empty cell is no edge."""
    cells, widths, starts = _cells(source := as_utf8(source, reading.note), reading)
    rows, width = widths.size, int(widths[-1]) if widths.size else 0
    if (
        width > 1
        and (widths == width).all()
        and not any(cells[width - 1 :: width].to_pylist())
        and (width == rows + 1 or reading.options.bipartite)
    ):
        # Each line ends in a delimiter.
        cells = cells.filter(as_arrow(np.arange(len(cells)) % width < width - 1))
        widths, width = widths - 1, width - 1
    first = cells[: widths[0] if rows else 0].to_pylist()
    has_top, has_side = _labelled_sides(
        first, cells[len(cells) - width :].to_pylist(), rows, reading
    )
    shape = (rows - has_top, width - has_side)
    _check_widths(source, widths[has_top:], starts[has_top:], width)
    if (shape[0] != shape[1] and not reading.options.bipartite) or len(first) not in (
        shape[1],
        width,
    ):
        raise source.error(
            Phrase(
                "the matrix is not square: it has {:,} rows of {:,} cells; remove any title "
                "or totals, or give {bipartite=True} for two sides, or {format='edgelist'}",
                rows,
                width,
            )
        )
    check_shape(source.name, reading, *shape)
    body = cells[len(first) * has_top :]
    is_value = np.arange(len(body)) % max(width, 1) >= has_side
    is_plain = pc.match_substring_regex(body, r"^([-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?)?$")
    for at in np.flatnonzero(is_value & ~np.asarray(is_plain))[:1]:
        cause = f"{quote_for_message(body[at].as_py())} is not a number"
        raise source.error(cause, int(starts[has_top + at // width]))
    is_edge = is_value & np.asarray(pc.match_substring_regex(body, "^[^eE]*[1-9]"))
    sources, targets = np.nonzero(is_edge.reshape(shape[0], width)[:, has_side:])
    reading.left_out.append("the matrix's values")
    if not has_top and not has_side:
        return from_entries(reading, sources, targets, shape)
    top = first[len(first) - shape[1] :] if has_top else list(range(shape[1]))
    side = body.filter(as_arrow(~is_value)).to_pylist() if has_side else None
    if reading.options.bipartite:
        for labels in (top, side or []):
            row_of_each_column(labels, labels)  # It refuses a label that comes twice.
        return from_two_sides(reading, sources, targets, side or range(shape[0]), top)
    side, n = side or top, shape[0]
    try:
        targets = row_of_each_column(side, top)[targets]
    except ValueError as error:
        raise source.error(str(error), int(starts[0])) from error
    return with_names(from_positions(reading, sources, targets, n), side)
