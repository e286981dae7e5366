"""Settles SCCs of up to three vertices, by the trims of iSpan (Ji, Liu and Huang, SC 2018)."""

from ..._devices import NONE, Array
from .subgraphs import Decomposition

_HAS_WAY_OUT = -2
_HAS_BOTH_WAYS = -3
_MIN_TRIMMED_FRACTION = 0.01  # Of the remaining vertices, for another pass to be worth while.


def _settle(state: Decomposition, verdict: Array, survivor: int, phase: str) -> int:
    count = state.remaining.size
    state.run.launch(
        "settle_trimmed", count, state.remaining, count, survivor, verdict, state.label
    )
    return state.drop_settled(phase)


def _trim_singles(state: Decomposition, verdict: Array) -> None:
    while state.remaining.size:
        rows, work = (state.label, verdict), state.graph.work
        state.run.launch("mark_nontrivial", work, state.graph, *rows, NONE, _HAS_WAY_OUT)
        state.run.launch(
            "mark_nontrivial", work, state.reverse, *rows, _HAS_WAY_OUT, _HAS_BOTH_WAYS
        )
        settled = _settle(state, verdict, _HAS_BOTH_WAYS, "trim-1")
        if settled < state.remaining.size * _MIN_TRIMMED_FRACTION:
            break


def trim(state: Decomposition, largest: int) -> None:
    """Trim single vertices and, when `largest` is 3, pairs and triples too."""
    verdict = state.run.full(state.graph.n, NONE)
    _trim_singles(state, verdict)
    if largest == 3 and state.remaining.size:
        rows = (state.remaining, state.remaining.size, state.label, verdict)
        for graph in (state.graph, state.reverse):
            state.run.launch("find_small_sccs", state.remaining.size, graph, *rows)
        if _settle(state, verdict, NONE, "trim-2-3"):
            _trim_singles(state, verdict)
