"""The host loops of each problem. They choose between the devices once, at the top."""

from .._devices.pricing import Problem

_PRIMITIVES = ("primitives/labels.cu", "primitives/bitmaps.cu", "primitives/union_find.cu")
_SHARED = (*_PRIMITIVES, "operators/cuda/arrays.cu")
_LOOPS = ("scc/trees.cu", "primitives/closure.cu", "scc/signatures.cu")
_BLOCKS = Problem(5e7, ("bcc/skeleton.cu", "wcc/afforest.cu", "bcc/euler_tour.cu", *_SHARED))

# By the kind of connection, for the method "auto".
PROBLEMS = {
    "weak": Problem(3e8, ("wcc/afforest.cu", *_SHARED)),
    "strong": Problem(1e8, (*_LOOPS, "scc/shrink.cu", "scc/giant.cu", *_SHARED)),
    "biconnected": _BLOCKS,
    "two-edge": _BLOCKS,
}
