"""SCC by iSpan (Ji, Liu and Huang, SC 2018): trim, take the giant, and search each piece."""

from ..._devices import Run
from ..._primitives import labels
from ..._primitives.adjacency import Adjacency
from .subgraphs import Decomposition, forward_backward
from .trim import trim


def take_giant(state: Decomposition) -> None:
    """Settle the SCC of the best-connected vertex. All that remains must be subgraph 0."""
    run, count = state.run, state.remaining.size
    if count == 0:
        return
    best = run.counters()
    run.launch(
        "find_max_degree_product", count, state.graph, state.reverse, state.remaining, count, best
    )
    pivot = run.read_one(best) & 0xFFFFFFFF
    reached = state.new_ids(1)
    state.bfs.advance_from(state.graph, state.reverse, pivot, 0, reached, count)
    state.bfs.advance_from(state.reverse, state.graph, pivot, reached, ~pivot, count)
    run.rounds += 1
    state.drop_settled("giant")


def split_weak_pieces(state: Decomposition) -> None:
    """Make each weakly connected piece of a subgraph a subgraph of its own."""
    run, graph, count = state.run, state.graph, state.remaining.size
    parent = labels.identity(run, graph.n)
    run.launch("unite_within_subgraphs", graph.work, graph, state.label, parent)
    run.launch("label_pieces", count, state.remaining, count, parent, state.label)
    state.id_count = graph.n


def ispan(run: Run, edges: Adjacency, seed: int) -> labels.Grouping:
    state = Decomposition(run, edges, seed)
    trim(state, largest=1)
    take_giant(state)
    trim(state, largest=3)
    # The paper splits and trims once. Doing so every round keeps a piece that falls apart into many
    # from costing a round for each.
    while state.remaining.size:
        split_weak_pieces(state)
        forward_backward(state)
        trim(state, largest=3)
    return state.finish()
