"""The GPU's plan for SCC: forward-backward for the giant, trimming, and ECL-SCC for the rest."""

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import labels
from .giant import Giant, find_giant
from .order import contract, depths_by_levels, order_by_depth
from .shrink import expand_trees, group_by_cycles, reduce_trees
from .signatures import hand_to_host, propagate_signatures


def _decompose(run: Run, graph: Csr, giant: Giant | None, seed: int) -> labels.Grouping:
    giant = giant or find_giant(run, graph)
    run.settle("giant", giant.size if giant.is_whole else 0)
    group, rest = group_by_cycles(run, graph, giant)
    reductions = reduce_trees(run, rest)
    swept = rest.leader.size if rest.edges.size else 0
    propagate_signatures(run, rest, seed)
    handed_over = hand_to_host(run, rest)
    leader = expand_trees(run, rest.leader, reductions)
    run.settle("signatures", swept - handed_over)
    run.settle("host", handed_over)
    run.settle_rest("shrink")
    return labels.Grouping(labels.gather(run, group, leader, out=group))


class GpuPlan:
    """`decompose` builds on what `component_of` has found."""

    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, self._graph = run, graph
        self._giant: Giant | None = None
        self._grouping: labels.Grouping | None = None

    def component_of(self, vertex: int) -> RankedSet:
        self._giant = find_giant(self._run, self._graph, vertex)
        if self._giant.is_whole:
            return self._giant.joined
        return labels.group_of(self._run, self.decompose(), vertex)

    def decompose(self, seed: int = 0) -> labels.Grouping:
        if self._grouping is None:
            self._grouping = _decompose(self._run, self._graph, self._giant, seed)
        return self._grouping

    def reverse_topological_labels(self) -> tuple[int, Array]:
        run = self._run
        count, canonical = labels.canonical(run, self.decompose())
        dag, number = contract(run, self._graph, canonical, count), run.empty(count)
        order = order_by_depth(run, depths_by_levels(run, dag))
        run.launch("number_backwards", count, order, count, number)
        return count, labels.gather(run, canonical, number, out=canonical)

    def depths(self) -> Array:
        """Of a DAG."""
        return depths_by_levels(self._run, self._graph)
