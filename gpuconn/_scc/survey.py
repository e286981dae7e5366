"""What a sample of the edges says about the order of the ids, for the CPU's finish to plan by."""

from typing import NamedTuple

from .._devices import Csr, Run

_SAMPLES = 512
_NEAR = 32768  # The rows and states of this many vertices fit a core's cache.
_TILE_BITS = range(14, 30)  # Smaller tiles are no faster, and larger ones leave no bit for a flag.
_LEAVING_SHARE = 25  # At most one edge in this many may leave its tile.
_FAR_SHARE = 50  # At most one edge in this many may lead far in a local graph.
_TURNING_SHARE = 100  # At most one edge in this many may go against the lean of a one-way graph.
_ODD_SHARE = 10  # At most one row in this many may break the pattern of a regular graph.


class Survey(NamedTuple):
    # Roots are taken against the lean of the edges, so that in a graph which is nearly in
    # topological order a vertex finds its successors done.
    leans_upward: bool = False
    is_local: bool = False
    is_scattered: bool = False
    is_one_way: bool = False
    is_regular: bool = False
    tile_size: int | None = None


def survey(run: Run, graph: Csr) -> Survey:
    if graph.work <= _NEAR:
        return Survey()
    tallies = run.counters(4 + 31)
    run.launch("survey_rows", 1, graph, _SAMPLES, _NEAR, tallies[:4], tallies[4:])
    upward, downward, far, alike, *by_bit = run.read(tallies)
    sampled = sum(by_bit)
    sizes = (1 << k for k in _TILE_BITS if sum(by_bit[k:]) * _LEAVING_SHARE <= sampled)
    size = next(sizes, graph.n)
    # Where most edges lean one way, most vertices are small SCCs on paths from tile to tile.
    has_tiles = 2 * size <= graph.n and 2 * abs(upward - downward) < sampled
    return Survey(
        leans_upward=upward > downward,
        is_local=far * _FAR_SHARE <= sampled,
        is_scattered=2 * far > sampled,
        is_one_way=min(upward, downward) * _TURNING_SHARE <= upward + downward,
        is_regular=(_SAMPLES - alike) * _ODD_SHARE <= _SAMPLES,
        tile_size=size if has_tiles else None,
    )
