"""Matrix Market, as coordinates or as a dense array."""

import re
from itertools import islice

import numpy as np

from ..._api.graph import Graph
from ..model import ReadOptions, check_vertex_count, from_positions, shown, without_zeros
from ..source import Source
from ..text.scanner import (
    Line,
    RowLayout,
    check_row_count,
    content_lines,
    counts_in,
    scan_rows,
)

_VALUE_COLUMNS = {
    "pattern": 0,
    "integer": 1,
    "unsigned-integer": 1,
    "real": 1,
    "double": 1,
    "complex": 2,
}
_BANNER = re.compile(r"%MatrixMarket|MatrixMarket\s+matrix", re.IGNORECASE)
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def _banner_line(source: Source) -> Line | None:
    """Near the top, even if damaged: without it the size line would pass for an edge."""
    lines = islice(content_lines(source, ()), 5)
    return next((line for line in lines if _BANNER.search(line.text)), None)


def matches(source: Source) -> bool:
    return _banner_line(source) is not None


def _banner(source: Source) -> tuple[str, str, str]:
    line = _banner_line(source)
    if line is None:
        raise source.error("expected a banner that begins %%MatrixMarket", 0)
    words = line.text.lower().lstrip("% \t").split()[1:]
    if (
        len(words) < 4
        or words[0] != "matrix"
        or words[1] not in ("coordinate", "array")
        or words[2] not in _VALUE_COLUMNS
        or words[3] not in _SYMMETRIES
        or words[1:3] == ["array", "pattern"]
    ):
        example = "'%%MatrixMarket matrix coordinate real general'"
        raise source.error(
            f"expected a banner like {example}, found {shown(line.text)}", line.start
        )
    return words[1], words[2], words[3]


def _size_line(source: Source, layout: str) -> tuple[Line, list[int]]:
    wanted = ["rows", "columns", "entries"][: 3 if layout == "coordinate" else 2]
    line = next(content_lines(source, ("%", "#")), None)
    sizes = line and counts_in(line.text.split())
    if not line or not sizes or len(sizes) != len(wanted):
        found = shown(line.text) if line else "the end of the file"
        raise source.error(
            f"the size line is missing: expected '{' '.join(wanted)}', found {found}",
            line.start if line else len(source.data),
        )
    if sizes[0] != sizes[1]:
        raise source.error(f"the matrix is not square: it is {sizes[0]} by {sizes[1]}", line.start)
    check_vertex_count(source.name, sizes[0], source.line_at(line.start))
    return line, sizes


def _dense_entries(source: Source, size_line: Line, n: int, parts: int, symmetry: str) -> list[int]:
    """Which of the values, counted as they are stored, are not zero."""
    promised = {"general": n * n, "skew-symmetric": n * (n - 1) // 2}.get(
        symmetry, n * (n + 1) // 2
    )
    nonzero, count = [], 0
    for line in content_lines(source, ("%", "#"), size_line.end):
        try:
            values = [float(word) for word in line.text.lower().replace("d", "e").split()]
        except ValueError:
            raise source.error(f"{shown(line.text)} is not a number", line.start) from None
        if len(values) != parts:
            raise source.error(
                f"expected one value to a line, found {shown(line.text)}", line.start
            )
        if any(values):
            nonzero.append(count)
        count += 1
    check_row_count(source, size_line, promised, count, "entries")
    return nonzero


def read(source: Source, options: ReadOptions) -> Graph:
    layout, field, symmetry = _banner(source)
    size_line, (n, _, *promised) = _size_line(source, layout)
    values, directed = _VALUE_COLUMNS[field], symmetry == "general"
    if values:
        options.left_out.append("the matrix's values")
    if layout == "array":
        entries = np.array(_dense_entries(source, size_line, n, values, symmetry), np.int64)
        # Values go down each column: all of it, or from the diagonal, or from just below it.
        tops = np.zeros(n, np.int64) if directed else np.arange(n) + (symmetry == "skew-symmetric")
        ends = np.cumsum(n - tops)
        columns = np.searchsorted(ends, entries, side="right")
        rows = n - (ends[columns] - entries)
        return from_positions(options, rows + 1, columns + 1, n, 1, directed)
    bounds = {"lowest": 1, "highest_source": n, "highest_target": n}
    row_layout = RowLayout(
        min_width=2 + values, max_width=max(3, 2 + values), values=values, **bounds
    )
    rows, columns, is_zero = scan_rows(source, row_layout, size_line.end)
    check_row_count(source, size_line, promised[0], rows.size, "entries")
    if values:
        rows, columns = without_zeros(source.name, options, is_zero, rows, columns)
    return from_positions(options, rows, columns, n, 1, directed)
