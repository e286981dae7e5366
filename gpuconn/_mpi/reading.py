"""Reads one rank's share of a graph, with the checks and notes of a plain read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._io.inputs import open_input, read_table, read_whole
from .._io.model import ReadOptions, check_vertex_count
from .._io.tables.edges import Edges
from .._io.tables.table import Table
from .._io.writing.graph import own_ids
from .team import Team


class GraphShare(NamedTuple):
    edges: Edges
    is_directed: bool


def _own(team: Team, count: int) -> Any:
    return np.arange(int(team.span[0] * count), int(team.span[1] * count))


def read_share(team: Team, paths: Sequence[str], options: ReadOptions) -> GraphShare:
    options = replace(options, span=team.span)
    opened = open_input(paths, options)
    if isinstance(opened, Table):
        edges = read_table(opened, options, team.gather_rows)
        if options.num_vertices is not None:
            check_vertex_count(opened.name, options.num_vertices // team.size)
            edges = edges._replace(vertices=_own(team, options.num_vertices))
        return GraphShare(edges, options.directed)
    import pyarrow as pa

    graph = read_whole(opened, replace(options, span=ReadOptions.span))
    if team.size > 1:
        options.note(
            f"{opened.name}: every rank reads all of it; of Parquet or a plain edge list, which "
            "gpuconn convert makes, each reads only its share"
        )
    own = _own(team, graph.num_edges)
    sources = np.searchsorted(graph.indptr, own, side="right") - 1
    ids = (own_ids(graph, v) for v in (sources, graph.indices[own], _own(team, graph.num_vertices)))
    columns = (pa.chunked_array([v], pa.large_string()) if v.dtype == object else v for v in ids)
    return GraphShare(Edges(*columns), graph.directed)
