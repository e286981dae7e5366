"""The host loops of each problem. They choose between the devices once, at the top."""

_PRIMITIVES = ("primitives/labels.cu", "primitives/bitmaps.cu", "primitives/union_find.cu")
_SHARED = (*_PRIMITIVES, "operators/cuda/arrays.cu")
_BLOCKS = ("bcc/skeleton.cu", "wcc/afforest.cu", "bcc/euler_tour.cu", *_SHARED)
_STRONG = ("scc/shrink.cu", "scc/giant.cu", "primitives/pull_backward.cu", "scc/signatures.cu")

# What `auto` needs on a GPU for each kind of connection, with the slowest to compile first.
KERNEL_FILES = {
    "weak": ("wcc/afforest.cu", *_SHARED),
    "strong": (*_STRONG, *_SHARED),
    "biconnected": _BLOCKS,
    "two-edge": _BLOCKS,
}
