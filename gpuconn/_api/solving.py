"""Runs a job on a graph or a matrix, on the device that was asked for."""

from collections.abc import Callable
from typing import Any, TypeVar

from .._algorithms import PROBLEMS
from .._devices import Device, Progress, Run
from .._devices.choice import on_device
from .graph import Graph

T = TypeVar("T")


def solve(
    graph: Any,
    device: str | None,
    progress: Progress | None,
    job: Callable[[Run, Graph], T],
    problem: str,
) -> T:
    """`problem` names what the job finds, so that its kernels are compiled together."""
    if isinstance(graph, Graph):
        checked = graph
    else:
        checked = Graph.from_matrix(graph, device=None if device == "auto" else device)

    def attempt(target: Device) -> T:
        placed = checked._moved(target)
        with Run(target, progress, placed.num_vertices) as run:
            run.report("start")
            return job(run, placed)

    return on_device(
        device, checked._device, checked._edges.stored.work, attempt, PROBLEMS[problem]
    )
