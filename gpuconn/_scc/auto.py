"""SCC by the best phase for what is left: the giant first, then each device's own finish."""

from .._devices import Array, Csr, Run
from .._ops import closure
from .._ops.labels import Grouping
from .giant import Giant, find_giant
from .path_search import SPARSE_DEGREE, path_search
from .remainder import Remainder, collapse_chains, hand_to_host, propagate_signatures, trim
from .survey import Survey, survey

_SMALL = 50_000  # Vertices plus edges. The giant's launches would outlast one search of these.


def _names_if_one_way(run: Run, graph: Csr, upward: bool, numbered: bool) -> Array | None:
    """The answer for a graph whose ids are in topological order, or the reverse; else None."""
    names, has_turn = run.empty(graph.n), run.counters()
    run.launch("name_if_one_way", graph.work, graph, upward, numbered, names, has_turn)
    if run.read_one(has_turn):
        return None
    run.rounds += 1
    run.settle_rest("ordered ids")
    return names


def _is_giant_worth_seeking(graph: Csr, plan: Survey) -> bool:
    if plan.is_regular and plan.is_local:  # A plain search then costs only a few sweeps.
        return False
    return graph.work > _SMALL and graph.m > SPARSE_DEGREE * graph.n


def finish_on_cpu(
    run: Run, graph: Csr, giant: Giant | None = None, numbered: bool = False
) -> Array:
    plan = survey(run, graph)
    names = _names_if_one_way(run, graph, plan.leans_upward, numbered) if plan.is_one_way else None
    if names is not None:
        return names
    if giant is None and _is_giant_worth_seeking(graph, plan):
        giant = find_giant(run, graph)
    if numbered and giant is not None and not giant.joined.is_complete:
        # How far the racing sweeps got varies from run to run, and the order should not follow it.
        giant = giant._replace(joined=closure.only(run, graph.n, giant.pivot))
    return path_search(run, graph, plan, giant, numbered)


def finish_on_gpu(run: Run, graph: Csr, giant: Giant, seed: int) -> Grouping:
    if giant.joined.is_complete:
        run.settle("giant", giant.joined.size)
    rest = Remainder(run, graph, giant)
    trim(rest)
    collapse_chains(rest)
    trim(rest)
    propagate_signatures(rest, seed)
    hand_to_host(rest)
    return rest.finish()


def auto(run: Run, graph: Csr, seed: int = 0, giant: Giant | None = None) -> Grouping:
    """`giant` is an earlier search to build on."""
    if run.device.is_gpu:
        return finish_on_gpu(run, graph, giant or find_giant(run, graph), seed)
    return Grouping(finish_on_cpu(run, graph, giant), is_smallest=True)
