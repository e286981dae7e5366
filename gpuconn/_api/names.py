"""Takes in columns of vertex names, integers or text, and numbers them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._devices import CPU, Array, Run
from .._devices.arrays import as_array, common_device, device_of, is_on_gpu, move
from .._primitives import ascending, bitmaps, labels, text, validate

_TOP_BIT = np.int64(-(2**63))


def _place(name: str, position: int) -> str:
    return f"{name}[{position}] (row {position + 1})"


def _null(name: str, position: int) -> ValueError:
    return ValueError(f"{_place(name, position)} is null; drop or fill the rows without an id")


def inexact_float(values: Array) -> tuple[int, str | None] | None:
    """Floats are ids only while they are whole, and small enough to be exact.

    Gives the first that is not, and what is wrong with it: None for NaN, which stands for a null.
    """
    exact_bits = np.finfo(values.dtype).nmant + 1
    with np.errstate(invalid="ignore"):
        is_bad = ~(abs(values) < 2.0**exact_bits) | (values % 1 != 0)
    if not is_bad.any():
        return None
    position = int(is_bad.argmax())
    value = float(values[position])
    rule = f"a float id must be a whole number below 2^{exact_bits}; pass integers or strings"
    return position, None if np.isnan(value) else f"is {value!r}, but {rule}"


def _from_floats(values: Array, name: str) -> Array:
    if (fault := inexact_float(values)) is None:
        return values.astype(np.int64)
    position, cause = fault
    raise ValueError(f"{_place(name, position)} {cause}") if cause else _null(name, position)


def _to_arrow(values: Any, name: str) -> Any:
    import pyarrow as pa

    if isinstance(values, (pa.Array, pa.ChunkedArray)):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "UST":
        values = values.astype(object)  # Arrow would cut a NumPy string at its first NUL.
    try:
        try:
            return pa.array(values, from_pandas=True)
        except OverflowError:
            return pa.array(values, pa.uint64(), from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, UnicodeError) as error:
        raise TypeError(f"{name} must hold only 64-bit integers or only text: {error}") from error


def _from_arrow(values: Any, name: str) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if values.null_count:
        raise _null(name, pc.index(values.is_null(), True).as_py())
    if len(values) == 0:
        return np.empty(0, np.int64)
    if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
        return as_column(values.to_numpy(), name)
    if not any(kind in str(values.type).split("<")[0] for kind in ("string", "binary")):
        raise TypeError(f"{name} must hold integers or text, not {values.type}")
    try:
        strings = values.cast(pa.large_string())
    except pa.ArrowException as error:
        raise ValueError(f"{name} holds bytes that are not UTF-8 text") from error
    return strings if isinstance(strings, pa.ChunkedArray) else pa.chunked_array([strings])


def as_column(values: Any, name: str) -> Any:
    """An integer array on its own device, or a chunked Arrow array of text."""
    if isinstance(values, (str, bytes)) or getattr(values, "ndim", 1) != 1:
        raise ValueError(f"{name} must be a one-dimensional column of names")
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise _null(name, int(np.argmax(values.mask)))
    dtype = getattr(values, "dtype", None)
    is_plain = isinstance(dtype, np.dtype) and dtype.kind in "iuf"
    is_tensor = hasattr(values, "__dlpack__") and not hasattr(values, "null_count")
    if not (is_plain or is_on_gpu(values) or (is_tensor and not isinstance(dtype, np.dtype))):
        return _from_arrow(_to_arrow(values, name), name)
    array = as_array(values)
    with device_of(array).activate():
        numbers = _from_floats(array, name) if array.dtype.kind == "f" else array
        return validate.integer_vector(numbers, name)


def of_labels(labels: list[Any]) -> NDArray[Any]:
    """Integers if they all are such, and otherwise as they are."""
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        return np.array(labels, np.int64)
    return np.fromiter(labels, object, len(labels))


def is_text(column: Any) -> bool:
    return hasattr(column, "chunks")


def _number_text(columns: list[Any]) -> tuple[list[Array], NDArray[Any]]:
    with Run(CPU) as run:
        chunks = (map(text.from_arrow, column.chunks if len(column) else []) for column in columns)
        ids, names = ascending.number_text(run, *chunks)
    return ids, text.to_arrow(names).to_numpy(zero_copy_only=False)


def _number_integers(run: Run, columns: list[Array]) -> tuple[list[Array], Array]:
    signed = [validate.as_dtype(run, column, np.int64) for column in columns]
    wrapped = {
        column.dtype.kind
        for column, values in zip(columns, signed, strict=True)
        if values.size and any(c.dtype == np.uint64 for c in columns) and int(values.min()) < 0
    }
    if "u" not in wrapped:
        return ascending.number_names(run, *signed)
    if "i" in wrapped:
        raise ValueError("the names hold both negative values and values of 2^63 or more")
    ids, names = ascending.number_names(run, *(values ^ _TOP_BIT for values in signed))
    return ids, (names ^ _TOP_BIT).view(np.uint64)


def select(run: Run, names: Array, ids: Array) -> Array:
    return names[run.fetch(ids) if isinstance(names, np.ndarray) else ids]


class NameColumns:
    """The two ends of the edges, and perhaps a table of all the vertices."""

    def __init__(self, src: Any, dst: Any, vertices: Any = None) -> None:
        given = {"src": src, "dst": dst} | ({} if vertices is None else {"vertices": vertices})
        self._columns = {name: as_column(values, name) for name, values in given.items()}
        validate.same_length(self._columns["src"], self._columns["dst"])
        self.edge_count = len(self._columns["src"])
        kinds = {name: is_text(column) for name, column in self._columns.items() if len(column)}
        self._is_text = any(kinds.values())
        if self._is_text and not all(kinds.values()):
            numeric = " and ".join(name for name, is_textual in kinds.items() if not is_textual)
            held = ", ".join(f"{n} {'text' if t else 'numbers'}" for n, t in kinds.items())
            raise TypeError(
                f"names must be all text or all numbers, but they are: {held}; "
                f"convert {numeric} to text, as with astype(str)"
            )
        self.home = CPU if self._is_text else common_device(**self._columns)

    def number(self, run: Run) -> tuple[Array, Array, Array]:
        """The ends of the edges as positions in the names, and the names."""
        columns = list(self._columns.values())
        if self._is_text:
            host_ids, names = _number_text(columns)
            ids = [move(column, run.device) for column in host_ids]
        else:
            ids, names = _number_integers(run, [move(column, run.device) for column in columns])
        if len(ids) == 2:
            return ids[0], ids[1], names
        return _in_table_order(run, ids[0], ids[1], ids[2], names)


def _in_table_order(
    run: Run, sources: Array, targets: Array, table: Array, names: Array
) -> tuple[Array, Array, Array]:
    first_row = labels.first_positions(run, table, names.size)
    listed = labels.leaders_of(run, labels.gather(run, table, first_row))
    ends = []
    for name, ids in (("src", sources), ("dst", targets)):
        rows, fault = labels.gather(run, ids, first_row), run.counters()
        run.launch("find_bad_id", rows.size, rows, rows.size, table.size, fault)
        if (position := rows.size - run.read_one(fault)) < rows.size:
            (missing,) = select(run, names, ids[position : position + 1]).tolist()
            raise ValueError(f"{_place(name, position)} is {missing!r}, which is not in vertices")
        run.launch("replace_by_rank", rows.size, rows, rows.size, listed)
        ends.append(rows)
    return (
        ends[0],
        ends[1],
        select(run, names, labels.gather(run, bitmaps.members(run, listed), table)),
    )
