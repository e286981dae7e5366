"""SciPy's .npz, and NumPy's .npy as a matrix or as a pair of CSR arrays. Nothing is unpickled."""

import numpy as np

from ..._api.graph import Graph
from ..._api.matrices import side_of
from ..._devices import CPU, Array, Run
from ..._primitives import validate
from ..._sources.archives import zip_members
from ..._sources.memory import check_memory
from ..._sources.npy import NPY_MARK, array_of
from ..._sources.source import Source
from ..._tables.options import Reading
from . import binary_csr
from .building import check_shape, from_entries, from_offsets, note_zeros, without_zeros


def _members(source: Source) -> dict[str, Array]:
    members = {name: found for name, found in zip_members(source).items() if name.endswith(".npy")}
    check_memory(source.name, "its arrays", sum(size for size, _ in members.values()))
    return {
        name.removesuffix(".npy"): array_of(Source(f"{source.name}, {name}", contents()))
        for name, (_, contents) in members.items()
    }


def _blocked_entries(
    layout: str, shape: list[int], arrays: dict[str, Array]
) -> tuple[Array, Array]:
    """The zeros of these two layouts are padding."""
    import scipy.sparse

    if layout == "dia":
        matrix = scipy.sparse.dia_array((arrays["data"], arrays["offsets"]), shape=tuple(shape))
    else:
        parts = (arrays["data"], arrays["indices"], arrays["indptr"])
        if parts[0].ndim != 3 or 0 in parts[0].shape[1:]:
            raise ValueError(f"its blocks have the shape {parts[0].shape[1:]}")
        matrix = scipy.sparse.bsr_array(parts, shape=tuple(shape))
        matrix.copy().check_format()
    entries = matrix.tocoo()
    return entries.row[entries.data != 0], entries.col[entries.data != 0]


def _checked_entries(rows: Array, columns: Array, shape: list[int]) -> tuple[Array, Array]:
    """Once the two sides are one range of vertices, an id past its side would go unseen."""
    with Run(CPU) as run:
        given = zip(("rows", "columns"), (rows, columns), shape, strict=True)
        found = [
            validate.checked_ids(run, n, **{k: validate.integer_vector(v, k)})[0]
            for k, v, n in given
        ]
    return found[0], found[1]


def _matrix_graph(name: str, arrays: dict[str, Array], reading: Reading) -> Graph:
    layout, shape = arrays["format"].item(), arrays["shape"].tolist()
    layout = layout.decode("ascii") if isinstance(layout, bytes) else layout
    if len(shape) != 2:
        side_of(shape)
    check_shape(name, reading, *shape)
    if layout in ("bsr", "dia"):
        graph = from_entries(reading, *_blocked_entries(layout, shape, arrays), shape)
        graph._drop_list()
        return graph
    if layout not in ("coo", "csr", "csc"):
        raise ValueError(f"unknown sparse format {layout!r}")
    n = shape[layout == "csc"]
    if layout == "coo":
        ends = tuple(arrays["coords"]) if "coords" in arrays else (arrays["row"], arrays["col"])
    else:
        ends = (arrays["indptr"], arrays["indices"])
        if ends[0].shape != (n + 1,):
            raise ValueError(f"indptr has {ends[0].size} offsets, and {n} rows need {n + 1}")
    is_zero = arrays["data"] == 0
    if (arrays["data"] != 1).any():
        reading.left_out.append("the matrix's values")
    if is_zero.shape != ends[1].shape:
        raise ValueError(f"it has {is_zero.size} values for {ends[1].size} entries")
    if layout != "coo":
        # Empty rows make it square, so that its offsets are checked as any graph's are.
        offsets = np.pad(ends[0], (0, max(shape) - n), "edge") if n < max(shape) else ends[0]
        graph = from_offsets(reading, offsets, ends[1])
        if not reading.options.drop_zeros and not reading.options.bipartite:
            graph._edges.is_transposed = layout == "csc"
            note_zeros(name, reading, int(np.count_nonzero(is_zero)))
            return graph
        ends = (np.repeat(np.arange(n), np.diff(ends[0].astype(np.int64))), ends[1])
    rows, columns = ends[::-1] if layout == "csc" else ends
    if reading.options.bipartite:
        rows, columns = _checked_entries(rows, columns, shape)
    return from_entries(reading, *without_zeros(name, reading, is_zero, rows, columns), shape)


def read_npz(source: Source, reading: Reading) -> Graph:
    arrays = _members(source)
    try:
        return _matrix_graph(source.name, arrays, reading)
    except KeyError as error:
        cause = f"it has no array {error}, so it is not what scipy.sparse.save_npz writes"
        raise source.error(cause) from error


def read_dense(source: Source, array: Array, reading: Reading) -> Graph:
    if array.ndim != 2 or array.dtype.kind not in "biufc":
        raise source.error(f"an array of {array.dtype} in the shape {array.shape} is no matrix")
    check_shape(source.name, reading, *array.shape)
    reading.left_out.append("the matrix's values")
    rows, columns = np.nonzero(array)
    return from_entries(reading, rows, columns, array.shape)


def read_pair(offsets: Source, targets: Source, reading: Reading) -> Graph:
    ids = array_of(targets) if targets.starts_with(NPY_MARK) else None
    if not offsets.starts_with(NPY_MARK):
        return from_offsets(reading, *binary_csr.bare_arrays(offsets, targets, ids))
    if ids is None:
        raise targets.error(f"expected a .npy file, like {offsets.name}")
    return from_offsets(reading, array_of(offsets), ids)
