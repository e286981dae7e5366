"""Real graphs in several orders, beside SciPy and igraph."""

import statistics
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse import csgraph

from gpuconn._cli.verify import canonical

from . import peers
from .report import Row, Settings, target
from .speed import OURS, against_igraph, gpu_times
from .timing import in_turn, real_matrices, require_equal, undirected

# Times faster than SciPy: on every graph and order, and as their geometric mean.
_TARGETS = {"strong": (1.1, 1.7), "ordered": (1, None), "weak": (3, 6.5)}
_MIN_REPEATS = 15  # These calls take milliseconds.


def shuffled(matrix: Any) -> Any:
    new_id = np.random.default_rng(1).permutation(matrix.shape[0]).astype(np.int32)
    entries = matrix.tocoo()
    ends = new_id[entries.row], new_id[entries.col]
    return scipy.sparse.csr_array((entries.data, ends), shape=matrix.shape)


def _orders(matrix: Any) -> Iterator[tuple[str, Any]]:
    yield "published", matrix
    yield "reversed", scipy.sparse.csr_array(matrix.T)
    yield "shuffled", shuffled(matrix)


def _against_scipy(name: str, order: str, matrix: Any, repeats: int) -> list[Row]:
    rows: dict[str, Row] = {}
    labels = {}
    for problem, (least, _) in _TARGETS.items():
        connection = "weak" if problem == "weak" else "strong"
        peer_call = partial(csgraph.connected_components, matrix, connection=connection)
        (found, (_, theirs)), (ours, peer) = in_turn(
            [partial(OURS[problem], matrix), peer_call], repeats
        )
        labels[connection] = canonical(theirs)
        answer = canonical(found) if problem == "ordered" else found
        require_equal(answer, labels[connection], f"{problem} of {name}, {order}")
        rows[problem] = {"graph": name, "order": order, "problem": problem}
        rows[problem] |= {"cpu ms": ours, "peer ms": peer, "ratio": peer / ours}
        rows[problem] |= target(peer / ours, least) | gpu_times(problem, matrix, found, repeats)
    for problem, times in peers.other_component_times(matrix, labels).items():
        rows[problem] |= times
    return list(rows.values())


def _summary(rows: list[Row]) -> Iterator[Row]:
    for problem, goals in _TARGETS.items():
        ratios = [row["ratio"] for row in rows if row["problem"] == problem]
        figures = {"least": min(ratios), "geometric mean": statistics.geometric_mean(ratios)}
        for (name, ratio), goal in zip(figures.items(), goals, strict=True):
            yield {"graph": name, "problem": problem, "ratio": ratio} | target(ratio, goal)


def run(settings: Settings) -> list[Row]:
    rows: list[Row] = []
    for name, published in real_matrices(settings):
        print(f"  {name}", file=sys.stderr, flush=True)
        for order, matrix in _orders(published):
            rows += _against_scipy(name, order, matrix, max(settings.repeats, _MIN_REPEATS))
        blocks = against_igraph(name, undirected(published), settings.repeats)
        rows += [row | {"order": "published"} for row in blocks]
    if not rows:
        print("real: skipped, since --graphs names no folder of graphs")
        return []
    return sorted([*rows, *_summary(rows)], key=lambda row: list(OURS).index(row["problem"]))
