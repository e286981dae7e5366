"""Which of the CPU's parallel phases are worth their risk.

A phase may find nothing, and the serial search must then do all the work after it. So a phase runs
only if the call would even then take little longer than the search alone. The search's time comes
from a clock, and a phase's from its worst cost on the graphs of bench/cores.py.
"""

from time import process_time_ns

from ..._devices import Csr, Run
from . import giant, layout, ranges

MIN_THREADS = 8
MIN_WORK = 1_500_000  # The search of a smaller graph may be over before the launches would be.
_ALLOWANCE = 0.2  # The share of the search's time that may be lost.
_SAMPLED_EDGES = 256
_MIN_INNER_SHARE = 0.4  # For searches of ranges to be worth while.
_FULL_DISORDER = 1 / 16  # This share of edges against the lean leads the search everywhere.
_MAX_READ_DEGREE = 16

# All that follow are in nanoseconds of one thread.
# The probe cannot descend along an edge that leaves its window, which adds these to the search.
_DESCENT_PER_VERTEX = {False: 20, True: 70}  # By whether ids are scattered.
_DESCENT_PER_EDGE = 4
_LAUNCHES = 1_500_000  # Of all the phases, with what runs between them.
_FORWARD_PER_ITEM = 5
_SWEEP_PER_ITEM = 1.5
_TRANSPOSE_PER_ITEM = 20
_MUTUAL_PER_VERTEX = 15
_SHRINK_PER_VERTEX = 15
_COLLECT_PER_EDGE = 5
_REDUCE_PER_KEPT_EDGE = 45


class Stakes:
    """For one call on a graph with at least MIN_WORK, and at least MIN_THREADS."""

    def __init__(self, run: Run, graph: Csr, ids: layout.Layout) -> None:
        self._run, self._graph, self._threads = run, graph, run.device.threads
        self._edges = layout.sample_edges(graph, _SAMPLED_EDGES)
        self._probe = ranges.probe(run, graph, ids)
        read_edges = self._count_read_edges()
        self._scan = self._probe.nanoseconds_per_item * (graph.n + read_edges)
        descents = _DESCENT_PER_VERTEX[ids.is_scattered] * graph.n + _DESCENT_PER_EDGE * read_edges
        self._search = self._scan + self._disorder() * descents
        self._began = process_time_ns()

    def _count_read_edges(self) -> int:
        """The search's core skips edges once it has seen every vertex. That is soon in a dense
        graph, and at once if one row leads to most of them.
        """
        graph, (sources, _) = self._graph, self._edges
        longest = (graph.offsets[sources + 1] - graph.offsets[sources]).max(initial=0)
        return min(graph.m, graph.n * (1 if 2 * longest > graph.n else _MAX_READ_DEGREE))

    def _disorder(self) -> float:
        """From 0, where the search finds every far successor closed, to 1 for ids in no order."""
        sources, targets = self._edges
        spans, near = targets - sources, self._probe.window_vertices
        # A hub counts once, since the search descends to it only once.
        against_lean = min(len(set(targets[far].tolist())) for far in (spans > near, spans < -near))
        return min(1.0, against_lean / max(spans.size, 1) / _FULL_DISORDER)

    def _affords(self, work: float, searched_share: float) -> bool:
        """More parallel work, after which this share of the search may be left."""
        spent = process_time_ns() - self._began
        worst = _LAUNCHES + (spent + work) / self._threads + searched_share * self._search
        return worst <= (1 + _ALLOWANCE) * self._search

    def _shrinking_work(self, open_share: float, kept_share: float) -> float:
        per_edge = _COLLECT_PER_EDGE * open_share + _REDUCE_PER_KEPT_EDGE * kept_share
        return _SHRINK_PER_VERTEX * self._graph.n + per_edge * self._graph.m

    def favours_ranges(self) -> bool:
        kept = 1 - self._probe.inner_share
        work = self._probe.nanoseconds_per_item * self._graph.work + self._shrinking_work(1, kept)
        return self._probe.inner_share >= _MIN_INNER_SHARE and self._affords(work, kept)

    def giant_effort(self) -> giant.Effort | None:
        """As much of the first phase as the allowance pays for, if any."""
        stake = (_ALLOWANCE * self._search - _LAUNCHES / 2) * self._threads / self._graph.work
        sweeps = int((stake - _FORWARD_PER_ITEM) / _SWEEP_PER_ITEM)
        if sweeps < 2:
            return None
        most = giant.MANY_THREADS.pulling
        pulling = most._replace(max_full_sweeps=min(sweeps, most.max_full_sweeps))
        spare = (sweeps - pulling.max_full_sweeps) * _SWEEP_PER_ITEM
        return giant.Effort(pulling, transposes=spare >= _TRANSPOSE_PER_ITEM)

    def favours_shrinking(self, found: giant.Giant | None) -> bool:
        """Over the search of what the first phase has left."""
        graph, (sources, targets), kept = self._graph, self._edges, self._run.counters()
        cuts = (None, None, False)
        if found is not None:
            cuts = (found.reached, found.joined.bits, found.is_whole)
        self._run.launch_serial(
            "count_kept_edges", graph, sources, targets, sources.size, *cuts, kept
        )
        kept_share = int(kept[0]) / max(sources.size, 1)
        open_share = 1 - found.size / graph.n if found is not None and found.is_whole else 1
        work = _MUTUAL_PER_VERTEX * open_share * graph.n
        work += self._shrinking_work(open_share, kept_share)
        is_gain = _LAUNCHES + work / self._threads < open_share * self._search
        return is_gain and self._affords(work, kept_share)
