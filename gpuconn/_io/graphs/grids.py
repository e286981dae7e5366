"""Text that looks like a table of edges but is not: a matrix, rows of neighbours, or two rows."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._api.graph import Graph
from ..._api.matrices import row_of_each_column
from ..._primitives import text
from ..model import ReadOptions, from_columns, from_positions, shown, with_names
from ..source import Source, as_utf8
from ..tables.arrays import ArrayTable
from ..tables.ids import read_ids
from ..text.sample import MAX_TITLE_LINES, is_number, take_sample
from ..text.scanner import count_lines, wrong_width
from ..text.tokenizer import RaggedRows, ragged_batches

DESCRIPTIONS = {"matrix": "an adjacency matrix", "two-rows": "a row of sources and one of targets"}
_MAX_EDGE_COLUMNS = 4  # Two rows with more cells than this are less likely two edges.
_MAX_CELL_BYTES = 32


def _unsaid(note: str) -> None:
    """The reader that is chosen gives the notes."""


def _heads_rows(top: list[str], rows: list[list[str]]) -> bool:
    """Whether the names in `top` also begin most rows of numbers, though perhaps not all."""
    labels = {cell.casefold() for cell in top if cell and not is_number(cell)}
    side = {row[0].casefold() for row in rows}
    if len(side) != len(rows) or len(labels & side) < max(2, 2 * len(side) / 3):
        return False
    cells = [cell for row in rows for cell in row[1:] if cell]
    return 3 * sum(map(is_number, cells)) >= 2 * len(cells) > 0


def guess(source: Source, options: ReadOptions) -> str | None:
    """Only where an edge list is the less likely reading."""
    rows = [row.cells for row in take_sample(source, replace(options, note=_unsaid)).rows]
    if len(rows) < 2 or (width := len(rows[1])) < 3 or {len(row) for row in rows[1:]} != {width}:
        return None
    if any(_heads_rows(top, rows[i + 1 :]) for i, top in enumerate(rows[:MAX_TITLE_LINES])):
        return "matrix"
    labels = rows[0][1 - width :]
    is_labelled = len(rows[0]) >= width - 1 == len(set(labels)) and len(rows) <= width
    is_labelled &= len(rows[0]) < width or not is_number(rows[0][0])
    if is_labelled and {row[0] for row in rows[1:]} <= set(labels) and len(rows) > 2:
        return "matrix" if all(is_number(c or "0") for row in rows[1:] for c in row[1:]) else None
    if len(rows) == 2 and len(rows[0]) == width > _MAX_EDGE_COLUMNS:
        is_mixed = len({is_number(cell) for row in rows for cell in row}) > 1
        if not is_mixed and (is_number(rows[0][0]) or set(rows[0]) & set(rows[1])):
            return "two-rows" if count_lines(source, 0) < width else None
    body = rows[not all(map(is_number, rows[0])) :]
    if len(body) > width + 1 or len(source.data) > _MAX_CELL_BYTES * (width + 1) ** 2:
        return None
    if not all(is_number(cell) for row in body for cell in row) or len(rows[0]) != width:
        return None
    count = sum(len(batch.facts) for batch in _batches(source, replace(options, note=_unsaid)))
    if count - len(rows) + len(body) == width + 1 and rows[0] == list(map(str, range(width))):
        body = body[1:]  # The header that pandas gives an array.
    if count - len(rows) + len(body) != width:
        return None
    values = np.array([[float(cell.replace(",", ".")) for cell in row] for row in body])
    is_pattern = np.isin(values, (0, 1)).all() or (values[:, :2] % 1 != 0).any()
    is_symmetric = np.array_equal(corner := values[:, : len(values)], corner.T)
    is_sparse = 2 * np.count_nonzero(values) < values.size
    return "matrix" if is_pattern or is_symmetric or is_sparse else None


def _batches(source: Source, options: ReadOptions) -> list[RaggedRows]:
    sample = take_sample(source, options)
    start = sample.rows[0].start if sample.rows else len(source.data)
    return list(ragged_batches(source, sample.dialect, start))


def _cells(source: Source, options: ReadOptions) -> tuple[Any, NDArray[Any], NDArray[Any]]:
    """All of them as Arrow text; and each row's width, and its place in the file."""
    import pyarrow as pa

    batches, none = _batches(source, options), np.zeros(0, np.int64)
    cells = [pa.array([], pa.large_string()), *(text.to_arrow(batch.cells) for batch in batches)]
    widths = np.concatenate([none, *(np.diff(batch.bounds) for batch in batches)])
    starts = np.concatenate([none, *(batch.facts[:, 0] for batch in batches)])
    return pa.concat_arrays(cells), widths, starts


def _named(source: Source, options: ReadOptions, *columns: Any) -> list[Any]:
    tables = [ArrayTable(source.name, ["ids"], [cells], is_untyped=True) for cells in columns]
    return read_ids([(table, [0]) for table in tables], options)


def _check_widths(source: Source, widths: NDArray[Any], starts: NDArray[Any], width: int) -> None:
    for row in np.flatnonzero(widths != width)[:1]:
        raise source.error(wrong_width(width, widths[row]), int(starts[row]))


def read_two_rows(source: Source, options: ReadOptions) -> Graph:
    cells, widths, starts = _cells(source := as_utf8(source, options), options)
    if widths.size != 2:
        raise source.error(f"expected two rows, found {widths.size:,}")
    _check_widths(source, widths, starts, widths[0])
    ends = _named(source, options, cells[: widths[0]], cells[widths[0] :])
    return from_columns(source.name, options, *ends)


def read_adjacency_list(source: Source, options: ReadOptions) -> Graph:
    """Each row has a vertex, perhaps with a colon, and then its neighbours."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells, widths, starts = _cells(source := as_utf8(source, options), options)
    firsts, row_of = widths.cumsum() - widths, np.repeat(np.arange(widths.size), widths)
    is_neighbour = pc.binary_length(cells).to_numpy() > 0
    for row in np.flatnonzero(~is_neighbour[firsts])[:1]:
        raise source.error("the row's first cell is empty", int(starts[row]))
    is_neighbour[firsts] = False
    is_neighbour[: widths[0] if options.header and widths.size else 0] = False
    skipped = int(bool(options.header))
    heads = cells.take(firsts[skipped:])
    if len(heads) and pc.all(pc.match_substring_regex(heads, ".:$")).as_py():
        heads = pc.utf8_slice_codeunits(heads, 0, -1)
    heads, targets = _named(source, options, heads, cells.filter(is_neighbour))
    sources = heads.take(row_of[is_neighbour] - skipped)
    if isinstance(heads, np.ndarray):
        vertices = np.union1d(heads, targets)
    else:
        vertices = pa.chunked_array(heads.chunks + targets.chunks).unique().sort()
    return from_columns(source.name, options, sources, targets, vertices)


def read_matrix(source: Source, options: ReadOptions) -> Graph:
    """Perhaps with labels above it, or above it and beside it. An empty cell is no edge."""
    import pyarrow.compute as pc

    cells, widths, starts = _cells(source := as_utf8(source, options), options)
    rows, width = widths.size, int(widths[-1]) if widths.size else 0
    if width == rows + 1 and (widths == width).all() and not any(cells[rows::width].to_pylist()):
        cells = cells.filter(np.arange(len(cells)) % width < rows)  # Each line ends in a delimiter.
        widths, width = widths - 1, rows
    first = cells[: widths[0] if rows else 0].to_pylist()
    has_side = rows == width > 0 and (len(first) < width or not is_number(first[0]))
    ends_with_label = rows > 0 and not is_number(cells[len(cells) - width].as_py() or "0")
    has_top, n = has_side or (rows == width + 1 and not ends_with_label), width - has_side
    _check_widths(source, widths[has_top:], starts[has_top:], width)
    if rows != n + has_top or len(first) not in (n, width):
        cause = f"the matrix is not square: it has {rows:,} rows of {width:,} cells"
        raise source.error(f"{cause}; remove any title or totals, or give --format edgelist")
    body = cells[len(first) * has_top :]
    is_value = np.arange(len(body)) % max(width, 1) >= has_side
    is_plain = pc.match_substring_regex(body, r"^([-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?)?$")
    for at in np.flatnonzero(is_value & ~np.asarray(is_plain))[:1]:
        cause = f"{shown(body[at].as_py())} is not a number"
        raise source.error(cause, int(starts[has_top + at // width]))
    is_edge = is_value & np.asarray(pc.match_substring_regex(body, "^[^eE]*[1-9]"))
    sources, targets = np.nonzero(is_edge.reshape(n, width)[:, has_side:])
    options.left_out.append("the matrix's values")
    if not has_top:
        return from_positions(options, sources, targets, n)
    top = first[len(first) - n :]
    side = body.filter(~is_value).to_pylist() if has_side else top
    try:
        targets = row_of_each_column(side, top)[targets]
    except ValueError as error:
        raise source.error(str(error), int(starts[0])) from error
    return with_names(from_positions(options, sources, targets, n), side)
