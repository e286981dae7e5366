"""Adjacency lists as text: METIS (also DIMACS10) and Ligra."""

import numpy as np

from ..._api.graph import Graph
from ..._messages import InputError
from ..._sources.lines import content_lines
from ..._sources.marks import is_ligra
from ..._sources.memory import check_vertex_count
from ..._sources.source import Source
from ..._tables.lookalikes.metis import each_edge_once, fields_in_range, metis_entries, metis_header
from ..._tables.options import Reading
from ..._tables.text.scanner import check_row_count, scan_fields
from .building import from_offsets, from_positions


def read_metis(source: Source, reading: Reading) -> Graph:
    header = metis_header(source)
    if header is None:
        raise source.error("expected a METIS header, 'n m [fmt [ncon]]'", 0)
    if header.leading or header.stride > 1:
        reading.left_out.append("the weights")
    entries = metis_entries(source, header)
    sources, targets = each_edge_once(*entries) or entries
    return from_positions(reading, sources, targets, header.n, 1, directed=False)


def read_ligra(source: Source, reading: Reading) -> Graph:
    fields = scan_fields(source, 0)
    if not is_ligra(source) or fields.values.size < 3 or fields.values[1:3].min() < 0:
        raise source.error("expected 'AdjacencyGraph' and the numbers of vertices and edges", 0)
    banner = next(content_lines(source, ()))
    n, m = fields.values[1:3].tolist()
    check_vertex_count(source.name, n, fields.line_of(1))
    if "Weighted" in banner.text:
        reading.left_out.append("the weights")
    promised = n + m * (2 if "Weighted" in banner.text else 1)
    check_row_count(source, banner, promised, fields.values.size - 3, "numbers")
    offsets = np.append(fields.values[3 : 3 + n], m)
    is_bad = np.append(offsets[0] != 0, offsets[1:] < offsets[:-1])
    if is_bad.any():
        line = fields.line_of(min(3 + int(is_bad.argmax()), 2 + n))
        raise InputError(source.name, f"offsets must rise from 0 to at most {m}", line)
    targets = fields_in_range(source, fields, np.arange(3 + n, 3 + n + m), 0, n - 1)
    return from_offsets(reading, offsets, targets)
