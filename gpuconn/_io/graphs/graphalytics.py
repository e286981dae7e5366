"""LDBC Graphalytics: a file of edges, with a file of vertices beside it."""

import re
from dataclasses import replace

from ..._api.graph import Graph
from ..model import ReadOptions, from_columns
from ..source import Source, as_text, companion, load
from ..text.scanner import RowLayout, lines_of, scan_rows


def matches(source: Source) -> bool:
    return source.suffix == ".e" and companion(source.name, ".v") is not None


def read(source: Source, options: ReadOptions) -> Graph:
    path = companion(source.name, ".v")
    if path is None:
        raise source.error("there is no .v file of vertices beside it")
    if (properties := companion(source.name, ".properties")) and re.search(
        rb"\.directed\s*=\s*false", load(properties).data
    ):
        options = replace(options, directed=False)
    if (first := next(lines_of(source), None)) and len(first.text.split()) > 2:
        options.left_out.append("the weights")
    vertices = scan_rows(as_text(load(path), options), RowLayout(0, 0, 1), 0).sources
    sources, targets, _ = scan_rows(source, RowLayout(), 0)
    return from_columns(source.name, options, sources, targets, vertices)
