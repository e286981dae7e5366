"""Binary CSR files. None has a signature, so each is known by a header that gives its size."""

import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._api.graph import Graph
from ..model import ReadOptions, check_vertex_count, each_edge_once, from_offsets, from_positions
from ..source import Source


class Layout(NamedTuple):
    """What a header claims. Places are in bytes."""

    n: int
    m: int
    sizes: tuple[int, ...]  # The file sizes that would fit, least first.
    offset_type: str
    offsets_at: int
    targets_at: int
    has_first_offset: bool = True
    stride: int = 1
    is_symmetric: bool = False
    has_weights: bool = False


def _ecl(data: Any) -> Layout | None:
    n, m = struct.unpack_from("<ii", data)
    size = 12 + 4 * n + 4 * m
    layout = Layout(n, m, (size, size + 4 * m), "<i4", 8, 12 + 4 * n)
    return layout._replace(has_weights=len(data) > size)


def _gap(data: Any) -> Layout | None:
    directed, m, n = struct.unpack_from("<Bqq", data)
    sizes = tuple(17 + (1 + directed) * (8 * (n + 1) + width * m) for width in (4, 8))
    stride = 2 if len(data) > sizes[0] else 1  # A weight follows each target in a .wsg file.
    layout = Layout(n, m, sizes, "<i8", 17, 25 + 8 * n, stride=stride, is_symmetric=not directed)
    return layout._replace(has_weights=stride > 1) if directed <= 1 else None


def _galois(data: Any) -> Layout | None:
    version, edge_bytes, n, m = struct.unpack_from("<4Q", data)
    size = 32 + 8 * n + 4 * (m + m % 2) + edge_bytes * m
    sizes = (size - 4 * (m % 2), size) if edge_bytes == 0 else (size,)
    layout = Layout(n, m, sizes, "<u8", 32, 32 + 8 * n, False, has_weights=edge_bytes > 0)
    return layout if version == 1 else None


def _gbbs(data: Any) -> Layout | None:
    n, m, stated = struct.unpack_from("<3Q", data)
    size = 32 + 8 * n + 4 * m
    return (
        Layout(n, m, (size, 2 * size), "<u8", 24, 32 + 8 * n)
        if stated in (size, 2 * size)
        else None
    )


LAYOUTS: dict[str, Callable[[Any], Layout | None]] = {
    "gbbs": _gbbs,
    "galois": _galois,
    "gap": _gap,
    "ecl": _ecl,
}
_SUFFIXES = {".bin": "gbbs", ".gr": "galois", ".sg": "gap", ".wsg": "gap", ".egr": "ecl"}


def _layout(source: Source, kind: str) -> Layout | None:
    try:
        layout = LAYOUTS[kind](source.data)
    except struct.error:
        return None
    return layout if layout and min(layout.n, layout.m) >= 0 else None


def recognise(source: Source) -> str | None:
    for kind in LAYOUTS:
        if (layout := _layout(source, kind)) and len(source.data) in layout.sizes:
            return kind
    return None


def suspect(source: Source) -> str | None:
    """What a binary file that fits no format was probably meant to be."""
    marked = (kind for kind in ("gbbs", "galois") if _layout(source, kind))
    return next(marked, _SUFFIXES.get(source.suffix))


def read(kind: str, source: Source, options: ReadOptions) -> Graph:
    layout, size = _layout(source, kind), len(source.data)
    if layout is None:
        raise source.error(f"its {size:,} bytes do not begin with a whole {kind} header")
    if size not in layout.sizes:
        raise source.error(
            f"the {kind} header promises {layout.n:,} vertices and {layout.m:,} edges, which take "
            f"{layout.sizes[0]:,} bytes, but the file has {size:,}; is it truncated?"
        )
    check_vertex_count(source.name, layout.n)
    if layout.has_weights:
        options.left_out.append("the weights")
    count = layout.n + layout.has_first_offset
    offsets = np.frombuffer(source.data, layout.offset_type, count, layout.offsets_at)
    if not layout.has_first_offset:
        offsets = np.concatenate([np.zeros(1, offsets.dtype), offsets])
    targets = np.frombuffer(source.data, "<i4", layout.m * layout.stride, layout.targets_at)
    graph = from_offsets(options, offsets, targets[:: layout.stride], not layout.is_symmetric)
    if layout.is_symmetric and options.multigraph:  # Its two directions are one edge, not two.
        sources = np.repeat(np.arange(layout.n), np.diff(offsets))
        if halved := each_edge_once(sources, targets[:: layout.stride]):
            return from_positions(options, *halved, layout.n, directed=False)
    return graph


def bare_arrays(
    offsets: Source, targets: Source, targets_array: NDArray[Any] | None
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Two files with no headers. The last offset and the sizes give the widths."""
    for width in (8, 4):
        if len(offsets.data) and len(offsets.data) % width == 0:
            values = np.frombuffer(offsets.data, f"<i{width}")
            if targets_array is not None and values[-1] == targets_array.size:
                return values, targets_array
            if (
                targets_array is None
                and (ids := bare_targets(targets, int(values[-1]))) is not None
            ):
                return values, ids
    raise offsets.error(
        f"its last offset, at 32 or 64 bits, does not fit the size of {targets.name}"
    )


def bare_targets(source: Source, count: int) -> NDArray[Any] | None:
    width = next((width for width in (4, 8) if count * width == len(source.data)), None)
    return None if width is None else np.frombuffer(source.data, f"<i{width}")
