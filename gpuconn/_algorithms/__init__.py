"""The host loops of each problem. They choose between the devices once, at the top."""

from .._devices.pricing import Problem

_PRIMITIVES = ("primitives/labels.cu", "primitives/bitmaps.cu", "primitives/union_find.cu")
_SHARED = (*_PRIMITIVES, "operators/cuda/arrays.cu")
_STRONG = (
    ("scc/giant.cu", "scc/shrink.cu"),
    ("scc/trees.cu",),
    ("primitives/closure.cu",),
    _SHARED,
    ("scc/signatures.cu",),
)
_BLOCKS = Problem(
    5e7, (("bcc/skeleton.cu",), _SHARED, ("wcc/afforest.cu",), ("bcc/euler_tour.cu",))
)

# By the kind of connection or question, for the method "auto".
PROBLEMS = {
    "weak": Problem(3e8, (_SHARED, ("wcc/afforest.cu",))),
    "strong": Problem(1e8, _STRONG),
    "biconnected": _BLOCKS,
    "two-edge": _BLOCKS,
    "outages": _BLOCKS._replace(units=(*_BLOCKS.units, ("bcc/outages.cu",))),
    "path": Problem(3e8, (_SHARED, ("scc/cycle_search.cu",), ("scc/cycle_paths.cu",))),
    "cycles": Problem(1e8, (*_STRONG, ("scc/cycle_search.cu",), ("scc/cycle_paths.cu",))),
    "order": Problem(1e8, (_SHARED, ("scc/order.cu",))),
    "reach": Problem(3e8, (_SHARED, ("primitives/closure.cu",), ("primitives/reachability.cu",))),
    "forest": Problem(5e7, (_SHARED, ("forest/boruvka.cu",), ("forest/lists.cu",))),
    "pieces": Problem(3e8, (_SHARED, ("primitives/sorting.cu", "pieces/pieces.cu"))),
}
NUMBERED_PROBLEMS = ("forest", "pieces", "outages")  # Their answers speak of edges by number.


def takes_list(problem: str) -> bool:
    """Whether it can be solved from a list of edges, with no rows built."""
    return problem == "weak" or problem in NUMBERED_PROBLEMS
