"""The GPU's plan for SCC: forward-backward for the giant, trimming, and ECL-SCC for the rest."""

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import bitmaps, labels
from .giant import Giant, find_giant
from .order import contract, depths_by_levels, order_by_depth
from .remainder import Remainder, collapse_chains, hand_to_host, propagate_signatures, trim


class GpuPlan:
    """`decompose` builds on what `component_of` has found."""

    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, self._graph = run, graph
        self._giant: Giant | None = None
        self._grouping: labels.Grouping | None = None

    def component_of(self, vertex: int) -> RankedSet:
        self._giant = find_giant(self._run, self._graph, vertex)
        if self._giant.joined.is_complete:
            return bitmaps.ranked(self._run, self._giant.joined.bits)
        return labels.group_of(self._run, self.decompose(), vertex)

    def decompose(self, seed: int = 0) -> labels.Grouping:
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
