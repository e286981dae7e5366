"""NetworkX's functions, with its results and errors. Errors come at the call, not on iteration."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .. import _api as api
from .._algorithms.scc.auto import reverse_topological_labels
from .._algorithms.scc.order import contract, depths_until_cycle, order_if_acyclic
from .._api.solving import solve
from .._devices import CPU, Run
from .._devices.arrays import move
from .graph import BackendGraph, grouped

Sets = Iterator[set[Hashable]]
Edge = tuple[Hashable, Hashable]
_DEVICE = "auto"


def _is_connected(G: BackendGraph, connection: str) -> bool:
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return api.is_connected(G.graph, connection, device=_DEVICE)


def _component_of(G: BackendGraph, node: Hashable) -> NDArray[Any]:
    return move(api.component_of(G.graph, G.index[node], device=_DEVICE), CPU)


def connected_components(G: BackendGraph) -> Sets:
    result = api.connected_components(G.graph, device=_DEVICE).to("cpu")
    return G.sets(result.labels, result.count)


def number_connected_components(G: BackendGraph) -> int:
    return api.connected_components(G.graph, device=_DEVICE).count


def is_connected(G: BackendGraph) -> bool:
    return _is_connected(G, "weak")


def node_connected_component(G: BackendGraph, n: Hashable) -> set[Hashable]:
    return set(G.named(_component_of(G, n)))


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def _strong_labels(G: BackendGraph) -> tuple[NDArray[Any], int]:
    if len(G) == 0:
        return np.empty(0, np.int32), 0
    count, labels = solve(
        G.graph,
        _DEVICE,
        None,
        lambda run, graph: reverse_topological_labels(run, graph._edges),
        "strong",
    )
    return move(labels, CPU), count


def _edges_between(G: BackendGraph, labels: NDArray[Any], count: int) -> NDArray[Any]:
    with Run(CPU) as run:
        offsets, targets, _ = contract(run, G.graph._edges.stored, labels, count)
    return np.c_[np.repeat(np.arange(count), np.diff(offsets)), targets]


def strongly_connected_components(G: BackendGraph) -> Sets:
    return G.sets(*_strong_labels(G))


def number_strongly_connected_components(G: BackendGraph) -> int:
    return api.strongly_connected_components(G.graph, device=_DEVICE).count


def is_strongly_connected(G: BackendGraph) -> bool:
    return _is_connected(G, "strong")


def condensation(G: BackendGraph, scc: Iterable[Any] | None = None) -> Any:
    members = list(strongly_connected_components(G) if scc is None else scc) if len(G) else []
    mapping = {node: label for label, nodes in enumerate(members) for node in nodes}
    labels = np.array([mapping.get(node, -1) for node in G.nodes], np.int32)
    ends = np.concatenate(G.entries())
    if (missing := ends[labels[ends] < 0]).size:
        raise KeyError(G.nodes[missing[0]])
    dag = nx.DiGraph(mapping=mapping)
    dag.add_nodes_from((label, {"members": nodes}) for label, nodes in enumerate(members))
    dag.add_edges_from(_edges_between(G, labels, len(members)).tolist())
    return dag


def is_directed_acyclic_graph(G: BackendGraph) -> bool:
    def has_order(run: Run, graph: api.Graph) -> bool:
        return order_if_acyclic(run, graph._edges.stored) is not None

    return G.is_directed() and solve(G.graph, _DEVICE, None, has_order, "order")


def topological_generations(G: BackendGraph) -> Iterator[list[Hashable]]:
    """As in NetworkX, an error comes only when the iteration gets that far."""
    if not G.is_directed():
        raise nx.NetworkXError("Topological sort not defined on undirected graphs.")

    def find_depths(run: Run, graph: api.Graph) -> NDArray[Any]:
        return depths_until_cycle(run, graph._edges.out_edges(run))

    depths = solve(G.graph, _DEVICE, None, find_depths, "order")
    blocked, *generations = np.split(
        np.argsort(depths, kind="stable"), np.bincount(depths + 1, minlength=1).cumsum()[:-1]
    )
    has_lost_nodes = False
    for generation in generations:
        nodes = G.named(generation)
        is_whole = all(map(G.live_nodes.__contains__, nodes))
        # NetworkX notices a loss at once only if it has already lined the lost node up.
        if len(G.live_nodes) > len(G) or not (is_whole or has_lost_nodes):
            raise RuntimeError("Graph changed during iteration")
        if not is_whole:
            break
        has_lost_nodes = len(G.live_nodes) < len(G)
        yield nodes
    if blocked.size or has_lost_nodes:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")


def _reached(G: BackendGraph, source: Hashable, direction: str) -> NDArray[Any]:
    return move(api.reachable(G.graph, [G.index[source]], direction, device=_DEVICE), CPU)


def _relatives(G: BackendGraph, source: Hashable, direction: str) -> set[Hashable]:
    if source not in G.index:
        raise nx.NetworkXError(f"The node {source} is not in the {'di' * G.is_directed()}graph.")
    return set(G.named(_reached(G, source, direction))) - {source}


def descendants(G: BackendGraph, source: Hashable) -> set[Hashable]:
    return _relatives(G, source, "out")


def ancestors(G: BackendGraph, source: Hashable) -> set[Hashable]:
    return _relatives(G, source, "in")


def has_path(G: BackendGraph, source: Hashable, target: Hashable) -> bool:
    for role, node in (("Source", source), ("Target", target)):
        if node not in G.index:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
    return G.index[target] in _reached(G, source, "out")


def attracting_components(G: BackendGraph) -> Sets:
    labels, count = _strong_labels(G)
    leaky = set(_edges_between(G, labels, count)[:, 0].tolist())
    return (nodes for label, nodes in enumerate(G.sets(labels, count)) if label not in leaky)


def number_attracting_components(G: BackendGraph) -> int:
    return sum(1 for _ in attracting_components(G))


def is_attracting_component(G: BackendGraph) -> bool:
    return len(G) > 0 and is_strongly_connected(G)


def biconnected_component_edges(G: BackendGraph) -> Iterator[list[Edge]]:
    blocks = api.biconnected_components(G.graph, device=_DEVICE).to("cpu")
    # A self-loop goes to one of its vertex's blocks, if there is any.
    block_of = np.full(len(G), -1)
    block_of[blocks.edges] = blocks.labels[:, None]
    sources, targets = G.entries()
    loops = sources[(sources == targets) & (block_of[sources] >= 0)]
    edges, labels = np.r_[blocks.edges, np.c_[loops, loops]], np.r_[blocks.labels, block_of[loops]]
    return grouped(G.named_edges(edges[np.argsort(labels, kind="stable")]), labels, blocks.count)


def biconnected_components(G: BackendGraph) -> Sets:
    return (set(chain.from_iterable(edges)) for edges in biconnected_component_edges(G))


def is_biconnected(G: BackendGraph) -> bool:
    return api.is_connected(G.graph, "biconnected", device=_DEVICE)


def articulation_points(G: BackendGraph) -> Iterator[Hashable]:
    return iter(G.named(move(api.articulation_points(G.graph, device=_DEVICE), CPU)))


def _bridges(G: BackendGraph, root: Hashable | None) -> NDArray[Any]:
    """In the order and orientation of G.edges(), which lists an edge at its earlier end."""
    if root is not None and root not in G.index:
        raise nx.NodeNotFound(f"Root node {root} is not in graph")
    found = move(api.bridges(G.graph, device=_DEVICE), CPU).astype(np.int64)
    sources, targets = G.entries()
    is_bridge = np.isin(sources << 32 | targets, found[:, 0] << 32 | found[:, 1])
    if G.copies is not None:
        is_bridge &= G.copies == 1
    if root is not None:
        is_bridge &= np.isin(sources, _component_of(G, root))
    return np.c_[sources[is_bridge], targets[is_bridge]]


def bridges(G: BackendGraph, root: Hashable | None = None) -> Iterator[Edge]:
    return iter(G.named_edges(_bridges(G, root)))


def has_bridges(G: BackendGraph, root: Hashable | None = None) -> bool:
    return len(_bridges(G, root)) > 0


def bridge_components(G: BackendGraph) -> Sets:
    result = api.two_edge_connected_components(G.graph, device=_DEVICE).to("cpu")
    return G.sets(result.labels, result.count)
