"""The CPU's plan for SCC: the parallel phases, where scc/stakes.py finds them worth it.

Otherwise Tarjan's search does the work, from as much of the giant as the first phase has found.
"""

from collections.abc import Iterator
from functools import cached_property

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import labels
from . import giant, layout, order, phases, ranges, stakes
from .shrink import EdgeList, edges_between
from .tarjan import Result, Tarjan, search_edges

_MIN_RANKED_WORK = 8_000_000  # An order by heights would slow the search of a smaller graph.


def _finish(run: Run, rest: EdgeList) -> Iterator[Array]:
    yield search_edges(run, rest)
    run.settle("depth-first", rest.n)


class CpuPlan:
    """`decompose` builds on what `component_of` has found."""

    def __init__(self, run: Run, graph: Csr, is_serial: bool = False) -> None:
        self._run, self._graph, self._is_serial = run, graph, is_serial
        self._ids = layout.sample(graph)
        self._giant: giant.Giant | None = None
        self._grouping: labels.Grouping | None = None

    @cached_property
    def _stakes(self) -> stakes.Stakes | None:
        """None where the parallel plan is out of the question."""
        if self._is_serial or self._graph.work < stakes.MIN_WORK:
            return None
        if self._run.device.threads < stakes.MIN_THREADS:
            return None
        return stakes.Stakes(self._run, self._graph, self._ids)

    @cached_property
    def _takes_ranges(self) -> bool:
        return self._stakes is not None and self._stakes.favours_ranges()

    @cached_property
    def _is_rest_parallel(self) -> bool:
        """To be asked after the first phase."""
        if self._stakes is None:
            return False
        return self._takes_ranges or self._stakes.favours_shrinking(self._giant)

    def _take_giant(self, pivot: int | None = None) -> None:
        """The first phase. Among scattered ids its sweeps beat the search even on one thread."""
        if self._giant is not None or self._is_serial or self._takes_ranges:
            return
        if self._stakes is not None:
            effort = self._stakes.giant_effort()
        else:
            effort = giant.FEW_THREADS if self._ids.is_scattered else None
        if effort is not None:
            self._giant = giant.find_giant(self._run, self._graph, effort, pivot)

    def _decompose_in_parallel(self) -> labels.Grouping:
        run, graph = self._run, self._graph
        if self._takes_ranges:
            group = ranges.group_within_ranges(run, graph, self._ids)
            return phases.from_groups(run, group, edges_between(run, graph, group), _finish)
        found = self._giant or giant.no_giant(run, graph)
        return phases.decompose(run, graph, found, _finish, self._ids.is_scattered)

    def _start_search(self, result: Result) -> Tarjan:
        self._run.plan = "tarjan" if self._giant is None else "giant, then tarjan"
        search = Tarjan(self._run, self._graph, self._ids, result)
        if self._giant is not None:
            search.adopt(self._giant)
        return search

    @cached_property
    def _search(self) -> Tarjan:
        return self._start_search(Result.SMALLEST)

    def component_of(self, vertex: int) -> RankedSet:
        self._take_giant(vertex)
        if self._giant is not None and self._giant.is_whole:
            return self._giant.joined
        if self._is_rest_parallel:
            return labels.group_of(self._run, self.decompose(), vertex)
        self._search.close_from(vertex)
        return labels.group_of(self._run, labels.Grouping(self._search.names), vertex)

    def decompose(self, seed: int = 0) -> labels.Grouping:
        if self._grouping is not None:
            return self._grouping
        self._take_giant()
        if self._is_rest_parallel:
            self._grouping = self._decompose_in_parallel()
        else:
            self._grouping = labels.Grouping(self._search.close_all(), is_smallest=True)
            self._search.settle()
        return self._grouping

    def reverse_topological_labels(self) -> tuple[int, Array]:
        """The search's own order is cheapest, but both plans can give an order by heights."""
        if self._graph.work < _MIN_RANKED_WORK and not self._ids.is_scattered:
            search = self._start_search(Result.CLOSING_ORDER)
            numbers = search.close_all()
            return search.count, numbers
        self._take_giant()
        if self._is_rest_parallel:
            return order.label_by_height(self._run, self._graph, self.decompose())
        search = self._start_search(Result.WITH_HEIGHTS)
        grouping = labels.Grouping(search.close_all(), is_smallest=True)
        return order.label_by_height(self._run, self._graph, grouping, search.state)
