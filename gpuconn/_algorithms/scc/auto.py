"""SCC by each device's own plan."""

from ..._devices import Array, Csr, Run
from ..._primitives import labels
from ..._primitives.adjacency import Adjacency
from .cpu import CpuPlan
from .gpu import GpuPlan


def plan(run: Run, graph: Csr) -> CpuPlan | GpuPlan:
    return (GpuPlan if run.device.is_gpu else CpuPlan)(run, graph)


def auto(run: Run, graph: Csr, seed: int = 0) -> labels.Grouping:
    return plan(run, graph).decompose(seed)


def serial(run: Run, graph: Csr) -> labels.Grouping:
    return CpuPlan(run, graph, is_serial=True).decompose()


def reverse_topological_labels(run: Run, edges: Adjacency) -> tuple[int, Array]:
    """The number of SCCs of a graph that has vertices, and labels that put sinks first."""
    count, numbers = plan(run, edges.stored).reverse_topological_labels()
    return count, (count - 1) - numbers if edges.is_transposed else numbers
