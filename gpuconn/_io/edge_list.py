"""Edge lists as text: SNAP, CSV, TSV and Graphalytics.

Integers go through our scanner, and other names through Arrow. Whatever Arrow might misread, or
cannot place on a line, is read again row by row with the csv module.
"""

import contextlib
import csv
import io
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._api.graph import Graph
from .model import FileError, ReadOptions, from_columns
from .scanner import (
    Fault,
    RowError,
    RowLayout,
    content_lines,
    counts_in,
    scan_rows,
    shown,
    wrong_width,
)
from .source import COMPRESSED_SUFFIXES, SAMPLE_BYTES, Source, as_text, as_utf8, load
from .table_layout import BLANKS, TableLayout, is_comment, sniff, split_blanks, split_cells

_INTEGER = r"^(0|-?[1-9][0-9]{0,19})$"
_SNAP_COUNT = re.compile(rb"^# Nodes: \d+ Edges: (\d{1,18})\b", re.MULTILINE)


def row_layout(table: TableLayout, options: ReadOptions) -> RowLayout:
    delimiter = 0 if table.delimiter == BLANKS else ord(table.delimiter)
    layout = RowLayout(*table.ends, table.width, table.width, delimiter, are_names=True)
    if options.num_vertices is None:
        return layout
    last = options.num_vertices - 1
    return layout._replace(lowest=0, highest_source=last, highest_target=last)


def _by_arrow(source: Source, table: TableLayout) -> list[Any] | None:
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    first = next(content_lines(source, ("# ", "% "), table.start), None)
    if first is None or (table.delimiter == BLANKS and source.data.find(b"\t", first.start) >= 0):
        return None
    start = first.start
    names = [str(i) for i in range(table.width)]
    wanted = sorted({names[i] for i in (0, *table.ends)})
    try:
        cells = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(source.data)[start:]),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=table.delimiter),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted, column_types=dict.fromkeys(names, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    line_ends = source.line_at(len(source.data) - 1) - source.line_at(start) + 1
    trimmed = {name: pc.utf8_trim_whitespace(cells[name]) for name in wanted}
    is_odd = (pc.match_substring_regex(column, r'^$|^["#%{]|\n') for column in trimmed.values())
    has_quotes = source.data.find(b'"', start) >= 0
    if any(pc.any(odd).as_py() for odd in is_odd) or (has_quotes and len(cells) != line_ends):
        return None
    return [trimmed[names[i]] for i in table.ends]


def _split_rows(source: Source, table: TableLayout) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line, and its cells."""
    text = io.TextIOWrapper(io.BytesIO(source.data[table.start :]), "utf-8", newline="")
    number, row_start = source.line_at(table.start) - 1, 0

    def lines() -> Iterator[str]:
        nonlocal number, row_start
        for line in text:
            number += 1
            if row_start or not is_comment(line, table.delimiter, table.width):
                row_start = row_start or number
                yield line
        if row_start:  # The reader wants more of a row than the file has.
            raise FileError(source.name, "a quote opens here and is never closed", row_start)

    if table.delimiter == BLANKS:
        rows: Any = map(split_blanks, lines())
    else:
        rows = csv.reader(lines(), delimiter=table.delimiter, skipinitialspace=True)
    try:
        for cells in rows:
            yield row_start, [cell.strip() for cell in cells]
            row_start = 0
    except csv.Error as error:
        raise FileError(source.name, f"{error}; is a quote left open?", row_start) from error


def _by_rows(source: Source, table: TableLayout, options: ReadOptions) -> list[Any]:
    import pyarrow as pa

    ends: list[list[str]] = [[], []]
    broken = 0  # Two stray quotes would swallow the rows between them.
    for line, cells in _split_rows(source, table):
        if not any(cells):
            continue
        if len(cells) < table.width or any(cells[table.width :]):
            raise FileError(source.name, wrong_width(table.width, len(cells)), line)
        for names, column in zip(ends, table.ends, strict=True):
            if not cells[column]:
                raise FileError(source.name, f"the id in column {column + 1} is empty", line)
            if options.num_vertices is not None and not _is_position(cells[column], options):
                cause = f"{cells[column]!r} is not a position below --num-vertices"
                raise FileError(source.name, cause, line)
            names.append(cells[column])
            if "\n" in cells[column]:
                broken = broken or line
    if broken:
        options.note(f"{source.name}, line {broken}: a quoted id runs over several lines")
    return [pa.array(names, pa.large_string()) for names in ends]


def _is_position(cell: str, options: ReadOptions) -> bool:
    return bool(re.fullmatch("[0-9]{1,18}", cell)) and int(cell) < (options.num_vertices or 0)


def _typed(source: Source, options: ReadOptions, columns: list[Any]) -> list[Any]:
    """Integers, if all the names are; and otherwise text, with a note if most look like numbers."""
    import pyarrow as pa
    import pyarrow.compute as pc

    def share(values: list[Any], pattern: str) -> float:
        found = sum(
            pc.sum(pc.match_substring_regex(v, pattern), min_count=0).as_py() for v in values
        )
        return found / max(1, sum(map(len, values)))

    if options.num_vertices is None and share([c[:1000] for c in columns], r"^[-+0-9]") < 0.5:
        return columns if len(columns[0]) else [np.empty(0, np.int64)] * 2
    # pandas writes 7.0 for 7 in a column that once held a gap.
    whole = [pc.replace_substring_regex(c, r"^(-?[0-9]{1,15})\.0$", r"\1") for c in columns]
    if options.num_vertices is not None or share(whole, _INTEGER) == 1:
        if not all(a.equals(b) for a, b in zip(whole, columns, strict=True)):
            options.note(f"{source.name}: ids like 7.0 are taken as whole numbers")
        for kind in (pa.int64(), pa.uint64()):
            with contextlib.suppress(pa.ArrowInvalid):
                return [column.cast(kind).to_numpy() for column in whole]
    odd = [pc.filter(c, pc.invert(pc.match_substring_regex(c, _INTEGER)))[:1] for c in whole]
    if examples := [name for names in odd for name in names.to_pylist()]:
        options.note(
            f"{source.name}: the ids are taken as text, each as it is spelled, because "
            f"{shown(examples[0])} is no plain integer; --num-vertices insists on integers"
        )
    return columns


def _note_counts_in_first_row(
    source: Source, options: ReadOptions, table: TableLayout, ends: list[Any]
) -> None:
    """Some lists open with a line of counts, which reads just like an edge."""
    rows = len(ends[0])
    if options.header is not None or rows < 3:
        return
    line = next(content_lines(source, ("#", "%"), table.start))
    counts = counts_in(split_cells(line.text, table.delimiter))
    if counts and counts[-1] == rows - 1 and counts[0] >= max(ids[1:].max() for ids in ends):
        options.note(
            f"{source.name}: line {source.line_at(line.start)} is taken as an edge, although it "
            "could be the counts of vertices and edges; --header leaves it out"
        )


def _read_ends(source: Source, options: ReadOptions) -> list[Any]:
    table = sniff(source, options)
    try:
        sources, targets, _ = scan_rows(source, row_layout(table, options), table.start)
        # The scanner takes #tag for a comment, which it is only among integers.
        lines = content_lines(source, (), table.start)
        if sources.size or all(
            is_comment(line.text, table.delimiter, table.width) for line in lines
        ):
            _note_counts_in_first_row(source, options, table, [sources, targets])
            return [sources, targets]
    except RowError as error:
        if error.fault == Fault.OUT_OF_RANGE:
            raise
    text = as_utf8(source, options)
    if text is not source:
        table = sniff(text, replace(options, note=lambda _: None))
    ends = _by_arrow(text, table) if options.num_vertices is None else None
    return _typed(source, options, ends or _by_rows(text, table, options))


def check_promised_edges(source: Source, found: int) -> None:
    """Against SNAP's comment, which in its undirected files may count each edge twice."""
    promised = _SNAP_COUNT.search(source.data[:SAMPLE_BYTES])
    if promised and found < int(promised[1]) != 2 * found:
        cause = f"the header promises {int(promised[1])} edges, but the file has {found}"
        raise source.error(f"{cause}; if it is not truncated, remove that line", promised.start())


def read(source: Source, options: ReadOptions) -> Graph:
    sources, targets = _read_ends(source, options)
    check_promised_edges(source, len(sources))
    if len(sources) == 0:
        options.note(f"{source.name}: it holds no edges")
    return from_columns(source.name, options, sources, targets)


def companion(path: str, suffix: str) -> str | None:
    """The file beside `path` that differs only in its suffix, compressed or not."""
    stem, last = os.path.splitext(path)
    if last in COMPRESSED_SUFFIXES:
        stem = os.path.splitext(stem)[0]
    candidates = (stem + suffix + ending for ending in ("", *COMPRESSED_SUFFIXES))
    return next(filter(os.path.isfile, candidates), None)


def read_graphalytics(source: Source, options: ReadOptions) -> Graph:
    path = companion(source.name, ".v")
    if path is None:
        raise source.error("there is no .v file of vertices beside it")
    if (properties := companion(source.name, ".properties")) and re.search(
        rb"\.directed\s*=\s*false", load(properties).data
    ):
        options = replace(options, directed=False)
    listed = as_text(load(path), options)
    vertices = scan_rows(listed, RowLayout(0, 0, 1), 0).sources
    sources, targets, _ = scan_rows(source, RowLayout(), 0)
    return from_columns(source.name, options, sources, targets, vertices)
