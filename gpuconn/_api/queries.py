"""Questions that need less than a whole decomposition."""

from typing import Any

from .._algorithms import queries
from .._devices import Array, Csr, DeviceLike, Progress, Run
from .._primitives import validate
from .._primitives.validate import check_choice
from .graph import Graph
from .solving import solve

CONNECTIONS = ("weak", "strong", "biconnected", "two-edge")


def _question(graph: Graph, connection: str) -> tuple[Csr, str, bool]:
    effective = "weak" if connection == "strong" and not graph.directed else connection
    return graph._edges.stored, effective, graph.multigraph


def is_connected(
    graph: Any,
    connection: str = "weak",
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> bool:
    """Whether one component holds every vertex. A graph without vertices is not connected.

    `connection` is "weak", "strong", "biconnected" or "two-edge".

    Examples
    --------
    >>> path = gpuconn.Graph.from_edges([0, 1], [1, 2])
    >>> gpuconn.is_connected(path), gpuconn.is_connected(path, "strong")
    (True, False)
    """
    check_choice("connection", connection, CONNECTIONS)
    return solve(
        graph,
        device,
        progress,
        lambda run, g: queries.is_connected(run, *_question(g, connection)),
        connection,
    )


def largest_component(
    graph: Any,
    connection: str = "weak",
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices, ascending, of the component that has most. The lowest label wins a tie.

    `connection` is "weak", "strong", "biconnected" or "two-edge".

    Examples
    --------
    >>> gpuconn.largest_component(gpuconn.Graph.from_edges([0, 2, 3], [1, 3, 4]))
    array([2, 3, 4], dtype=int32)
    """
    check_choice("connection", connection, CONNECTIONS)
    return solve(
        graph,
        device,
        progress,
        lambda run, g: queries.largest_component(run, *_question(g, connection)),
        connection,
    )


def component_of(
    graph: Any,
    vertex: int,
    connection: str = "weak",
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
) -> Array:
    """The vertices, ascending, of the component that holds the vertex at this position.

    `connection` is "weak", "strong" or "two-edge". A vertex can lie in many blocks.

    Examples
    --------
    >>> gpuconn.component_of(gpuconn.Graph.from_edges([0, 2, 3], [1, 3, 4]), 1)
    array([0, 1], dtype=int32)
    """
    check_choice("connection", connection, CONNECTIONS)
    if connection == "biconnected":
        raise ValueError(
            "connection='biconnected' does not apply, since a vertex can lie in many blocks; "
            "use biconnected_components"
        )

    def job(run: Run, checked: Graph) -> Array:
        position = validate.index_below(vertex, "vertex", checked.num_vertices, "vertices")
        return queries.component_of(run, *_question(checked, connection), position)

    return solve(graph, device, progress, job, connection)
