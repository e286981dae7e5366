"""SciPy's .npz, and NumPy's .npy as a matrix or as a pair of CSR arrays. Nothing is unpickled."""

import io
import math
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._api.graph import Graph
from ..._api.matrices import edges_of, side_of
from ..archives import zip_members
from ..model import (
    ReadOptions,
    check_memory,
    check_vertex_count,
    from_offsets,
    from_positions,
    note_zeros,
    without_zeros,
)
from ..source import SAMPLE_BYTES, Source
from . import binary_csr

NPY_MARK = b"\x93NUMPY"


def array_of(source: Source) -> NDArray[Any]:
    """A view of the bytes, so that a header cannot make us allocate."""
    stream, formats = io.BytesIO(source.data[:SAMPLE_BYTES]), np.lib.format
    try:
        is_first = formats.read_magic(stream) == (1, 0)
        header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        shape, is_fortran, dtype = header(stream)
    except (ValueError, SyntaxError, TokenError) as error:
        raise source.error(f"its .npy header is damaged: {error}") from error
    if dtype.hasobject:
        raise source.error("it holds pickled Python objects, which are never loaded")
    needed, held = math.prod(shape) * dtype.itemsize, len(source.data) - stream.tell()
    if not 0 <= needed <= held:
        raise source.error(f"its header promises {needed:,} bytes of data, but it has {held:,}")
    return np.ndarray(shape, dtype, source.data, stream.tell(), order="F" if is_fortran else "C")


def _members(source: Source) -> dict[str, NDArray[Any]]:
    members = {name: found for name, found in zip_members(source).items() if name.endswith(".npy")}
    check_memory(source.name, "its arrays", sum(size for size, _ in members.values()))
    return {
        name.removesuffix(".npy"): array_of(Source(f"{source.name}, {name}", contents()))
        for name, (_, contents) in members.items()
    }


def _blocked_entries(layout: str, n: int, arrays: dict[str, Any]) -> tuple[Any, Any]:
    import scipy.sparse

    if layout == "dia":
        matrix = scipy.sparse.dia_array((arrays["data"], arrays["offsets"]), shape=(n, n))
    else:
        parts = (arrays["data"], arrays["indices"], arrays["indptr"])
        if parts[0].ndim != 3 or 0 in parts[0].shape[1:]:
            raise ValueError(f"its blocks have the shape {parts[0].shape[1:]}")
        matrix = scipy.sparse.bsr_array(parts, shape=(n, n))
    return edges_of(matrix)[1:3]


def _matrix_graph(name: str, arrays: dict[str, Any], options: ReadOptions) -> Graph:
    layout = arrays["format"].item()
    layout = layout.decode("ascii") if isinstance(layout, bytes) else layout
    n = side_of(tuple(arrays["shape"].tolist()))
    check_vertex_count(name, n)
    if layout in ("bsr", "dia"):
        return from_positions(options, *_blocked_entries(layout, n, arrays), n)
    if layout not in ("coo", "csr", "csc"):
        raise ValueError(f"unknown sparse format {layout!r}")
    if layout == "coo":
        ends = tuple(arrays["coords"]) if "coords" in arrays else (arrays["row"], arrays["col"])
    else:
        ends = (arrays["indptr"], arrays["indices"])
        if ends[0].shape != (n + 1,):
            raise ValueError(f"indptr has {ends[0].size} offsets, and {n} rows need {n + 1}")
    is_zero = arrays["data"] == 0
    if (arrays["data"] != 1).any():
        options.left_out.append("the matrix's values")
    if is_zero.shape != ends[1].shape:
        raise ValueError(f"it has {is_zero.size} values for {ends[1].size} entries")
    if layout != "coo":
        graph = from_offsets(options, *ends)
        if not options.drop_zeros:
            graph._edges.is_transposed = layout == "csc"
            note_zeros(name, options, int(np.count_nonzero(is_zero)))
            return graph
        ends = (np.repeat(np.arange(n), np.diff(ends[0].astype(np.int64))), ends[1])
    sources, targets = ends[::-1] if layout == "csc" else ends
    return from_positions(options, *without_zeros(name, options, is_zero, sources, targets), n)


def read_npz(source: Source, options: ReadOptions) -> Graph:
    arrays = _members(source)
    try:
        return _matrix_graph(source.name, arrays, options)
    except KeyError as error:
        cause = f"it has no array {error}, so it is not what scipy.sparse.save_npz writes"
        raise source.error(cause) from error


def read_dense(array: NDArray[Any], options: ReadOptions) -> Graph:
    _, sources, targets, n = edges_of(array)
    options.left_out.append("the matrix's values")
    return from_positions(options, sources, targets, n)


def read_pair(offsets: Source, targets: Source, options: ReadOptions) -> Graph:
    ids = array_of(targets) if targets.starts_with(NPY_MARK) else None
    if not offsets.starts_with(NPY_MARK):
        return from_offsets(options, *binary_csr.bare_arrays(offsets, targets, ids))
    if ids is None:
        raise targets.error(f"expected a .npy file, like {offsets.name}")
    return from_offsets(options, array_of(offsets), ids)
