"""A graph with each strong component shrunk to a vertex."""

from dataclasses import dataclass
from typing import Any

from ._components import strong_grouping
from ._devices import Array, Progress, Run
from ._graph import Graph, solve
from ._ops.csr import Adjacency
from ._results import Components, components_of
from ._scc.order import contract, topological_order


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


def condensation(
    graph: Any, *, device: str | None = None, progress: Progress | None = None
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
        shrunk = Graph._wrap(run.device, Adjacency(dag), directed=True)
        return Condensation(shrunk, components, topological_order(run, dag))

    return solve(graph, device, progress, job)
