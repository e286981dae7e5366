"""Strong and weak components: check the arguments, and choose a method."""

from typing import Any

from .._algorithms.scc.auto import auto, serial
from .._algorithms.scc.ispan import ispan
from .._algorithms.scc.partition import partition
from .._algorithms.wcc.auto import components
from .._algorithms.wcc.fastsv import fastsv
from .._algorithms.wcc.hybrid import hybrid
from .._algorithms.wcc.listed import components_of_list
from .._devices import DeviceLike, Progress, Run
from .._primitives import validate
from .._primitives.adjacency import Adjacency
from .._primitives.labels import Grouping
from .._primitives.validate import check_choice
from .graph import Graph
from .results import Components, components_of
from .solving import solve

STRONG_METHODS = ("auto", "partition", "ispan", "tarjan")
WEAK_METHODS = ("auto", "fastsv", "hybrid")


def device_for(method: str, device: DeviceLike) -> str | None:
    """The device "auto" is the CPU, for a method that runs only there."""
    return "cpu" if method == "tarjan" and device == "auto" else device


def weak_grouping(run: Run, graph: Graph, method: str = "auto") -> Grouping:
    edges = graph._edges
    if graph.num_vertices == 0:
        return Grouping(run.empty(0))
    if method == "fastsv":
        return fastsv(run, edges.stored)
    if method == "hybrid":
        return hybrid(run, edges)
    if edges.known_rows is None and edges.listed is not None:
        grouping = components_of_list(run, edges.listed, edges.n)
    else:
        grouping = components(run, edges.stored)
    run.plan = "union-find"
    run.rounds += 1
    run.settle_rest("union-find")
    return grouping


def strong_grouping(
    run: Run, graph: Graph, method: str = "auto", seed: int = 0, sources: int | None = None
) -> Grouping:
    edges: Adjacency = graph._edges
    if not graph.directed or graph.num_vertices == 0:
        return weak_grouping(run, graph)
    if method == "partition":
        return partition(run, edges, seed, sources)
    if method == "ispan":
        return ispan(run, edges, seed)
    return serial(run, edges.stored) if method == "tarjan" else auto(run, edges.stored, seed)


def strongly_connected_components(
    graph: Any,
    method: str = "auto",
    *,
    seed: int | None = None,
    sources: int | None = None,
    device: DeviceLike = None,
    progress: Progress | None = None,
    algorithm: str | None = None,
) -> Components:
    """The largest sets of vertices that can all reach one another.

    In an undirected graph these are the connected components, found by union-find.

    Parameters
    ----------
    graph : Graph or matrix
    method : {"auto", "partition", "ispan", "tarjan"}
        "tarjan" is the CPU's serial search, which "auto" leaves where many threads promise more.
    seed : int, optional
        For the random choices. It can change the work done, and never the labels.
    sources : int, optional
        How many sources "partition" draws in a round, at most n. 0 turns its Partition step off.
    device : {"cpu", "cuda", "cuda:N", "auto"}, optional
        By default, the device that holds the graph.
    progress : callable, optional
        Called as ``progress(phase, settled, total)`` between steps, with counts of vertices.
    algorithm : str, optional
        Another name for `method`.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 1], [1, 0, 2])
    >>> gpuconn.strongly_connected_components(graph).labels
    array([0, 0, 1], dtype=int32)
    """
    check_choice("method", method, STRONG_METHODS)
    if algorithm is not None:
        check_choice("algorithm", algorithm, STRONG_METHODS)
        if method not in ("auto", algorithm):
            raise ValueError(f"method={method!r} and algorithm={algorithm!r} differ; give only one")
        method = algorithm
    start = 0 if seed is None else validate.whole_number(seed, "seed")
    if sources is not None:
        sources = validate.whole_number(sources, "sources")

    def job(run: Run, checked: Graph) -> Components:
        if method == "tarjan" and run.device.is_gpu:
            raise ValueError(
                f"'tarjan' is a serial search for the CPU, and cannot run on {run.device.name}; "
                "choose the device 'cpu', or the method 'auto'"
            )
        return components_of(run, method, strong_grouping(run, checked, method, start, sources))

    return solve(graph, device_for(method, device), progress, job, "strong")


def connected_components(
    graph: Any, method: str = "auto", *, device: DeviceLike = None, progress: Progress | None = None
) -> Components:
    """The components when direction is ignored: for a directed graph, its weak components.

    Parameters
    ----------
    graph : Graph or matrix
    method : {"auto", "fastsv", "hybrid"}
    device, progress
        As for `strongly_connected_components`.

    Examples
    --------
    >>> gpuconn.connected_components(gpuconn.Graph.from_edges([2], [3], num_vertices=5)).labels
    array([0, 1, 2, 2, 3], dtype=int32)
    """
    check_choice("method", method, WEAK_METHODS)

    def job(run: Run, checked: Graph) -> Components:
        return components_of(run, method, weak_grouping(run, checked, method))

    return solve(graph, device, progress, job, "weak")
