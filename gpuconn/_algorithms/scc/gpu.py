"""The GPU's plan for SCC: the parallel phases, finished by signature propagation."""

from collections.abc import Iterator
from functools import partial

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import labels
from . import order, phases, signatures
from .giant import GPU, Giant, find_giant
from .shrink import EdgeList


def _finish(seed: int, run: Run, rest: EdgeList) -> Iterator[Array]:
    handed_over = 0
    yield signatures.propagate_signatures(run, rest, seed)
    if rest.edges.size:
        pivots, handed_over = signatures.hand_to_host(run, rest)
        yield pivots
    run.settle("signatures", rest.n - handed_over)
    run.settle("host", handed_over)


class GpuPlan:
    """`decompose` builds on what `component_of` has found."""

    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, self._graph = run, graph
        self._giant: Giant | None = None
        self._grouping: labels.Grouping | None = None

    def component_of(self, vertex: int) -> RankedSet:
        self._giant = find_giant(self._run, self._graph, GPU, vertex)
        if self._giant.is_whole:
            return self._giant.joined
        return labels.group_of(self._run, self.decompose(), vertex)

    def decompose(self, seed: int = 0) -> labels.Grouping:
        if self._grouping is None:
            giant = self._giant or find_giant(self._run, self._graph, GPU)
            self._grouping = phases.decompose(self._run, self._graph, giant, partial(_finish, seed))
        return self._grouping

    def reverse_topological_labels(self) -> tuple[int, Array]:
        return order.label_by_height(self._run, self._graph, self.decompose())
