"""The other libraries, each handed a graph that is already built."""

import importlib.util
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from gpuconn._cli.verify import canonical
from gpuconn._devices.threads import thread_count

from .report import Row
from .timing import in_turn, once, require_equal


def _is_installed(name: str) -> bool:
    return importlib.util.find_spec(name) is not None


def _igraph(matrix: Any, directed: bool) -> tuple[Any, Any]:
    import igraph

    entries = (matrix if directed else scipy.sparse.triu(matrix, 1, format="csr")).tocoo()
    edges = np.c_[entries.row, entries.col].astype(np.int64)
    return igraph.Graph(matrix.shape[0], edges, directed=directed), edges


def igraph_directed(matrix: Any) -> Any:
    return _igraph(matrix, True)[0]


def igraph_undirected(symmetric: Any) -> tuple[Any, Any]:
    """The graph, and its edges in sorted order."""
    return _igraph(symmetric, directed=False)


def rustworkx_graph(matrix: Any) -> Any:
    import rustworkx

    graph, entries = rustworkx.PyDiGraph(), matrix.tocoo()
    graph.add_nodes_from(range(matrix.shape[0]))
    graph.extend_from_edge_list(list(zip(entries.row.tolist(), entries.col.tolist(), strict=True)))
    return graph


def other_component_times(matrix: Any, labels: dict[str, Any]) -> dict[str, Row]:
    """For "strong" and "weak", one run of each peer that no target is stated against."""
    import igraph

    rows: dict[str, Row] = {problem: {} for problem in labels}
    graph, edges = _igraph(matrix, directed=True)
    # Weak goes first, since igraph answers it from a cache once it has found one strong component.
    for problem in sorted(rows, reverse=True):
        # Graph's own method goes on to build a clustering in Python.
        found, rows[problem]["igraph ms"] = once(
            partial(igraph.GraphBase.connected_components, graph, problem)
        )
        require_equal(labels[problem], canonical(np.array(found)), f"{problem}, against igraph")
    if _is_installed("networkit"):
        import networkit

        networkit.setNumberOfThreads(thread_count())
        ends = (edges[:, 0].astype(np.uint64), edges[:, 1].astype(np.uint64))
        graph = networkit.Graph(matrix.shape[0], directed=True)
        graph.addEdges(ends)
        kinds = networkit.components
        for problem, kind in (
            ("strong", kinds.StronglyConnectedComponents),
            ("weak", kinds.WeaklyConnectedComponents),
        ):
            found, rows[problem]["NetworKit ms"] = once(kind(graph).run)
            require_equal(
                labels[problem].max() + 1,
                found.numberOfComponents(),
                f"{problem}, against NetworKit",
            )
    if _is_installed("rustworkx"):
        import rustworkx

        digraph = rustworkx_graph(matrix)
        for problem in rows:
            find = getattr(rustworkx, f"{problem}ly_connected_components")
            found, rows[problem]["rustworkx ms"] = once(partial(find, digraph))
            require_equal(labels[problem].max() + 1, len(found), f"{problem}, against rustworkx")
    return rows


def cugraph_time(matrix: Any, problem: str, repeats: int) -> Row:
    if not _is_installed("cugraph") or problem not in ("strong", "weak"):
        return {}
    import cudf
    import cugraph

    entries = matrix.tocoo()
    graph = cugraph.Graph(directed=problem == "strong")
    graph.from_cudf_edgelist(cudf.DataFrame({"source": entries.row, "destination": entries.col}))
    function = getattr(cugraph, f"{problem}ly_connected_components")
    try:
        return {"cuGraph ms": in_turn([lambda: function(graph)], repeats)[1][0]}
    except (MemoryError, RuntimeError) as error:
        return {"cuGraph ms": f"failed: {type(error).__name__}"}
