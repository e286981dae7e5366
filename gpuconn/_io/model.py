"""What every reader is given, and what it gives back."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._api.graph import Graph
from .._devices import MAX_VERTICES
from .._devices.arrays import move

BYTES_PER_VERTEX = 48  # What reading a graph and decomposing it take for a vertex, at the least.


class FileError(ValueError):
    """A fault in a file, with the file and the place in front of it."""

    def __init__(self, name: str, cause: str, line: int | None = None) -> None:
        super().__init__(f"{name}: {cause}" if line is None else f"{name}, line {line}: {cause}")

    def __reduce__(self) -> tuple[Any, ...]:
        return ValueError, self.args


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `gpuconn.read`, and where to say what was assumed."""

    note: Callable[[str], None]
    format: str | None = None
    source: str | int | None = None
    target: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    directed: bool = True
    multigraph: bool = False
    num_vertices: int | None = None
    drop_zeros: bool = False
    device: str | None = None

    @property
    def describe_table(self) -> bool:
        return any(v is not None for v in (self.source, self.target, self.header, self.delimiter))


def machine_memory() -> int:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def check_memory(name: str, claim: str, needed: int, line: int | None = None) -> None:
    if needed > (memory := machine_memory()):
        raise FileError(
            name,
            f"{claim} would need {needed / 2**30:,.1f} GiB, "
            f"and this machine has {memory / 2**30:,.1f} GiB",
            line,
        )


def check_vertex_count(name: str, n: int, line: int | None = None) -> None:
    """Refuse a claim that cannot be met, before anything is allocated for it."""
    if not 0 <= n <= MAX_VERTICES:
        raise FileError(name, f"{n:,} vertices are claimed; the limit is {MAX_VERTICES:,}", line)
    check_memory(name, f"the {n:,} vertices that are claimed", n * BYTES_PER_VERTEX, line)


def from_positions(
    options: ReadOptions, sources: Any, targets: Any, n: int, base: int = 0, directed: bool = True
) -> Graph:
    """The graph of ids that count from `base`. With a base, the arrays are changed in place."""
    if base:
        sources -= base
        targets -= base
    graph = Graph.from_edges(
        sources,
        targets,
        n,
        directed and options.directed,
        options.multigraph,
        device=options.device,
    )
    if base:
        graph._names = move(np.arange(base, n + base, dtype=np.int32), graph._device)
    return graph


def from_columns(
    name: str, options: ReadOptions, sources: Any, targets: Any, vertices: Any = None
) -> Graph:
    """The graph of an edge list, whose ids are names unless the number of vertices was given."""
    if options.num_vertices is not None:
        check_vertex_count(name, options.num_vertices)
        return from_positions(options, sources, targets, options.num_vertices)
    kind = {"directed": options.directed, "multigraph": options.multigraph}
    return Graph.from_named_edges(sources, targets, vertices, **kind, device=options.device)


def from_offsets(options: ReadOptions, offsets: Any, targets: Any, directed: bool = True) -> Graph:
    graph = Graph.from_csr(offsets, targets, directed and options.directed, device=options.device)
    graph._multigraph = options.multigraph
    return graph


def each_edge_once(sources: Any, targets: Any) -> tuple[Any, Any] | None:
    """Half of the entries, if every edge is there in both directions; and otherwise None."""
    up, down = sources < targets, sources > targets
    keys = [
        np.sort(low.astype(np.int64) << 32 | high)
        for low, high in ((sources[up], targets[up]), (targets[down], sources[down]))
    ]
    return (sources[~down], targets[~down]) if np.array_equal(keys[0], keys[1]) else None


def without_zeros(
    name: str, options: ReadOptions, is_zero: Any, sources: Any, targets: Any
) -> tuple[Any, Any]:
    """Drop a matrix's stored zeros if that was asked for, and otherwise say that they are kept."""
    if options.drop_zeros:
        return sources[~is_zero], targets[~is_zero]
    note_zeros(name, options, int(np.count_nonzero(is_zero)))
    return sources, targets


def note_zeros(name: str, options: ReadOptions, count: int) -> None:
    if count:
        options.note(
            f"{name}: {count} stored zeros are taken as edges; --drop-zeros leaves them out"
        )
