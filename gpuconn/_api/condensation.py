"""A graph with each strong component shrunk to a vertex."""

from dataclasses import dataclass
from typing import Any

from .._algorithms.scc.order import contract, depths, order_by_depth
from .._devices import CPU, Array, DeviceLike, Progress, Run
from .._devices.arrays import device_of, move
from .._primitives.adjacency import Adjacency
from . import pickling
from .components import strong_grouping
from .graph import Graph
from .pickling import State
from .results import Components, components_of
from .solving import solve


@dataclass(frozen=True, eq=False)
class Condensation:
    """The strong components, and the DAG that they form.

    Attributes
    ----------
    graph : Graph
        Its vertex i is component i. It has no repeated edges and no self-loops.
    components : Components
    order : int32 array
        The components in topological order: by their longest path from a source, then by label.

    Examples
    --------
    >>> gpuconn.condensation(gpuconn.Graph.from_edges([0, 1, 2], [1, 0, 1])).graph
    <Graph: 2 vertices, 1 directed edges, on cpu>
    """

    graph: Graph
    components: Components
    order: Array

    def __getstate__(self) -> State:
        parts = {"graph": self.graph, "components": self.components}
        return pickling.state_of(device_of(self.order), order=move(self.order, CPU), **parts)

    def __setstate__(self, state: State) -> None:
        order = state["order"]
        if pickling.version_of(state) > 1:
            order = pickling.restore(state, lambda device: move(state["order"], device))
        vars(self).update(graph=state["graph"], components=state["components"], order=order)


def condensation(
    graph: Any, *, device: DeviceLike = None, progress: Progress | None = None
) -> Condensation:
    """The DAG of the strong components, with an order in which every edge leads forward.

    Examples
    --------
    >>> dag = gpuconn.condensation(gpuconn.Graph.from_edges([2, 0, 3, 3], [0, 3, 0, 1]))
    >>> [dag.components.members(label).tolist() for label in dag.order]
    [[2], [0, 3], [1]]
    """

    def job(run: Run, checked: Graph) -> Condensation:
        components = components_of(run, "auto", strong_grouping(run, checked))
        dag = contract(run, checked._edges.out_edges(run), components.labels, components.count)
        shrunk = Graph._wrap(run.device, Adjacency.of_rows(dag), directed=True)
        return Condensation(shrunk, components, order_by_depth(run, depths(run, dag)))

    return solve(graph, device, progress, job, "strong")
