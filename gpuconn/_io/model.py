"""What every reader is given, and what it gives back."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np

from .._api.graph import Graph
from .._devices import MAX_VERTICES
from .._devices.arrays import move
from .._devices.limits import usable_memory

BYTES_PER_VERTEX = 48  # What reading a graph and decomposing it take for a vertex, at the least.

Span = tuple[Fraction, Fraction]  # A part of a table. Spans that meet have each row once.
WHOLE: Span = (Fraction(0), Fraction(1))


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
    vertices: str | None = None
    member: str | None = None
    comments: bool | None = None
    quotes: bool | None = None
    ignores_direction: bool = False  # Whoever is reading does, so it needs no note.
    span: Span = WHOLE
    left_out: list[str] = field(default_factory=list)  # Readers add what the graph does not hold.

    @property
    def describe_table(self) -> bool:
        given = (self.source, self.target, self.header, self.delimiter, self.comments, self.quotes)
        return any(value is not None for value in given)

    def for_another_table(self, note: Callable[[str], None]) -> "ReadOptions":
        """Without what describes the edges' table alone."""
        kept = {name: getattr(self, name) for name in ("encoding", "comments", "quotes", "span")}
        return ReadOptions(note, **kept)


def distinct_notes(notes: Iterable[str]) -> list[str]:
    """The first of each kind, since a thousand parts of a table may each give the same one."""
    kinds: dict[str, dict[str, str]] = {}
    for note in notes:
        place, _, text = note.partition(": ")
        files = kinds.setdefault(re.sub(r"""'.*'|".*"|\d+""", "", text), {})
        files.setdefault(re.sub(r", line \d+$", "", place), note)
    return [
        first + (f" (and likewise in {len(rest):,} more of the files)" if rest else "")
        for first, *rest in (files.values() for files in kinds.values())
    ]


def shown(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: list[str], most: int = 20) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shown, names[:most])) + more


def library(name: str, module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        needs = f"reading it needs {module.partition('.')[0]}; install gpuconn's {extra} extra"
        raise ImportError(f"{name}: {needs}") from error


def check_memory(name: str, claim: str, needed: int, line: int | None = None) -> None:
    if needed > (memory := usable_memory()):
        raise FileError(
            name,
            f"{claim} would need {needed / 2**30:,.1f} GiB, "
            f"and this process may use {memory / 2**30:,.1f} GiB",
            line,
        )


def unpacked_limit() -> int:
    return usable_memory() // 2


def check_unpacked(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise FileError(
            name,
            f"unpacked, it would pass the limit of {limit / 2**30:,.1f} GiB, which is half of the "
            "memory that this process may use; save it as a plain file first",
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


def with_names(graph: Graph, names: list[Any]) -> Graph:
    """Distinct names, which are integers if all of them are, or spell, plain ones."""
    spelled = list(map(str, names))
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) for name in spelled):
        graph._names = move(np.array(list(map(int, spelled)), np.int64), graph._device)
    else:
        graph._names = np.array(spelled, object)
    return graph


def from_lists(
    name: str,
    options: ReadOptions,
    vertices: list[Any],
    edges: list[tuple[Any, Any, bool]],
    is_directed: bool,
    labels: list[Any] | None = None,
) -> Graph:
    """Of a format that lists its vertices. An edge has its ends' ids, and whether it is directed.

    The `labels` are the names if they tell the vertices apart.
    """
    position = {vertex: i for i, vertex in enumerate(dict.fromkeys(map(str, vertices)))}
    if len(position) < len(vertices):
        repeated = Counter(map(str, vertices)).most_common(1)[0][0]
        raise FileError(name, f"more than one vertex has the id {shown(repeated)}")
    ids = (position.setdefault(str(end), len(position)) for edge in edges for end in edge[:2])
    sources, targets = np.fromiter(ids, np.int32, 2 * len(edges)).reshape(-1, 2).T
    names = list(position)
    if unlisted := names[len(vertices) :]:
        options.note(f"{name}: edges name vertices that it does not list: {listed(unlisted, 3)}")
    elif labels and None not in labels and len(set(map(str, labels))) == len(labels):
        names = labels
    two_way = np.array([not edge[2] for edge in edges], bool)
    if edges:
        is_directed = not two_way.all() and not (two_way.any() and options.ignores_direction)
    if is_directed and options.directed:
        back = (targets[two_way], sources[two_way])
        sources, targets = np.append(sources, back[0]), np.append(targets, back[1])
    graph = from_positions(options, sources, targets, len(names), directed=is_directed)
    return with_names(graph, names)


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
