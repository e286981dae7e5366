"""A graph's edges as they were given, and the other forms, each derived at its first use."""

import threading
from typing import Any

from .._devices import MAX_VERTICES, Array, Csr, Device, EdgeList, RankedSet, Run
from .._devices.arrays import device_of, move
from . import bitmaps, csr, labels

_MAX_SMALL_SHARE = 1 / 16  # Of the vertices. A smaller subgraph is found sooner by its own rows.


def edge_list(sources: Array, targets: Array) -> EdgeList:
    return EdgeList(sources, targets, int(sources.size))


class Adjacency:
    """A validated graph's edges. Their numbers are those of `listed`, or else of `stored`.

    `stored` may be the transpose, as it is for a CSC matrix: components do not depend on which.
    Two threads may both derive another form. Each gets a whole one, and the later is kept.
    """

    def __init__(self, given: Csr | EdgeList, n: int, is_transposed: bool = False) -> None:
        self.n, self.m = n, given.m
        self.listed = given if isinstance(given, EdgeList) else None
        self.known_rows = given if isinstance(given, Csr) else None
        self.is_transposed = is_transposed
        self.known_reverse: Csr | None = None
        self._symmetric: Csr | None = None
        self._numbers_by_source: Csr | None = None
        self._small_subgraphs = 0
        self._building = threading.Lock()

    @classmethod
    def of_rows(cls, rows: Csr, is_transposed: bool = False) -> "Adjacency":
        return cls(rows, rows.n, is_transposed)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only pickles of format version 1 hold one."""
        vars(self).update(vars(self.of_rows(state["stored"], state["is_transposed"])))

    @property
    def work(self) -> int:
        return self.n + self.m

    @property
    def stored(self) -> Csr:
        """Built once only, since a GPU may fill a row in another order each time."""
        with self._building:
            if self.known_rows is None:
                assert self.listed is not None
                with Run(device_of(self.listed.sources)) as run:
                    self.known_rows = csr.from_edges(run, self.n, self.listed[:2])
            return self.known_rows

    def numbered(self, run: Run) -> EdgeList:
        """The edges in the order of their numbers."""
        if self.listed is not None:
            return self.listed
        rows, entries = csr.sources_of(run, self.stored), self.stored.targets
        return edge_list(entries, rows) if self.is_transposed else edge_list(rows, entries)

    def reverse(self, run: Run) -> Csr:
        """The transpose of `stored`."""
        if self.known_reverse is None:
            self.known_reverse = _finished(run, csr.transpose(run, self.stored))
        return self.known_reverse

    def symmetric(self, run: Run) -> Csr:
        if self._symmetric is None:
            self._symmetric = _finished(run, csr.symmetrise(run, self.stored))
        return self._symmetric

    def out_edges(self, run: Run) -> Csr:
        return self.reverse(run) if self.is_transposed else self.stored

    def without_list(self) -> "Adjacency":
        """The same edges in half the memory, numbered by their rows."""
        return self if self.listed is None else self.of_rows(self.stored)

    def moved(self, target: Device, keeps_numbers: bool = True) -> "Adjacency":
        """One form only is copied: the list if there is no other, or if the numbers need it."""
        if self.listed is not None and (keeps_numbers or self.known_rows is None):
            sources, targets, m = self.listed
            return Adjacency(EdgeList(move(sources, target), move(targets, target), m), self.n)
        offsets, targets, n = self.stored
        rows = Csr(move(offsets, target), move(targets, target), n)
        return self.of_rows(rows, self.is_transposed)

    def induced(self, run: Run, kept: RankedSet, count: int) -> "Adjacency":
        """The edges among `count` kept vertices, in their order."""
        if (edges := self.listed) is None:
            return self.of_rows(csr.induced(run, self.stored, kept, count), self.is_transposed)
        within = self._edges_within(run, edges, kept.bits, count)
        size = bitmaps.size(run, within)
        part = EdgeList(run.empty(size), run.empty(size), size)
        run.launch("copy_induced_edges", within.bits.size + size, edges, kept, within, *part[:2])
        return Adjacency(part, count)

    def _edges_within(self, run: Run, edges: EdgeList, kept: Array, count: int) -> RankedSet:
        """A caller that asks for a second small subgraph is likely to ask for many."""
        is_small = count < _MAX_SMALL_SHARE * self.n and edges.m <= MAX_VERTICES
        self._small_subgraphs += is_small
        if not is_small or self._small_subgraphs < 2:
            return bitmaps.mark(run, "mark_induced_edges", edges.m, edges, kept)
        if self._numbers_by_source is None:
            numbers = csr.from_edges(run, self.n, (edges.sources, labels.identity(run, edges.m)))
            self._numbers_by_source = _finished(run, numbers)
        within = bitmaps.empty_bitmap(run, edges.m)
        run.launch("set_induced_edges", self.work, self._numbers_by_source, edges, kept, within)
        return bitmaps.ranked(run, within)


def _finished(run: Run, graph: Csr) -> Csr:
    """Wait for the graph to be built, so that a thread on another stream may use it."""
    run.read(graph.offsets[-1:])
    return graph
