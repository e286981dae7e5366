"""Edge lists as text: SNAP, CSV, TSV and Graphalytics.

Rows of integers go through the scanner, and all others through the tokenizer.
"""

import os
import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._api.graph import Graph
from .model import ReadOptions, from_columns
from .scanner import (
    Fault,
    RowError,
    RowLayout,
    content_lines,
    counts_in,
    scan_rows,
    shown,
)
from .source import COMPRESSED_SUFFIXES, SAMPLE_BYTES, Source, as_text, as_utf8, load
from .table_layout import BLANKS, TableLayout, is_comment, sniff, split_cells
from .tokenizer import Cells, parse_integers, read_cells

_SNAP_COUNT = re.compile(rb"^# Nodes: \d+ Edges: (\d{1,18})\b", re.MULTILINE)


def row_layout(table: TableLayout, options: ReadOptions) -> RowLayout:
    delimiter = 0 if table.delimiter == BLANKS else ord(table.delimiter)
    layout = RowLayout(*table.ends, table.width, table.width, delimiter, are_names=True)
    if options.num_vertices is None:
        return layout
    last = options.num_vertices - 1
    return layout._replace(lowest=0, highest_source=last, highest_target=last)


def _check_cells(source: Source, table: TableLayout, options: ReadOptions, cells: Cells) -> None:
    """Refuses the first row with an id that is empty or, with --num-vertices, is no position."""
    import pyarrow.compute as pc

    faults = []
    for column, ids in zip(table.ends, cells.columns, strict=True):
        if (row := pc.index(pc.binary_length(ids), 0).as_py()) >= 0:
            faults.append((row, 0, f"the id in column {column + 1} is empty"))
        if options.num_vertices is not None:
            is_digits = pc.match_substring_regex(ids, "^[0-9]{1,18}$")
            values = pc.if_else(is_digits, ids, str(options.num_vertices)).cast("int64")
            if (row := pc.index(pc.less(values, options.num_vertices), False).as_py()) >= 0:
                cause = f"{shown(ids[row].as_py())} is not a position below --num-vertices"
                faults.append((row, 1, cause))
    if faults:
        row, _, cause = min(faults)
        raise source.error(cause, int(cells.starts[row]))


def _as_integers(source: Source, options: ReadOptions, columns: list[Any]) -> list[Any] | None:
    """None unless all the names are integers, with a note if most look like numbers."""
    parts: list[list[Any]] = [[] for _ in columns]
    has_points = False
    for column, values in zip(columns, parts, strict=True):
        for chunk in column.chunks:
            found = parse_integers(chunk)
            if found.odd_row is not None:
                first = [name for names in columns for name in names[:1000].to_pylist()]
                if 2 * sum(name[0] in "-+0123456789" for name in first) >= len(first):
                    options.note(
                        text_ids_note(source.name, chunk[found.odd_row].as_py())
                        + "; --num-vertices insists on integers"
                    )
                return None
            values.append(found.values)
            has_points |= found.has_points
    chunks = [chunk for values in parts for chunk in values]
    kind = np.uint64 if any(chunk.dtype == np.uint64 for chunk in chunks) else np.int64
    if kind == np.uint64 and any(chunk.min() < 0 for chunk in chunks):
        return None
    if has_points:
        options.note(f"{source.name}: ids like 7.0 are taken as whole numbers")
    return [
        np.concatenate([np.empty(0, kind), *values], dtype=kind, casting="unsafe")
        for values in parts
    ]


def text_ids_note(name: str, example: str) -> str:
    reason = f"{shown(example)} is no plain integer"
    return f"{name}: the ids are taken as text, each as it is spelled, because {reason}"


def _read_names(source: Source, table: TableLayout, options: ReadOptions) -> list[Any]:
    import pyarrow as pa

    batches = []
    for cells in read_cells(source, table, table.ends, options.note):
        _check_cells(source, table, options, cells)
        batches.append(cells.columns)
    ends = [pa.chunked_array([batch[i] for batch in batches], pa.large_string()) for i in (0, 1)]
    if options.num_vertices is not None:
        return [column.cast(pa.int64()).to_numpy() for column in ends]
    return _as_integers(source, options, ends) or ends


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
    return _read_names(text, table, options)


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
