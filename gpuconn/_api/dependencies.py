"""What people ask of a graph of dependencies: its cycles, its order, and what a vertex reaches."""

import graphlib
import operator
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, overload

from .._algorithms import reach
from .._algorithms.scc.cycles import shortest_cycles
from .._algorithms.scc.order import order_if_acyclic
from .._devices import CPU, Array, DeviceLike, Progress, Run
from .._devices.arrays import as_array, device_of, move
from .._devices.choice import on_device
from .._primitives import labels, validate
from .._primitives.validate import check_choice
from . import pickling
from .components import strong_grouping
from .graph import Graph
from .pickling import State
from .results import Stats, stats_of
from .solving import solve

_MAX_NAMES_SHOWN = 20  # Of one cycle, in a message.


class Cycles(Sequence[Array]):
    """A sequence of cycles, each an int32 array of its vertices, on the device that did the work.

    Attributes
    ----------
    offsets, vertices : arrays
        Cycle k is ``vertices[offsets[k]:offsets[k + 1]]``.
    stats : Stats

    Examples
    --------
    >>> cycles = gpuconn.find_cycles(gpuconn.Graph.from_edges([0, 1, 2], [1, 0, 2]))
    >>> len(cycles), cycles[-1].tolist(), cycles.offsets.tolist()
    (2, [2], [0, 2, 3])
    """

    def __init__(self, offsets: Array, vertices: Array, stats: Stats) -> None:
        self.offsets, self.vertices, self.stats = offsets, vertices, stats

    @cached_property
    def _bounds(self) -> Array:
        return move(self.offsets, CPU)

    def __len__(self) -> int:
        return int(self.offsets.size) - 1

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice) -> list[Array]: ...
    def __getitem__(self, index: int | slice) -> Array:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"cycle {index} is out of range: there are {len(self):,} cycles")
        k = operator.index(index) % len(self)
        return self.vertices[int(self._bounds[k]) : int(self._bounds[k + 1])]

    def __iter__(self) -> Iterator[Array]:
        return (self.vertices[start:stop] for start, stop in pairwise(self._bounds.tolist()))

    def to(self, device: DeviceLike) -> Self:
        """The same result with its arrays on another device.

        Examples
        --------
        >>> gpuconn.find_cycles(gpuconn.Graph.from_edges([0], [0])).to("cpu").vertices
        array([0], dtype=int32)
        """
        target = on_device(device, device_of(self.vertices), 0, lambda chosen: chosen)
        return type(self)(move(self.offsets, target), move(self.vertices, target), self.stats)

    def __repr__(self) -> str:
        return f"<Cycles: {len(self):,}>"

    def __getstate__(self) -> State:
        arrays = {"offsets": self._bounds, "vertices": move(self.vertices, CPU)}
        return pickling.state_of(device_of(self.vertices), stats=self.stats, **arrays)

    def __setstate__(self, state: State) -> None:
        pickling.version_of(state)
        self.stats = state["stats"]
        self.offsets, self.vertices = pickling.restore(
            state, lambda device: (move(state["offsets"], device), move(state["vertices"], device))
        )


def name_as_text(name: object) -> str:
    """The parts of a composite id are joined as they are on the command line."""
    return "+".join(map(str, name)) if isinstance(name, tuple) else str(name)


def describe_cycle(names: Sequence[object]) -> str:
    """As `a -> b -> a`. A long one loses its middle."""
    half, hidden = _MAX_NAMES_SHOWN // 2, len(names) - _MAX_NAMES_SHOWN
    shown = [*names[:half], f"... {hidden:,} more ...", *names[-half:]] if hidden > 1 else names
    return " -> ".join(map(name_as_text, [*shown, names[0]]))


def _require_direction(graph: Graph, function: str) -> None:
    if not graph.directed:
        raise ValueError(
            f"{function} needs a directed graph; in an undirected one, bridges gives the edges "
            "that "
            "are on no cycle, and connected_components what hangs together"
        )


def _finished(run: Run, graph: Graph, phase: str) -> Stats:
    """Whatever came before, the last search has dealt with every vertex."""
    run.plan = f"{phase}, finished on the host" if run.has_used_host else phase
    run.settled = {"host" if run.has_used_host else phase: graph.num_vertices}
    return stats_of(run, "auto")


def _cycles(run: Run, graph: Graph) -> Cycles:
    leader = labels.smallest_leaders(run, strong_grouping(run, graph))
    offsets, vertices = shortest_cycles(run, graph._edges.out_edges(run), leader)
    return Cycles(offsets, vertices, _finished(run, graph, "search"))


def find_cycles(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Cycles:
    """One cycle for each strong component that has any. A self-loop is a cycle.

    Each is a shortest cycle through its component's smallest vertex. It starts there, and does not
    repeat that vertex. The cycles are in the order of those vertices, and the same on every device.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 2, 1, 3, 4], [1, 2, 0, 0, 3, 0])
    >>> [cycle.tolist() for cycle in gpuconn.find_cycles(graph)]
    [[0, 1], [3]]
    """

    def job(run: Run, checked: Graph) -> Cycles:
        _require_direction(checked, "find_cycles")
        return _cycles(run, checked)

    return solve(graph, device, progress, job, "cycles")


def order_with_stats(
    graph: Any, device: DeviceLike, progress: Progress | None
) -> tuple[Array, Stats]:
    def job(run: Run, checked: Graph) -> tuple[Array, Stats]:
        _require_direction(checked, "topological_order")
        if (order := order_if_acyclic(run, checked._edges.out_edges(run))) is not None:
            return order, _finished(run, checked, "levels")
        cycle = move(_cycles(run, checked)[0], CPU)
        names = cycle if checked.names is None else move(checked.names, CPU)[cycle]
        message = (
            f"there is no topological order, because of the cycle {describe_cycle(names.tolist())}"
        )
        raise graphlib.CycleError(message, [*cycle.tolist(), int(cycle[0])])

    return solve(graph, device, progress, job, "order")


def topological_order(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Array:
    """Every vertex, in an order in which each edge points forwards.

    Vertices are sorted by their longest path from a source, and then by position. If the graph has
    a cycle, this raises `graphlib.CycleError`. Its ``args[1]`` lists the positions on one cycle,
    with the first repeated at the end.

    Examples
    --------
    >>> gpuconn.topological_order(gpuconn.Graph.from_edges([2, 0], [0, 1]))
    array([2, 0, 1], dtype=int32)
    """
    return order_with_stats(graph, device, progress)[0]


def reach_with_stats(
    graph: Any, sources: Any, direction: str, device: DeviceLike, progress: Progress | None
) -> tuple[Array, Stats]:
    check_choice("direction", direction, ("out", "in"))
    given = as_array(list(sources) if isinstance(sources, set | frozenset | Iterator) else sources)
    if given.dtype.kind in "USO" and given.size:
        raise TypeError(
            f"sources must be positions, not names like {given.ravel().tolist()[0]!r}; "
            "Graph.positions_of turns names into positions"
        )
    positions = validate.integer_vector(given.reshape(1) if given.ndim == 0 else given, "sources")

    def job(run: Run, checked: Graph) -> tuple[Array, Stats]:
        edges, (starts,) = (
            checked._edges,
            validate.checked_ids(run, checked.num_vertices, sources=positions),
        )
        if starts.size == 0:
            found = run.empty(0)
        elif not checked.directed:
            return reach.in_components(run, edges.stored, starts), _finished(
                run, checked, "union-find"
            )
        else:
            is_stored = (direction == "in") == edges.is_transposed
            found = reach.along_edges(
                run, edges.stored if is_stored else edges.reverse(run), starts
            )
        return found, _finished(run, checked, "search")

    return solve(graph, device, progress, job, "reach")


def reachable(
    graph: Any,
    sources: Any,
    direction: str = "out",
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices, ascending, that any of the sources leads to. The sources are among them.

    `sources` holds positions, which `Graph.positions_of` gives for names. With ``direction="in"``
    the result is the vertices that lead to a source. In an undirected graph it is the sources'
    components.

    Examples
    --------
    >>> graph = gpuconn.Graph.from_edges([0, 1, 3], [1, 2, 1])
    >>> gpuconn.reachable(graph, [1]).tolist(), gpuconn.reachable(graph, [1], "in").tolist()
    ([1, 2], [0, 1, 3])
    """
    return reach_with_stats(graph, sources, direction, device, progress)[0]
