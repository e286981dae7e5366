"""The CPU's plan for SCC: one search by Tarjan's algorithm (1972), from as many roots as needed."""

from functools import cached_property

from ..._devices import Array, Csr, RankedSet, Run
from ..._primitives.labels import Grouping, group_of
from .order import depths_by_queue
from .tarjan import Tarjan


class CpuPlan:
    """`decompose` builds on what `component_of` has found."""

    def __init__(self, run: Run, graph: Csr) -> None:
        self._run, self._graph = run, graph

    @cached_property
    def _search(self) -> Tarjan:
        return Tarjan(self._run, self._graph)

    def component_of(self, vertex: int) -> RankedSet:
        self._search.close_from(vertex)
        return group_of(self._run, Grouping(self._search.names), vertex)

    def decompose(self, seed: int = 0) -> Grouping:
        return Grouping(self._search.close_all(), is_smallest=True)

    def reverse_topological_labels(self) -> tuple[int, Array]:
        search = Tarjan(self._run, self._graph, topological=True)
        numbers = search.close_all()
        return search.count, numbers

    def depths(self) -> Array:
        """Of a DAG."""
        return depths_by_queue(self._run, self._graph)
