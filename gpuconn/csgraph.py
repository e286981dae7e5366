"""Drop-ins for functions of `scipy.sparse.csgraph`, which take CuPy matrices too."""

from importlib import import_module
from typing import Any

import numpy as np

from ._algorithms.scc.auto import reverse_topological_labels
from ._api import components, matrices
from ._api.forest import spanning_forest
from ._api.graph import Graph
from ._api.solving import graph_of, solve
from ._devices.arrays import as_array, device_of, is_on_gpu

__all__ = ["connected_components", "minimum_spanning_tree"]

_NULL_TOLERANCE = 1e-8  # SciPy reads a dense entry this close to zero as no edge.


def _edge_pattern(csgraph: Any) -> Any:
    """A matrix whose edges by gpuconn's rules are those of `csgraph` by SciPy's."""
    if hasattr(csgraph, "to_scipy_sparse"):  # The pydata `sparse` package.
        return csgraph.to_scipy_sparse()
    if matrices.is_sparse(csgraph):
        return csgraph
    if isinstance(csgraph, np.ma.MaskedArray):
        return ~np.ma.getmaskarray(csgraph)
    dense = as_array(csgraph) if is_on_gpu(csgraph) else np.asarray(csgraph)
    device = device_of(dense)
    with device.activate():
        if dense.dtype.kind == "c":
            return device.xp.isfinite(dense) & (dense != 0)
        values = dense.astype(np.float64, copy=False)
        return device.xp.isfinite(values) & (abs(values) > _NULL_TOLERANCE)


def connected_components(
    csgraph: Any, directed: bool = True, connection: str = "weak", return_labels: bool = True
) -> Any:
    """The components of a matrix, with the input rules and results of SciPy's function.

    Strong labels are in reverse topological order: an edge u→v has ``labels[u] >= labels[v]``.
    Where several such orders exist, this one may differ from SciPy's.

    Returns
    -------
    n_components : int
    labels : int32 array
        On the matrix's device. Left out if `return_labels` is false.

    Examples
    --------
    >>> from gpuconn.csgraph import connected_components
    >>> connected_components([[0, 1, 0], [0, 0, 1], [0, 1, 0]], connection="strong")
    (2, array([1, 0, 0], dtype=int32))
    """
    if connection.lower() not in ("weak", "strong"):
        raise ValueError("connection must be 'weak' or 'strong'")
    graph = csgraph if isinstance(csgraph, Graph) else graph_of(_edge_pattern(csgraph), None)
    if directed and graph.directed and graph.num_vertices and connection.lower() == "strong":
        if not return_labels:
            return components.strongly_connected_components(graph).count
        return solve(
            graph,
            None,
            None,
            lambda run, checked: reverse_topological_labels(run, checked._edges),
            "strong",
        )
    weak = components.connected_components(graph)
    return (weak.count, weak.labels) if return_labels else weak.count


def _weighted_rows(csgraph: Any) -> Any:
    """The CSR matrix that SciPy would make of it."""
    pattern = _edge_pattern(csgraph)
    if matrices.is_sparse(pattern):
        matrices.side_of(pattern.shape)
        return pattern.tocsr()
    entries = matrices.edges_of(pattern)
    values = as_array(csgraph)[entries.first, entries.second].astype(np.float64)
    parts = (values, (entries.first, entries.second))
    if device_of(values).is_gpu:
        return import_module("cupyx.scipy.sparse").csr_matrix(parts, shape=pattern.shape)
    return import_module("scipy.sparse").csr_array(parts, shape=pattern.shape)


def minimum_spanning_tree(csgraph: Any, overwrite: bool = False) -> Any:
    """A minimum spanning forest as a CSR matrix of float64, by the rules of SciPy's function.

    As there, the result omits the edges of weight zero, and NaN is the heaviest weight. Among edges
    of equal weight it may choose others than SciPy does. The input is never overwritten.

    Examples
    --------
    >>> from gpuconn.csgraph import minimum_spanning_tree
    >>> minimum_spanning_tree([[0, 8, 3], [0, 0, 2], [0, 0, 0]]).toarray().tolist()
    [[0.0, 0.0, 3.0], [0.0, 0.0, 2.0], [0.0, 0.0, 0.0]]
    """
    rows = _weighted_rows(csgraph)
    device = device_of(rows.data)
    xp = device.xp
    with device.activate():
        weights = keys = rows.data.astype(np.float64, copy=False)
        if (is_nan := xp.isnan(weights)).any():
            keys = xp.where(is_nan, weights.size, xp.unique(weights, return_inverse=True)[1])
        is_kept = xp.zeros(weights.size, bool)
        is_kept[spanning_forest(rows, keys).edges] = True
        kept = xp.flatnonzero(is_kept & (weights != 0))
        offsets = xp.searchsorted(kept, rows.indptr).astype(rows.indptr.dtype)
        tree = type(rows)((weights[kept], rows.indices[kept], offsets), shape=rows.shape)
    if hasattr(csgraph, "to_scipy_sparse"):
        return type(csgraph).from_scipy_sparse(tree)
    return tree
