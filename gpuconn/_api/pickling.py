"""What the pickles of the public classes share: a version, host arrays, and the device's name.

Version 1, which has no version in its state, is an instance's own attributes. Version 3 adds a
graph's list of edges.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from .._devices import CPU, Device, Run
from .._devices.choice import named
from .._primitives import validate
from .._primitives.adjacency import Adjacency, edge_list

State: TypeAlias = dict[str, Any]
T = TypeVar("T")

_VERSION = 3


def state_of(device: Device | None, **fields: Any) -> State:
    return {"version": _VERSION, "device": device and device.name, **fields}


def version_of(state: State) -> int:
    version = state.get("version", 1) if "_edges" not in state else 1  # A Graph may have any other.
    if version > _VERSION:
        raise ValueError(
            f"this pickle has format version {version}, and this gpuconn reads up to {_VERSION}; "
            "upgrade gpuconn"
        )
    return version


def restore(state: State, place: Callable[[Device], T]) -> T:
    """Run `place` on the GPU that held the object, else on the current one, else on the CPU."""
    if state["device"] != CPU.name:
        for name in (state["device"], "cuda"):
            with contextlib.suppress(RuntimeError, MemoryError):
                return place(named(name))
    return place(CPU)


def state_of_edges(edges: Adjacency) -> State:
    if edges.listed is not None:
        return {"src": edges.listed.sources, "dst": edges.listed.targets, "num_vertices": edges.n}
    offsets, targets, _ = edges.stored
    return {"indptr": offsets, "indices": targets, "is_transposed": edges.is_transposed}


def edges_of_state(state: State, version: int) -> Adjacency:
    """Checked, on the host."""
    with Run(CPU) as run:
        if "src" in state:
            n = state["num_vertices"]
            validate.same_length(state["src"], state["dst"])
            ends = validate.checked_ids(run, n, src=state["src"], dst=state["dst"])
            return Adjacency(edge_list(*ends), n)
        rows = validate.checked_csr(run, state["indptr"], state["indices"])
        edges = Adjacency.of_rows(rows, state["is_transposed"])
        return edges if version >= 3 else Adjacency.of_rows(edges.out_edges(run))
