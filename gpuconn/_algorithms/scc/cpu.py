"""The CPU's plan for SCC: the parallel phases, where they promise twice the serial speed.

Otherwise Tarjan's search does the work, from as much of the giant as the first phase has found.
"""

from collections.abc import Iterator
from functools import cached_property

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives import labels
from . import giant, layout, order, phases
from .shrink import EdgeList
from .tarjan import Result, Tarjan, search_edges

# The model, fitted to the real graphs of bench/cores.py. Work is in units of the search's time.
_SEARCH_SECONDS_PER_ITEM = {False: 8e-9, True: 30e-9}  # By whether ids are scattered.
_FIRST_PHASE_WORK = 0.8
_LATER_PHASES_WORK = 2.2
_SERIAL_WORK = 0.1
_LAUNCH_SECONDS = 0.004  # For all of the plan's launches and steps.
_MIN_GAIN = 2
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

    def _promises_gain(self, parallel_work: float, share: float = 1) -> bool:
        """Over a search of this share of the graph."""
        search = share * self._graph.work * _SEARCH_SECONDS_PER_ITEM[self._ids.is_scattered]
        if self._is_serial or search < _MIN_GAIN * _LAUNCH_SECONDS:
            return False
        parallel = search * (_SERIAL_WORK + parallel_work / self._run.device.threads)
        return _MIN_GAIN * (parallel + _LAUNCH_SECONDS) <= search

    def _take_giant(self, pivot: int | None = None) -> None:
        """The first phase. Among scattered ids its sweeps beat the search even on one thread."""
        is_parallel = self._promises_gain(_FIRST_PHASE_WORK + _LATER_PHASES_WORK)
        if self._giant is None and (
            is_parallel or (self._ids.is_scattered and not self._is_serial)
        ):
            effort = giant.MANY_THREADS if is_parallel else giant.FEW_THREADS
            self._giant = giant.find_giant(self._run, self._graph, effort, pivot)

    def _is_rest_parallel(self) -> bool:
        if self._giant is None:
            return False
        left = 1 - self._giant.size / self._graph.n if self._giant.is_whole else 1
        return self._promises_gain(_LATER_PHASES_WORK, left)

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
        if self._is_rest_parallel():
            return labels.group_of(self._run, self.decompose(), vertex)
        self._search.close_from(vertex)
        return labels.group_of(self._run, labels.Grouping(self._search.names), vertex)

    def decompose(self, seed: int = 0) -> labels.Grouping:
        if self._grouping is not None:
            return self._grouping
        self._take_giant()
        if self._giant is not None and self._is_rest_parallel():
            self._grouping = phases.decompose(
                self._run, self._graph, self._giant, _finish, self._ids.is_scattered
            )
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
        if self._is_rest_parallel():
            return order.label_by_height(self._run, self._graph, self.decompose())
        search = self._start_search(Result.WITH_HEIGHTS)
        grouping = labels.Grouping(search.close_all(), is_smallest=True)
        return order.label_by_height(self._run, self._graph, grouping, search.state)
