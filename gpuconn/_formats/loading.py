"""From paths to a Graph, for `gpuconn.read` and the commands."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._api.graph import Graph
from .._ids.names import NamedEdges
from .._messages import InputError, Note, Option, OptionError, Phrase, errors_naming
from .._sources.csr_headers import CSR_FORMATS
from .._sources.source import Source
from .._tables.edges import open_vertices, read_edges
from .._tables.ends import Ends, choose_ends
from .._tables.files import LAYOUTS, GraphFile
from .._tables.lists import spreader_for
from .._tables.options import Reading
from .._tables.paths import open_paths
from .._tables.table import Table
from .readers import (
    adjacency,
    binary_csr,
    dimacs,
    dot,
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

_READERS: dict[str, Callable[[Source, Reading], Graph]] = {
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
    "dot": dot.read,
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
    rows: tuple[Ends, NamedEdges] | None = None  # If it is of a table with an edge in each row.


def load_graph(paths: Sequence[str], reading: Reading) -> LoadedGraph:
    """The whole way of a file. For a CSV, `open_paths` ends in `_tables.text.sniffer.sniff`."""
    vertices = open_vertices(reading)
    opened = open_paths(paths, reading)
    check_options_apply(opened, reading)
    if isinstance(opened, GraphFile):
        return LoadedGraph(read_graph_file(opened, reading))
    with errors_naming(opened.name):
        ends = choose_ends(opened, reading)
        edges = read_edges(ends, vertices, reading)
        rows = (ends, edges) if spreader_for(ends, reading) is None else None
        return LoadedGraph(from_edges(opened.name, reading, edges), rows)


def check_options_apply(opened: Table | GraphFile, reading: Reading) -> None:
    kind = opened.kind if isinstance(opened, GraphFile) else None
    if reading.options.drop_zeros and kind not in ("mtx", "npz"):
        applies = Phrase("{drop_zeros=True} applies to Matrix Market and .npz")
        reading.note(Note(opened.name, "{}, so it does nothing", applies))
    if reading.options.bipartite and reading.options.num_vertices is not None:
        raise OptionError(
            Phrase(
                "{bipartite=True} names the vertices by their sides, so {num_vertices=} "
                "cannot number them"
            )
        )
    if kind is None:
        return
    has_columns = reading.options.source is not None or reading.options.target is not None
    if has_columns if kind in (*LAYOUTS, "sif") else reading.describe_table:
        cause = f"its format is {kind}, which has no columns, header or delimiter to set"
        raise InputError(opened.name, cause)
    for name in ("list_separator", "allow_missing"):
        if getattr(reading.options, name):
            raise InputError(
                opened.name, Phrase("its format is {}; {} is for tables", kind, Option(name))
            )
    if reading.options.vertices is not None:
        raise InputError(
            opened.name, Phrase("its format is {}; {vertices=} is for tables of edges", kind)
        )
    if reading.options.bipartite and kind not in _HAVE_TWO_SIDES:
        raise InputError(
            opened.name,
            Phrase("its format is {}; {bipartite=True} is for tables and matrices", kind),
        )


def read_graph_file(file: GraphFile, reading: Reading) -> Graph:
    with errors_naming(file.name):
        if file.content is None:
            graph = _READERS[file.kind](file.source, reading)
        elif file.kind == "matrix":
            graph = numpy_files.read_dense(file.source, file.content, reading)
        elif isinstance(file.content, Source):
            graph = numpy_files.read_pair(file.source, file.content, reading)
        else:
            graph = node_link.read(file.source, file.content, reading)
    if reading.options.num_vertices not in (None, graph.num_vertices):
        cause = Phrase(
            "it states {} vertices; {num_vertices=} is for edge lists", graph.num_vertices
        )
        raise InputError(file.name, cause)
    return graph
