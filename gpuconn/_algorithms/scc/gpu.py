"""The GPU's plan for SCC: forward-backward for the giant, trimming, and ECL-SCC for the rest."""

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import labels, union_find
from . import shrink, signatures, trees
from .giant import Giant, find_giant
from .order import contract, depths_by_levels, order_by_depth


def _finish(run: Run, rest: shrink.EdgeList, group: Array, seed: int) -> None:
    names, handed_over = shrink.renumber(run, rest), 0
    shrink.adopt_pivots(run, names, signatures.propagate_signatures(run, rest, seed), group)
    if rest.edges.size:
        pivots, handed_over = signatures.hand_to_host(run, rest)
        shrink.adopt_pivots(run, names, pivots, group)
    run.settle("signatures", names.size - handed_over)
    run.settle("host", handed_over)


def _decompose(run: Run, graph: Csr, giant: Giant | None, seed: int) -> labels.Grouping:
    giant = giant or find_giant(run, graph)
    run.settle("giant", giant.size if giant.is_whole else 0)
    group, rest = shrink.group_by_cycles(run, graph, giant)
    if rest.edges.size:
        reduced = trees.reduce_trees(run, rest)
        if rest.edges.size:
            _finish(run, rest, group, seed)
        trees.expand_trees(run, reduced, group)
        union_find.compress(run, group)
    run.settle_rest("shrink")
    return labels.Grouping(group)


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
