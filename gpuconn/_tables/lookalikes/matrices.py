"""Tells a matrix, or a row of sources above a row of targets, from a table of edges."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._ids.spelling import is_number
from ..._messages import Note, Phrase, ignore_note
from ..._sources.source import Source
from ..column_names import known_ends
from ..options import Reading
from ..text.blocks import Text, start_of_text, whole_text
from ..text.sample import MAX_TITLE_LINES, Sample
from ..text.scanner import count_lines
from ..text.sniffer import detect_dialect
from ..text.tokenizer import RaggedRows, ragged_batches

DESCRIPTIONS = {"matrix": "an adjacency matrix", "two-rows": "a row of sources and one of targets"}
_MAX_EDGE_COLUMNS = 4  # Two rows with more cells than this are less likely two edges.
_MAX_CELL_BYTES = 32


def all_rows(source: Source, reading: Reading) -> list[RaggedRows]:
    dialect, rows = detect_dialect(Sample(source, reading), reading)
    return list(ragged_batches(source, dialect, rows[0].start if rows else len(source.data)))


def _is_rectangular_matrix(values: NDArray[np.generic], reading: Reading) -> bool:
    """Rows of zeros and ones would be edges among just two vertices, which nobody means."""
    if min(values.shape) < 3 or values.dtype.kind not in "biuf":
        return False
    is_pattern = np.isin(values[:1000], (0, 1)).all() and np.isin(values, (0, 1)).all()
    is_wide = reading.options.bipartite and values.shape[1] > _MAX_EDGE_COLUMNS
    return bool(is_wide or (is_pattern and len(np.unique(values[:1000], axis=0)) > 2))


def guess_array_layout(name: str, array: NDArray[np.generic], reading: Reading) -> str | None:
    """Of a two-dimensional array."""
    rows, width = array.shape
    is_matrix = 2 < rows == width or _is_rectangular_matrix(array, reading)
    kind = "two-rows" if rows == 2 != width else "matrix" if is_matrix else None
    if kind == "matrix" or (kind and width <= _MAX_EDGE_COLUMNS):
        hint = Phrase("{source=1} and {target=2} take each row as an edge")
        reading.note(Note(name, "read as {}", DESCRIPTIONS[kind], remedy=hint))
    elif rows == width == 2:
        reading.note(Note(name, "each row is taken as an edge", remedy="see {format='two-rows'}"))
    return kind


def _heads_rows(top: list[str], rows: list[list[str]]) -> bool:
    """Whether the names in `top` also begin most rows of numbers, though perhaps not all."""
    labels = {cell.casefold() for cell in top if cell and not is_number(cell)}
    side = {row[0].casefold() for row in rows}
    if len(side) != len(rows) or len(labels & side) < max(2, 2 * len(side) / 3):
        return False
    cells = [cell for row in rows for cell in row[1:] if cell]
    return 3 * sum(map(is_number, cells)) >= 2 * len(cells) > 0


def _as_numbers(rows: list[list[str]]) -> NDArray[np.float64] | None:
    if not rows or not all(is_number(cell) for row in rows for cell in row):
        return None
    return np.array([[float(cell.replace(",", ".")) for cell in row] for row in rows])


def _is_labelled_rectangle(rows: list[list[str]], reading: Reading) -> bool:
    values = _as_numbers([row[1:] for row in rows[1:]])
    has_labels = not any(map(is_number, rows[0])) and len({row[0] for row in rows}) == len(rows)
    if values is None or not has_labels or known_ends(rows[0]):
        return False
    return _is_rectangular_matrix(values, reading)


def _is_square_matrix(text: Text, rows: list[list[str]], reading: Reading) -> bool:
    """Of numbers alone, perhaps below a header."""
    width, body = len(rows[1]), rows[not all(map(is_number, rows[0])) :]
    if len(body) > width + 1 or len(rows[0]) != width or _as_numbers(body) is None:
        return False
    most = _MAX_CELL_BYTES * (width + 1) ** 2
    if len(start_of_text(text).data) > most or len((source := whole_text(text)).data) > most:
        return False
    count = sum(len(batch.facts) for batch in all_rows(source, reading))
    if count - len(rows) + len(body) == width + 1 and rows[0] == list(map(str, range(width))):
        body = body[1:]  # The header that pandas gives an array.
    if count - len(rows) + len(body) != width or (values := _as_numbers(body)) is None:
        return False
    is_pattern = np.isin(values, (0, 1)).all() or (values[:, :2] % 1 != 0).any()
    is_symmetric = np.array_equal(corner := values[:, : len(values)], corner.T)
    return bool(is_pattern or is_symmetric or 2 * np.count_nonzero(values) < values.size)


def guess_layout(text: Text, reading: Reading) -> str | None:
    """Only where an edge list is the less likely reading."""
    reading = replace(reading, note=ignore_note)
    rows = [row.cells for row in detect_dialect(Sample(start_of_text(text), reading), reading)[1]]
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
            return "two-rows" if count_lines(whole_text(text), 0) < width else None
    values = _as_numbers(rows) if len(rows[0]) == width else None
    is_rectangle = values is not None and _is_rectangular_matrix(values, reading)
    if (
        is_rectangle
        or _is_labelled_rectangle(rows, reading)
        or _is_square_matrix(text, rows, reading)
    ):
        return "matrix"
    return None
