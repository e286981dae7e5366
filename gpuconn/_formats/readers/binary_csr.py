"""Binary CSR: a header and two arrays in one file, or the bare arrays in two."""

import numpy as np

from ..._api.graph import Graph
from ..._devices import Array
from ..._sources.csr_headers import header_of
from ..._sources.memory import check_vertex_count
from ..._sources.source import Source
from ..._tables.lookalikes.metis import each_edge_once
from ..._tables.options import Reading
from .building import from_offsets, from_positions


def read(kind: str, source: Source, reading: Reading) -> Graph:
    header, size = header_of(source, kind), len(source.data)
    if header is None:
        raise source.error(f"its {size:,} bytes do not begin with a whole {kind} header")
    if size not in header.sizes:
        raise source.error(
            f"the {kind} header promises {header.n:,} vertices and {header.m:,} edges, which take "
            f"{header.sizes[0]:,} bytes, but the file has {size:,}; is it truncated?"
        )
    check_vertex_count(source.name, header.n)
    if header.has_weights:
        reading.left_out.append("the weights")
    count = header.n + header.has_first_offset
    offsets = np.frombuffer(source.data, header.offset_type, count, header.offsets_at)
    if not header.has_first_offset:
        offsets = np.concatenate([np.zeros(1, offsets.dtype), offsets])
    targets = np.frombuffer(source.data, "<i4", header.m * header.stride, header.targets_at)
    graph = from_offsets(reading, offsets, targets[:: header.stride], not header.is_symmetric)
    # Its two directions are one edge, not two.
    if header.is_symmetric and reading.options.multigraph:
        sources = np.repeat(np.arange(header.n), np.diff(offsets))
        if halved := each_edge_once(sources, targets[:: header.stride]):
            return from_positions(reading, *halved, header.n, directed=False)
    return graph


def bare_arrays(
    offsets: Source, targets: Source, targets_array: Array | None
) -> tuple[Array, Array]:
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


def bare_targets(source: Source, count: int) -> Array | None:
    width = next((width for width in (4, 8) if count * width == len(source.data)), None)
    return None if width is None else np.frombuffer(source.data, f"<i{width}")
