"""The vertices that some sources lead to."""

from .._devices import CPU, Array, Csr, Run
from .._devices.arrays import move
from .._primitives import bitmaps, closure, csr, frontiers, labels, reachability
from .wcc.auto import components

# A GPU's level costs about what the host spends on a hundred vertices.
GPU_PATIENCE = closure.Patience(max_levels=2**31, min_levels=500, min_rate=100)
_THIN_FRACTION = 1 / 64  # Of the vertices. Thinner levels are quicker in a queue than in bitmaps.
_CPU_PATIENCE = closure.Patience(max_levels=500)


def _finish_by_queue(run: Run, graph: Csr, reached: Array) -> Array:
    run.launch_serial("reach_by_queue", graph, reached, run.empty(graph.n + 1))
    return reached


def along_edges(run: Run, graph: Csr, sources: Array) -> Array:
    """In ascending order. A search that turns out to be deep is finished by the host's queue."""
    reached, queues = bitmaps.empty_bitmap(run, graph.n), frontiers.for_graph(run, graph)
    run.launch("start_from_sources", sources.size, sources, sources.size, queues, reached)
    if not run.device.is_gpu:
        if not reachability.forward(
            run, "search", graph, queues, _CPU_PATIENCE, reached, _THIN_FRACTION
        ).is_complete:
            _finish_by_queue(run, graph, reached)
    elif not closure.by_levels(run, "search", graph, queues, GPU_PATIENCE, reached).is_complete:
        run.hand_to_host()
        with Run(CPU) as host:
            reached = _finish_by_queue(host, csr.fetched(run, graph), run.fetch(reached))
        reached = move(reached, run.device)
    return bitmaps.members(run, bitmaps.ranked(run, reached))


def in_components(run: Run, graph: Csr, sources: Array) -> Array:
    """The same if direction is ignored, by union-find, for which depth does not matter."""
    leader = components(run, graph).leader
    chosen = bitmaps.of_ids(run, labels.gather(run, sources, leader), graph.n)
    return bitmaps.members(
        run, bitmaps.mark(run, "mark_members_of", graph.n, leader, graph.n, chosen.bits)
    )
