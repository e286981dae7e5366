"""LDBC Graphalytics: a file of edges, with a file of vertices beside it."""

import re

from ..._api.graph import Graph
from ..._sources.encoding import as_text
from ..._sources.lines import lines_of
from ..._sources.local import companion, load
from ..._sources.source import Source, whole_of
from ..._tables.options import Reading
from ..._tables.text.scanner import RowLayout, scan_rows
from .building import from_integers


def read(source: Source, reading: Reading) -> Graph:
    path = companion(source.name, ".v")
    if path is None:
        raise source.error("there is no .v file of vertices beside it")
    if (properties := companion(source.name, ".properties")) and re.search(
        rb"\.directed\s*=\s*false", whole_of(load(properties, reading.watch)).data
    ):
        reading = reading.with_options(directed=False)
    if (first := next(lines_of(source), None)) and len(first.text.split()) > 2:
        reading.left_out.append("the weights")
    vertices = scan_rows(
        as_text(whole_of(load(path, reading.watch)), reading.options.encoding),
        RowLayout(0, 0, 1),
        0,
    ).sources
    sources, targets, _ = scan_rows(source, RowLayout(), 0)
    return from_integers(source.name, reading, src=sources, dst=targets, vertices=vertices)
