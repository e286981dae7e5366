"""A NetworkX graph's structure, converted once for all of the backend's functions."""

from collections.abc import Hashable, Iterator
from itertools import chain, pairwise
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .._api.graph import Graph


class BackendGraph:
    """Vertex i is `nodes[i]`, and rows keep NetworkX's order. Attributes are not carried over."""

    __networkx_backend__ = "gpuconn"

    def __init__(self, original: Any) -> None:
        self.nodes: list[Hashable] = list(original)
        self.live_nodes = original._node  # Shows the changes that a caller makes later.
        self.index = {node: i for i, node in enumerate(self.nodes)}
        rows = list(map(dict(original.adjacency()).__getitem__, self.nodes))
        offsets = np.cumsum([0, *map(len, rows)])
        neighbours = map(self.index.__getitem__, chain.from_iterable(rows))
        targets = np.fromiter(neighbours, np.int32, offsets[-1])
        self.graph = Graph.from_csr(offsets, targets, original.is_directed())
        self.copies: NDArray[Any] | None = None  # In a multigraph, the edges behind each entry.
        if original.is_multigraph():
            self.copies = np.array([len(keys) for row in rows for keys in row.values()], np.int64)

    def is_directed(self) -> bool:
        return self.graph.directed

    def is_multigraph(self) -> bool:
        return self.copies is not None

    def __len__(self) -> int:
        return len(self.nodes)

    def entries(self) -> tuple[NDArray[Any], NDArray[Any]]:
        return np.repeat(np.arange(len(self)), np.diff(self.graph.indptr)), self.graph.indices

    def named(self, vertices: NDArray[Any]) -> list[Hashable]:
        return list(map(self.nodes.__getitem__, vertices.tolist()))

    def named_edges(self, edges: NDArray[Any]) -> list[tuple[Hashable, Hashable]]:
        return list(zip(self.named(edges[:, 0]), self.named(edges[:, 1]), strict=True))

    def sets(self, labels: NDArray[Any], count: int) -> Iterator[set[Hashable]]:
        return map(set, grouped(self.named(np.argsort(labels, kind="stable")), labels, count))

    def to_networkx(self) -> Any:
        kinds = [[nx.Graph, nx.MultiGraph], [nx.DiGraph, nx.MultiDiGraph]]
        restored = kinds[self.is_directed()][self.is_multigraph()]()
        restored.add_nodes_from(self.nodes)
        edges = np.repeat(np.c_[self.entries()], 1 if self.copies is None else self.copies, axis=0)
        restored.add_edges_from(
            self.named_edges(edges[self.is_directed() | (edges[:, 0] <= edges[:, 1])])
        )
        return restored


class View:
    """Stands for a view of a graph, and is converted at each call.

    NetworkX would keep using a view's conversion after the graph behind the view has changed.
    """

    __networkx_backend__ = "gpuconn"

    def __init__(self, original: Any) -> None:
        self.original = original
        self.is_directed, self.is_multigraph = original.is_directed, original.is_multigraph

    def __len__(self) -> int:
        return len(self.original)


def is_view(graph: Any) -> bool:
    return hasattr(graph, "_graph")


def grouped(ordered: list[Any], labels: NDArray[Any], count: int) -> Iterator[list[Any]]:
    """Cuts a list that is in the order of its labels into one list for each label."""
    ends = np.bincount(labels, minlength=count).cumsum().tolist()
    return (ordered[begin:end] for begin, end in pairwise([0, *ends]))
