"""Reads one rank's share of a graph, with the checks and notes of a plain read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._formats.loading import check_options_apply, read_graph_file
from .._ids.names import EncodedColumn, NamedEdges, encode_named_edges
from .._messages import Note, errors_naming
from .._sources.memory import check_vertex_count
from .._tables.edges import open_vertices, read_edges
from .._tables.ends import choose_ends
from .._tables.files import GraphFile
from .._tables.options import Reading
from .._tables.paths import open_paths
from .team import Team, Vector


class OwnEdges(NamedTuple):
    edges: NamedEdges
    is_directed: bool


def _own(team: Team, count: int) -> Vector:
    return np.arange(int(team.span[0] * count), int(team.span[1] * count))


def _of_graph_file(team: Team, file: GraphFile, reading: Reading) -> OwnEdges:
    graph = read_graph_file(file, reading)
    if team.size > 1:
        reading.note(
            Note(
                file.name,
                "every rank reads all of it",
                remedy=(
                    "of Parquet or a plain edge list, which gpuconn convert makes, each reads "
                    "only its share"
                ),
            )
        )
    own = _own(team, graph.num_edges)
    sources = np.searchsorted(graph.indptr, own, side="right") - 1
    positions = {
        "src": sources,
        "dst": graph.indices[own],
        "vertices": _own(team, graph.num_vertices),
    }
    named = {label: graph.names_of(vertices) for label, vertices in positions.items()}
    return OwnEdges(encode_named_edges(named, reading.note, team.gather_objects), graph.directed)


def read_own_edges(team: Team, paths: Sequence[str], reading: Reading) -> OwnEdges:
    shared = replace(reading, span=team.span, gather=team.gather_objects)
    vertices = open_vertices(shared)
    opened = open_paths(paths, shared)
    check_options_apply(opened, reading)
    if isinstance(opened, GraphFile):
        return _of_graph_file(team, opened, reading)
    with errors_naming(opened.name):
        edges = read_edges(choose_ends(opened, shared), vertices, shared)
    if reading.options.num_vertices is not None:
        check_vertex_count(opened.name, reading.options.num_vertices // team.size)
        own = EncodedColumn([_own(team, reading.options.num_vertices)], opened.name, "vertices")
        edges = edges._replace(vertices=own, keeps_vertex_order=True)
    return OwnEdges(edges, reading.options.directed)
