"""A drop-in for `scipy.sparse.csgraph.connected_components`, which takes CuPy matrices too."""

from typing import Any

import numpy as np

from ._algorithms.scc.auto import reverse_topological_labels
from ._api import components, matrices
from ._api.graph import Graph
from ._api.solving import solve
from ._devices.arrays import as_array, device_of, is_on_gpu

__all__ = ["connected_components"]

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
    graph = csgraph if isinstance(csgraph, Graph) else Graph.from_matrix(_edge_pattern(csgraph))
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
