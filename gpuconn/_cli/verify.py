"""`--verify`: the only place where the product calls another library's graph algorithm."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._api.graph import Graph
from .._api.results import Components


def canonical(labels: NDArray[Any]) -> NDArray[Any]:
    """The same division, numbered in the order of each part's first item."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def verify(graph: Graph, result: Components, is_strong: bool) -> None:
    from scipy.sparse import csgraph, csr_array

    n = graph.num_vertices
    matrix = csr_array((np.ones(graph.num_edges), graph.indices, graph.indptr), (n, n), copy=True)
    matrix.sum_duplicates()  # SciPy 1.17 can hang on a row that holds a column twice.
    _, theirs = csgraph.connected_components(
        matrix, graph.directed, "strong" if is_strong else "weak"
    )
    if (differing := np.flatnonzero(canonical(theirs) != result.labels)).size:
        vertex = graph.names_of(differing[:1]).tolist()[0]
        raise RuntimeError(
            f"verification failed: SciPy puts vertex {vertex!r} in another component"
        )
