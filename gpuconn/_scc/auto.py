"""SCC by each device's own plan."""

from .._devices import Csr, RankedSet, Run
from .._ops import sets
from .._ops.labels import Grouping, group_of
from .giant import Giant, find_giant
from .remainder import Remainder, collapse_chains, hand_to_host, propagate_signatures, trim
from .tarjan import Search


class CpuPlan:
    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, self._search = run, Search(run, graph)

    def component_of(self, vertex: int) -> RankedSet:
        self._search.close_from(vertex)
        return group_of(self._run, Grouping(self._search.names), vertex)

    def decompose(self, seed: int = 0) -> Grouping:
        return Grouping(self._search.close_all(), is_smallest=True)


class GpuPlan:
    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, self._graph = run, graph
        self._giant: Giant | None = None
        self._grouping: Grouping | None = None

    def component_of(self, vertex: int) -> RankedSet:
        self._giant = find_giant(self._run, self._graph, vertex)
        if self._giant.joined.is_complete:
            return sets.ranked(self._run, self._giant.joined.bits)
        return group_of(self._run, self.decompose(), vertex)

    def decompose(self, seed: int = 0) -> Grouping:
        if self._grouping is None:
            giant = self._giant or find_giant(self._run, self._graph)
            if giant.joined.is_complete:
                self._run.settle("giant", giant.joined.size)
            rest = Remainder(self._run, self._graph, giant)
            trim(rest)
            collapse_chains(rest)
            trim(rest)
            propagate_signatures(rest, seed)
            hand_to_host(rest)
            self._grouping = rest.finish()
        return self._grouping


def plan(run: Run, graph: Csr) -> CpuPlan | GpuPlan:
    """`decompose` builds on what `component_of` has found."""
    return (GpuPlan if run.device.is_gpu else CpuPlan)(run, graph)


def auto(run: Run, graph: Csr, seed: int = 0) -> Grouping:
    return plan(run, graph).decompose(seed)
