"""The CPU's finish: a depth-first search, linear on any shape (kernels/host/path_search.h)."""

import numpy as np

from .._devices import MAX_VERTICES, Array, Csr, Run
from .._devices.cpu import thread_count
from .._ops import csr, labels, pairs, sets
from .giant import Giant
from .survey import Survey

_DOUBLINGS = 3  # Prefetch 2³ steps ahead, about as many misses as a core keeps in flight.
# With fewer edges a vertex, a search mostly follows first edges, and is too deep to sweep.
SPARSE_DEGREE = 1.5
_EXIT_SHARE = 2  # With more than one exit for this many vertices, tiles gain too little.
_THREADS_TO_BEAT_PLAIN = 4  # In tiles, a regular graph is about three times the work.
_GIANT_SHARE = 4  # A giant of this share of the graph rules out the searches that start afresh.


def _search_whole(run: Run, graph: Csr, plan: Survey, giant: Giant | None, numbered: bool) -> Array:
    n, descending, scattered = graph.n, plan.leans_upward, plan.is_scattered
    trims = not numbered and (giant is None or giant.joined.is_complete)
    joined = giant.joined.bits if giant else None
    expanded, found = (giant.reached.bits, giant.frontier) if giant and not trims else (None, None)
    table, state, stack, path = run.empty(4 * n), run.empty(n), run.empty(n + 2), run.empty(n)
    ahead = followed = None
    if scattered and graph.m < min(SPARSE_DEGREE * n, MAX_VERTICES):
        ahead, spare, followed = state, path, sets.empty_bitmap(run, n)  # Free until the search.
        run.launch("follow_first_edges", n, graph, ahead, followed)
        for _ in range(_DOUBLINGS):
            ahead, spare = labels.look_up(run, ahead, ahead, out=spare), ahead
    run.launch("pack_rows", n, graph, joined, trims, ahead, table, state)
    giant_size = run.counters() if giant else None
    arrays = (followed, table, state, stack, path, giant_size)
    run.launch("search_paths", 1, graph, expanded, found, numbered, descending, scattered, *arrays)
    if ahead is not None:
        run.launch("copy_path_states", n, table, n, state)
    if giant:
        run.settle("giant", giant.joined.size if trims else run.read_one(giant_size))
    return state


def _search_plainly(run: Run, graph: Csr, plan: Survey, numbered: bool) -> Array:
    """See kernels/host/plain_search.cpp."""
    state = run.empty(graph.n)
    run.launch("clear_states", graph.n, state, graph.n)
    stacks = run.empty(graph.n + 1), run.empty(graph.n), run.empty(graph.n, np.int64)
    run.launch("search_plainly", 1, graph, numbered, plan.leans_upward, state, *stacks)
    return state


def _join_pieces(run: Run, piece: Array, exits: Array) -> None:
    sources, targets = pairs.split(run, exits)
    leaking = sets.of_ids(run, sources, piece.size)
    names = sets.members(run, leaking)
    run.launch("rank_exits", exits.size, sources, targets, exits.size, piece, leaking)
    between = csr.from_edges(run, names.size, (sources, targets))
    names = labels.look_up(run, _search_whole(run, between, Survey(), None, False), names)
    run.launch("rename_pieces", piece.size, piece, piece.size, leaking, names)


def _search_tiles(run: Run, graph: Csr, size: int) -> Array | None:
    """See kernels/host/tiles.cpp. Returns None if the tiles are too closely knit."""
    entries, piece, gave_up = sets.empty_bitmap(run, graph.n), run.empty(graph.n), run.counters()
    run.launch("mark_entries", graph.work, graph, size, entries)
    arguments = (graph, size, entries, _EXIT_SHARE, piece, run.counters(), gave_up)
    exits = pairs.gather(run, "search_tiles", graph.work, graph.n // _EXIT_SHARE, *arguments)
    if run.read_one(gave_up):
        return None
    if exits.size:
        _join_pieces(run, piece, exits)
    return piece


def path_search(
    run: Run, graph: Csr, plan: Survey, giant: Giant | None = None, numbered: bool = False
) -> Array:
    """For each vertex, the smallest of its SCC.

    If `numbered`, each gets instead its SCC's place in a reverse topological order.
    """
    run.report("depth-first")
    starts_afresh = giant is None or giant.joined.size * _GIANT_SHARE <= graph.n
    is_predictable = plan.is_regular or plan.is_one_way
    prefers_tiles = not is_predictable or thread_count() >= _THREADS_TO_BEAT_PLAIN
    names = None
    if starts_afresh and plan.tile_size and prefers_tiles and not numbered:
        names = _search_tiles(run, graph, plan.tile_size)
    if names is None and starts_afresh and is_predictable:
        names = _search_plainly(run, graph, plan, numbered)
    if names is None:
        names = _search_whole(run, graph, plan, giant, numbered)
    run.rounds += 1
    run.settle_rest("depth-first")
    return names
