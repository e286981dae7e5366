"""SciPy's .npz, and NumPy's .npy as edges or as a pair of CSR arrays. Nothing is unpickled."""

import io
import math
import zipfile
import zlib
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._api.graph import Graph
from .._api.matrices import edges_of, side_of
from . import binary_csr
from .columns import choose_ends
from .model import (
    ReadOptions,
    check_memory,
    check_vertex_count,
    from_columns,
    from_offsets,
    from_positions,
    note_zeros,
    without_zeros,
)
from .source import SAMPLE_BYTES, Source

NPY_MARK = b"\x93NUMPY"
ZIP_MARK = b"PK\x03\x04"


def _array(source: Source) -> NDArray[Any]:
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
    stream: Any = io.BytesIO(source.data)
    try:
        with zipfile.ZipFile(stream) as archive:
            entries = [entry for entry in archive.infolist() if entry.filename.endswith(".npy")]
            check_memory(source.name, "its arrays", sum(entry.file_size for entry in entries))
            contents = {entry.filename: archive.read(entry) for entry in entries}
    except (zipfile.BadZipFile, EOFError, zlib.error, RuntimeError, OSError) as error:
        raise source.error(f"the zip archive is truncated or corrupt: {error}") from error
    return {
        name.removesuffix(".npy"): _array(Source(f"{source.name}, {name}", data))
        for name, data in contents.items()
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


def read_npy(source: Source, options: ReadOptions) -> Graph:
    array = _array(source)
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        columns = [array[name] for name in names]
    elif array.ndim == 2 and array.shape[1] == 2:
        names, columns = ["source", "target"], list(array.T)
    else:
        raise source.error(
            f"an array of shape {array.shape} is no list of edges, which has two columns; "
            "for CSR, give the file of offsets and then the file of targets"
        )
    first, second = choose_ends(source.name, options, names, range(len(names)))
    return from_columns(source.name, options, columns[first], columns[second])


def read_pair(offsets: Source, targets: Source, options: ReadOptions) -> Graph:
    ids = _array(targets) if targets.starts_with(NPY_MARK) else None
    if not offsets.starts_with(NPY_MARK):
        return from_offsets(options, *binary_csr.bare_arrays(offsets, targets, ids))
    if ids is None:
        raise targets.error(f"expected a .npy file, like {offsets.name}")
    return from_offsets(options, _array(offsets), ids)
