"""Chooses the method for a spanning forest. Both give the same one."""

from ..._devices import Array, EdgeList, Run
from . import kruskal
from .boruvka import boruvka
from .order import SortedForest

# Borůvka's rounds are about three times the work of Kruskal's method, a third of which is serial.
_MIN_BORUVKA_THREADS = 12
_MIN_BORUVKA_EDGES = 1 << 18  # Fewer would not keep that many threads busy.


def spanning_forest(
    run: Run, edges: EdgeList, n: int, weights: Array, is_maximum: bool
) -> SortedForest:
    """`weights` is as `weights_of` takes it."""
    is_wide = run.device.threads >= _MIN_BORUVKA_THREADS and edges.m >= _MIN_BORUVKA_EDGES
    if run.device.is_gpu or is_wide or not 0 < edges.m <= kruskal.MAX_EDGES:
        run.plan = "boruvka, with sizes on the host" if run.device.is_gpu else "boruvka"
        return boruvka(run, edges, n, weights, is_maximum)
    run.plan = "kruskal"
    return kruskal.kruskal(run, edges, n, weights, is_maximum)
