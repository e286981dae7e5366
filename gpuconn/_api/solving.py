"""Runs a job on a graph or a matrix, on the device that was asked for."""

from collections.abc import Callable
from typing import Any, TypeVar

from .._algorithms import NUMBERED_PROBLEMS, PROBLEMS, takes_list
from .._devices import Device, DeviceLike, Progress, Run
from .._devices.choice import on_device
from . import matrices
from .graph import Graph

T = TypeVar("T")


def graph_of(graph: Any, device: DeviceLike, is_numbered: bool = False) -> Graph:
    """For the length of one call, so a matrix's arrays may be borrowed."""
    if isinstance(graph, Graph):
        return graph
    return graph_of_entries(matrices.edges_of(graph, is_numbered), device)


def graph_of_entries(entries: matrices.MatrixEdges, device: DeviceLike) -> Graph:
    return Graph._from_entries(entries, True, None if device == "auto" else device, may_borrow=True)


def solve(
    graph: Any,
    device: DeviceLike,
    progress: Progress | None,
    job: Callable[[Run, Graph], T],
    problem: str,
) -> T:
    """`problem` names what the job finds, so that its kernels are compiled together."""
    is_numbered = problem in NUMBERED_PROBLEMS
    checked = graph_of(graph, device, is_numbered)

    def attempt(target: Device) -> T:
        placed = placed_for(problem, checked, target, is_ours=checked is not graph)
        with Run(target, progress, placed.num_vertices) as run:
            run.report("start")
            return job(run, placed)

    return on_device(device, checked._device, checked._edges.work, attempt, PROBLEMS[problem])


def placed_for(problem: str, graph: Graph, target: Device, is_ours: bool = False) -> Graph:
    """On `target`, without a list of edges that neither the problem nor the caller needs."""
    placed = graph._moved(target, keeps_numbers=problem in NUMBERED_PROBLEMS)
    if (is_ours or placed is not graph) and not takes_list(problem):
        placed._drop_list()
    return placed
