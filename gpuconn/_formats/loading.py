"""From paths to a Graph, for `gpuconn.read` and the commands."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._api.graph import Graph
from .._ids.names import NamedEdges
from .._messages import InputError, errors_naming
from .._sources.csr_headers import CSR_FORMATS
from .._sources.source import Source
from .._tables.edges import open_vertices, read_edges
from .._tables.ends import Ends, choose_ends
from .._tables.files import LAYOUTS, GraphFile
from .._tables.options import ReadOptions
from .._tables.paths import open_paths
from .._tables.table import Table
from .readers import (
    adjacency,
    binary_csr,
    dimacs,
    gfa,
    gml,
    graphalytics,
    konect,
    matrix_market,
    node_link,
    numpy_files,
    pajek,
    text_layouts,
    xml_graphs,
)
from .readers.building import from_edges

_READERS: dict[str, Callable[[Source, ReadOptions], Graph]] = {
    "npz": numpy_files.read_npz,
    **{kind: functools.partial(binary_csr.read, kind) for kind in CSR_FORMATS},
    "mtx": matrix_market.read,
    "metis": adjacency.read_metis,
    "ligra": adjacency.read_ligra,
    "dimacs": dimacs.read,
    "konect": konect.read,
    "graphalytics": graphalytics.read,
    "graphml": xml_graphs.read,
    "gexf": xml_graphs.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "gfa": gfa.read,
    "sif": text_layouts.read_sif,
    "matrix": text_layouts.read_matrix,
    "adjlist": text_layouts.read_adjacency_list,
    "two-rows": text_layouts.read_two_rows,
}
_HAVE_TWO_SIDES = ("mtx", "npz", "matrix", "konect")


class LoadedGraph(NamedTuple):
    graph: Graph
    rows: tuple[Ends, NamedEdges] | None = None  # If it is of a table.


def load_graph(paths: Sequence[str], options: ReadOptions) -> LoadedGraph:
    """The whole way of a file. For a CSV, `open_paths` ends in `_tables.text.sniffer.sniff`."""
    vertices = open_vertices(options)
    opened = open_paths(paths, options)
    check_options_apply(opened, options)
    if isinstance(opened, GraphFile):
        return LoadedGraph(read_graph_file(opened, options))
    with errors_naming(opened.name):
        ends = choose_ends(opened, options)
        edges = read_edges(ends, vertices, options)
        return LoadedGraph(from_edges(opened.name, options, edges), (ends, edges))


def check_options_apply(opened: Table | GraphFile, options: ReadOptions) -> None:
    kind = opened.kind if isinstance(opened, GraphFile) else None
    if options.drop_zeros and kind not in ("mtx", "npz"):
        applies = "--drop-zeros applies to Matrix Market and .npz"
        options.note(f"{opened.name}: {applies}, so it does nothing")
    if options.bipartite and options.num_vertices is not None:
        raise ValueError(
            "--bipartite names the vertices by their sides, so --num-vertices cannot number them"
        )
    if kind is None:
        return
    has_columns = options.source is not None or options.target is not None
    if has_columns if kind in (*LAYOUTS, "sif") else options.describe_table:
        cause = f"its format is {kind}, which has no columns, header or delimiter to set"
        raise InputError(opened.name, cause)
    if options.vertices is not None:
        raise InputError(opened.name, f"its format is {kind}; --vertices is for tables of edges")
    if options.bipartite and kind not in _HAVE_TWO_SIDES:
        raise InputError(
            opened.name, f"its format is {kind}; --bipartite is for tables and matrices"
        )


def read_graph_file(file: GraphFile, options: ReadOptions) -> Graph:
    with errors_naming(file.name):
        if file.content is None:
            graph = _READERS[file.kind](file.source, options)
        elif file.kind == "matrix":
            graph = numpy_files.read_dense(file.source, file.content, options)
        elif isinstance(file.content, Source):
            graph = numpy_files.read_pair(file.source, file.content, options)
        else:
            graph = node_link.read(file.source, file.content, options)
    if options.num_vertices not in (None, graph.num_vertices):
        cause = f"it states {graph.num_vertices} vertices; --num-vertices is for edge lists"
        raise InputError(file.name, cause)
    return graph
