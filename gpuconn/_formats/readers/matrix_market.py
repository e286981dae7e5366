"""Matrix Market, as coordinates or as a dense array."""

import numpy as np

from ..._api.graph import Graph
from ..._messages import quote_for_message
from ..._sources.lines import Line, content_lines, counts_in
from ..._sources.marks import matrix_market_banner
from ..._sources.source import Source
from ..._tables.options import Reading
from ..._tables.text.scanner import RowLayout, check_row_count, scan_rows
from .building import check_shape, from_entries, without_zeros

_VALUE_COLUMNS = {
    "pattern": 0,
    "integer": 1,
    "unsigned-integer": 1,
    "real": 1,
    "double": 1,
    "complex": 2,
}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def _banner(source: Source) -> tuple[str, str, str]:
    line = matrix_market_banner(source)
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
            f"expected a banner like {example}, found {quote_for_message(line.text)}", line.start
        )
    return words[1], words[2], words[3]


def _size_line(source: Source, layout: str) -> tuple[Line, list[int]]:
    wanted = ["rows", "columns", "entries"][: 3 if layout == "coordinate" else 2]
    line = next(content_lines(source, ("%", "#")), None)
    sizes = line and counts_in(line.text.split())
    if not line or not sizes or len(sizes) != len(wanted):
        found = quote_for_message(line.text) if line else "the end of the file"
        raise source.error(
            f"the size line is missing: expected '{' '.join(wanted)}', found {found}",
            line.start if line else len(source.data),
        )
    return line, sizes


def _dense_entries(source: Source, size_line: Line, promised: int, parts: int) -> list[int]:
    """Which of the values, counted as they are stored, are not zero."""
    nonzero, count = [], 0
    for line in content_lines(source, ("%", "#"), size_line.end):
        try:
            values = [float(word) for word in line.text.lower().replace("d", "e").split()]
        except ValueError:
            raise source.error(
                f"{quote_for_message(line.text)} is not a number", line.start
            ) from None
        if len(values) != parts:
            raise source.error(
                f"expected one value to a line, found {quote_for_message(line.text)}", line.start
            )
        if any(values):
            nonzero.append(count)
        count += 1
    check_row_count(source, size_line, promised, count, "entries")
    return nonzero


def read(source: Source, reading: Reading) -> Graph:
    layout, field, symmetry = _banner(source)
    size_line, (n, width, *promised) = _size_line(source, layout)
    check_shape(source.name, reading, n, width, source.line_at(size_line.start))
    if n != width and symmetry != "general":
        raise source.error(
            f"a {symmetry} matrix must be square, and this is {n} by {width}", size_line.start
        )
    values, directed = _VALUE_COLUMNS[field], symmetry == "general"
    if values:
        reading.left_out.append("the matrix's values")
    if layout == "array":
        # Values go down each column: all of it, or from the diagonal, or from just below it.
        tops = (
            np.zeros(width, np.int64) if directed else np.arange(n) + (symmetry == "skew-symmetric")
        )
        ends = np.cumsum(n - tops)
        entries = np.array(
            _dense_entries(source, size_line, int((n - tops).sum()), values), np.int64
        )
        columns = np.searchsorted(ends, entries, side="right")
        rows = n - (ends[columns] - entries)
        return from_entries(reading, rows + 1, columns + 1, (n, width), 1, directed)
    bounds = {"lowest": 1, "highest_source": n, "highest_target": width}
    row_layout = RowLayout(
        min_width=2 + values, max_width=max(3, 2 + values), values=values, **bounds
    )
    rows, columns, is_zero = scan_rows(source, row_layout, size_line.end)
    check_row_count(source, size_line, promised[0], rows.size, "entries")
    if values:
        rows, columns = without_zeros(source.name, reading, is_zero, rows, columns)
    return from_entries(reading, rows, columns, (n, width), 1, directed)
