"""KONECT: an edge list under a line that says which kind of graph it is."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from ..._api.graph import Graph
from ..model import ReadOptions, check_vertex_count, from_columns, from_positions
from ..source import Source
from ..text.scanner import RowLayout, check_row_count, content_lines, counts_in, lines_of, scan_rows

_KIND = re.compile(rb"%[ \t]*(sym|asym|bip)\b")


def matches(source: Source) -> bool:
    return _KIND.match(source.data[:64]) is not None


def read(source: Source, options: ReadOptions) -> Graph:
    found = _KIND.match(source.data[:64])
    if found is None:
        raise source.error("expected '% sym', '% asym' or '% bip'", 0)
    kind = found[1].decode()
    options = replace(options, directed=options.directed and kind == "asym")
    if any(len(line.text.split()) > 2 for line in islice(content_lines(source, ("%",)), 1)):
        options.left_out.append("the weights")
    second = list(islice(lines_of(source), 2))[-1]
    sizes = counts_in(second.text[1:].split()) if second.text.startswith("%") else None
    if sizes is not None and len(sizes) == 3:
        m, left, right = sizes
        if kind != "bip":
            left = right = max(left, right)
        check_vertex_count(source.name, left + right if kind == "bip" else left, 2)
        layout = RowLayout(lowest=1, highest_source=left, highest_target=right)
        sources, targets, _ = scan_rows(source, layout, 0)
        if sources.size < m:
            check_row_count(source, second, m, sources.size, "edges")
        if kind != "bip":
            return from_positions(options, sources, targets, left, 1)
        sides = [np.arange(1, left + 1), np.arange(1, right + 1)]
    else:
        sources, targets, _ = scan_rows(source, RowLayout(), 0)
        if kind != "bip":
            return from_columns(source.name, options, sources, targets)
        sides = [np.unique(sources), np.unique(targets)]
    # The two columns are separate sets of ids, so each vertex's name says which it is from.
    heads = sides[0].size + np.searchsorted(sides[1], targets)
    count = sides[0].size + sides[1].size
    graph = from_positions(options, np.searchsorted(sides[0], sources), heads, count)
    names = [f"{side}:{i}" for side, ids in zip(("left", "right"), sides, strict=True) for i in ids]
    graph._names = np.array(names, object)
    return graph
