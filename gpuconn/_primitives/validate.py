"""Checks users' ids and offsets on their device, before any kernel reads through them."""

import operator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._devices import CPU, MAX_VERTICES, Array, Csr, Run
from .._devices.arrays import as_array, device_of, move


def whole_number(value: Any, name: str, most: int | None = None, least: int = 0) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if number < least or (most is not None and number > most):
        allowed = f"{least} or more" if most is None else f"from {least} to {most:,}"
        raise ValueError(f"{name} must be {allowed}, not {number:,}")
    return number


def index_below(value: Any, name: str, count: int, plural: str) -> int:
    number = whole_number(value, name)
    if number >= count:
        raise ValueError(f"{name} {number} is out of range: there are {count:,} {plural}")
    return number


def integer_vector(value: Any, name: str) -> Array:
    """`value` as a one-dimensional integer array, on the device where it lies."""
    if hasattr(value, "mask") and np.ma.is_masked(value):
        raise ValueError(f"{name}[{int(np.argmax(value.mask))}] is masked")
    array = as_array(value)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but its shape is {array.shape}")
    if array.dtype.kind in "iu":
        return array
    if array.size == 0:
        return array.astype(np.int32)
    raise TypeError(
        f"{name} must hold integers, not {array.dtype}; Graph.from_named_edges takes other ids"
    )


def real_vector(value: Any, name: str, count: int, plural: str) -> Array:
    """`value` as an array of one number for each of `count` things, on the device where it lies."""
    if hasattr(value, "mask") and np.ma.is_masked(value):
        raise ValueError(f"{name}[{int(np.argmax(value.mask))}] is masked")
    try:
        array = as_array(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a vector of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but its shape is {array.shape}")
    if array.size != count:
        raise ValueError(f"{name} has {array.size:,} values, and there are {count:,} {plural}")
    return array


def same_length(sources: Any, targets: Any) -> None:
    if len(sources) != len(targets):
        raise ValueError(
            f"src and dst must have the same length, not {len(sources):,} and {len(targets):,}"
        )


def as_dtype(run: Run, array: Array, dtype: DTypeLike) -> Array:
    """The array as a kernel can read it, copied only if it must be."""
    flags = array.flags
    if flags.c_contiguous and getattr(flags, "aligned", True):
        if array.dtype == dtype:
            return array
        is_widening = array.dtype == np.int32 and np.dtype(dtype) == np.int64
        if is_widening and array.size > run.device.min_parallel_items:
            wide = run.empty(array.size, dtype)
            run.launch("widen_ids", array.size, array, array.size, wide)
            return wide
    return run.convert(array, dtype)


def _narrow(run: Run, ids: Array) -> Array:
    """int32 ids on the run's device, in which every value that did not fit is negative."""
    if ids.dtype.itemsize <= 4:
        return as_dtype(run, move(ids, run.device), np.int32)
    if not device_of(ids).is_gpu:
        run.launches += 1
        return run.device.narrow_from_host(ids)
    ids = move(ids, run.device)
    narrow = run.empty(ids.size)
    run.launch("narrow_ids", ids.size, as_dtype(run, ids, np.int64), ids.size, narrow)
    return narrow


def _bad_id(name: str, given: Array, fault: int, n: int | None, start: int = 0) -> ValueError:
    position = given.size - fault
    value = move(given[position : position + 1], CPU)[0]
    if n is None:
        rule = f"ids run from 0 to {MAX_VERTICES - 1:,}; Graph.from_named_edges takes any others"
    else:
        rule = f"there are {n:,} vertices, numbered from 0"
    return ValueError(f"{name}[{start + position}] = {value} is out of range: {rule}")


def checked_ids(run: Run, n: int | None, start: int = 0, **given: Array) -> list[Array]:
    """Each vector as int32 on the run's device, with every id below n, if that is given.

    `start` is where the vectors begin in the caller's own, for the message.
    """
    faults = run.counters(len(given))
    narrow = [_narrow(run, ids) for ids in given.values()]
    for i, ids in enumerate(narrow):
        limit = MAX_VERTICES if n is None else n
        run.launch("find_bad_id", ids.size, ids, ids.size, limit, faults[i : i + 1])
    for (name, ids), fault in zip(given.items(), run.read(faults), strict=True):
        if fault:
            raise _bad_id(name, ids, fault, n, start)
    return narrow


def _bad_offset(run: Run, indptr: Array, position: int, edge_count: int) -> ValueError:
    values = run.read(indptr[max(position - 1, 0) : position + 1])
    if position == 0 and values[0] != 0:
        return ValueError(f"indptr must start at 0, not {values[0]}")
    if values[-1] < values[0]:
        return ValueError(
            f"indptr must not decrease, but indptr[{position}] = {values[1]} follows {values[0]}"
        )
    return ValueError(
        f"indptr must end at the length of indices, {edge_count}, "
        f"but indptr[{position}] = {values[-1]}"
    )


def checked_csr(run: Run, indptr: Array, indices: Array) -> Csr:
    if indptr.size == 0:
        raise ValueError("indptr is empty; a graph of n vertices has n + 1 offsets")
    n = whole_number(indptr.size - 1, "the number of vertices", MAX_VERTICES)
    indptr = move(indptr, run.device)
    graph = Csr(as_dtype(run, indptr, np.int64), _narrow(run, indices), n)
    faults = run.counters(2)
    run.launch("find_csr_faults", graph.work, graph, graph.m, faults)
    bad_offset, bad_id = run.read(faults)
    if bad_offset:
        raise _bad_offset(run, indptr, n + 1 - bad_offset, graph.m)
    if bad_id:
        raise _bad_id("indices", indices, bad_id, n)
    return graph


def check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"unknown {name} {value!r}; use one of {', '.join(map(repr, choices))}")


def position(value: Any, name: str, n: int) -> int:
    """One vertex, as an integer or an array of one."""
    given = as_array(value)
    if given.dtype.kind in "USO":
        raise TypeError(
            f"{name} must be a position, not {value!r}; Graph.positions_of turns names into "
            "positions"
        )
    if given.size != 1 or given.dtype.kind not in "iu":
        raise TypeError(f"{name} must be the position of one vertex, not {value!r}")
    if not 0 <= (found := int(given.item())) < n:
        raise ValueError(f"{name} is {found}, which is no vertex: there are {n:,}")
    return found
