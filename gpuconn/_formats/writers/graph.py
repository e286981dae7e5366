"""Writes a graph as a matrix, as binary CSR or as a table of edges."""

from collections.abc import Callable
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from ..._api.graph import Graph
from ..._devices import CPU, MAX_VERTICES, Array, Csr, Run
from ..._messages import Note
from ..._primitives import csr, pairs
from ..._sources.output import suffix_of, whole_file
from .table import TABLE_SUFFIXES, Output, write_rows, write_table


def _write_npz(file: BinaryIO, edges: Csr) -> None:
    import scipy.sparse

    offsets = edges.offsets.astype(np.int32) if edges.m <= MAX_VERTICES else edges.offsets
    parts = (np.ones(edges.m, bool), edges.targets, offsets)
    scipy.sparse.save_npz(file, scipy.sparse.csr_array(parts, (edges.n, edges.n)), compressed=False)


def _write_ecl(file: BinaryIO, edges: Csr) -> None:
    if edges.m > MAX_VERTICES:
        raise ValueError("an .egr file holds fewer than 2^31 edges; use .bin, .gr or .npz")
    _write_arrays(file, ([edges.n, edges.m], "<i4"), (edges.offsets, "<i4"), (edges.targets, "<i4"))


def _write_galois(file: BinaryIO, edges: Csr) -> None:
    header, padding = [1, 0, edges.n, edges.m], [0] * (edges.m % 2)
    arrays = ((edges.offsets[1:], "<i8"), (edges.targets, "<i4"), (padding, "<i4"))
    _write_arrays(file, (header, "<i8"), *arrays)


def _write_gbbs(file: BinaryIO, edges: Csr) -> None:
    header = [edges.n, edges.m, 32 + 8 * edges.n + 4 * edges.m]
    _write_arrays(file, (header, "<i8"), (edges.offsets, "<i8"), (edges.targets, "<i4"))


def _write_arrays(file: BinaryIO, *arrays: tuple[ArrayLike, str]) -> None:
    for values, dtype in arrays:
        file.write(np.ascontiguousarray(values, dtype).data)


_CSR_WRITERS: dict[str, Callable[[BinaryIO, Csr], None]] = {
    ".npz": _write_npz,
    ".egr": _write_ecl,
    ".gr": _write_galois,
    ".bin": _write_gbbs,
}
EDGE_LIST_SUFFIXES = (*TABLE_SUFFIXES, ".txt")
GRAPH_SUFFIXES = (*EDGE_LIST_SUFFIXES, ".mtx", *_CSR_WRITERS)


def _distinct(run: Run, sources: Array, targets: Array) -> tuple[Array, Array]:
    return pairs.split(run, pairs.sorted_distinct(run, pairs.pack(run, sources, targets)))


def _rows(run: Run, graph: Graph, is_triangle: bool) -> tuple[Array, Array]:
    """The edges to write. Where a format has no word for undirected, each goes both ways."""
    edges = graph._edges.out_edges(run)
    sources, targets = csr.sources_of(run, edges), edges.targets
    if is_triangle:
        sources, targets = np.maximum(sources, targets), np.minimum(sources, targets)
    if graph.directed or graph.multigraph:
        return sources, targets
    if not is_triangle:
        sources, targets = np.append(sources, targets), np.append(targets, sources)
    return _distinct(run, sources, targets)


def _write_edge_list(output: Output, graph: Graph, ends: tuple[Array, Array]) -> None:
    path, note, _ = output
    touched = np.zeros(graph.num_vertices, bool)
    touched[ends[0]] = touched[ends[1]] = True
    if lost := touched.size - np.count_nonzero(touched):
        note(
            Note(
                path,
                "an edge list leaves out the {} vertices without edges",
                lost,
                remedy=".npz keeps them",
            )
        )
    write_table(output, {"source": graph.names_of(ends[0]), "target": graph.names_of(ends[1])})


def write_graph(output: Output, graph: Graph) -> None:
    path, note, _ = output
    graph, suffix, n = graph.to("cpu"), suffix_of(path), graph.num_vertices
    is_triangle = suffix == ".mtx" and not graph.directed
    if graph.multigraph and not graph.directed and not is_triangle:
        note(
            Note(
                path,
                "each edge is written once",
                remedy="read it with {directed=False} {multigraph=True}",
            )
        )
    with Run(CPU) as run:
        if suffix in _CSR_WRITERS and graph.directed:
            edges = graph._edges.out_edges(run)
        else:
            ends = _rows(run, graph, is_triangle)
            if suffix not in (".mtx", *_CSR_WRITERS):
                return _write_edge_list(output, graph, ends)
            edges = csr.from_edges(run, n, ends) if suffix != ".mtx" else graph._edges.stored
    base = int(suffix == ".mtx")
    if graph.names is not None and not np.array_equal(graph.names, np.arange(base, n + base)):
        note(
            Note(
                path,
                "vertices are renumbered from {}, in the order of their ids",
                base,
                remedy=".parquet keeps ids",
            )
        )
    with whole_file(path) as file:
        if suffix != ".mtx":
            return _CSR_WRITERS[suffix](file, edges)
        symmetry = "symmetric" if is_triangle else "general"
        file.write(f"%%MatrixMarket matrix coordinate pattern {symmetry}\n".encode())
        file.write(f"{n} {n} {ends[0].size}\n".encode())
        write_rows(file, {"row": ends[0] + 1, "column": ends[1] + 1}, " ")
