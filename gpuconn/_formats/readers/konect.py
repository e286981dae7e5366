"""KONECT: an edge list under a line that says which kind of graph it is."""

from itertools import islice

import numpy as np

from ..._api.graph import Graph
from ..._messages import Phrase
from ..._sources.lines import content_lines, counts_in, lines_of
from ..._sources.marks import KONECT_KIND
from ..._sources.memory import check_vertex_count
from ..._sources.source import Source
from ..._tables.options import Reading
from ..._tables.text.scanner import RowLayout, check_row_count, scan_rows
from .building import from_integers, from_positions, from_two_sides


def read(source: Source, reading: Reading) -> Graph:
    found = KONECT_KIND.match(source.data[:64])
    if found is None:
        raise source.error("expected '% sym', '% asym' or '% bip'", 0)
    kind = found[1].decode()
    if reading.options.bipartite and kind != "bip":
        raise source.error(
            Phrase(
                "its first line says that it has one kind of vertex; leave out {bipartite=True}"
            ),
            0,
        )
    reading = reading.with_options(directed=reading.options.directed and kind == "asym")
    if any(len(line.text.split()) > 2 for line in islice(content_lines(source, ("%",)), 1)):
        reading.left_out.append("the weights")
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
            return from_positions(reading, sources, targets, left, 1)
        sides = [np.arange(1, left + 1), np.arange(1, right + 1)]
    else:
        sources, targets, _ = scan_rows(source, RowLayout(), 0)
        if kind != "bip":
            return from_integers(source.name, reading, src=sources, dst=targets)
        sides = [np.unique(sources), np.unique(targets)]
    positions = (
        np.searchsorted(ids, end) for ids, end in zip(sides, (sources, targets), strict=True)
    )
    return from_two_sides(
        reading, next(positions), next(positions), sides[0].tolist(), sides[1].tolist()
    )
