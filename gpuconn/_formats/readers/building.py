"""Builds the graph from what a reader has found."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._api.graph import Graph
from ..._devices import Array
from ..._devices.arrays import move
from ..._ids.codec import SIDES
from ..._ids.names import NamedEdges, encode_named_edges
from ..._messages import InputError, list_for_message, quote_for_message
from ..._sources.memory import check_vertex_count
from ..._tables.options import ReadOptions


def _is_fresh(ids: Array) -> bool:
    """A reader's own array can be written to. One that cannot may be a view of a mapped file."""
    return isinstance(ids, np.ndarray) and ids.flags.writeable


def from_positions(
    options: ReadOptions,
    sources: Array,
    targets: Array,
    n: int,
    base: int = 0,
    directed: bool = True,
) -> Graph:
    """The graph of ids that count from `base`. With a base, the arrays are changed in place."""
    if base:
        sources -= base
        targets -= base
    graph = Graph._from_ends(
        sources,
        targets,
        n,
        directed and options.directed,
        options.multigraph,
        options.device,
        may_borrow=_is_fresh(sources) and _is_fresh(targets),
    )
    if base:
        graph._names = move(np.arange(base, n + base, dtype=np.int32), graph._device)
    return graph


def from_edges(name: str, options: ReadOptions, edges: NamedEdges) -> Graph:
    """The graph of an edge list, whose ids are names unless the number of vertices was given."""
    if options.num_vertices is None:
        return Graph._from_named(edges, options)
    check_vertex_count(name, options.num_vertices)
    return from_positions(
        options, edges.sources.integers(), edges.targets.integers(), options.num_vertices
    )


def from_integers(name: str, options: ReadOptions, **columns: Array) -> Graph:
    """Of `src`, `dst` and perhaps `vertices`."""
    return from_edges(name, options, encode_named_edges(columns, options.note))


def from_two_sides(
    options: ReadOptions,
    rows: Array,
    columns: Array,
    left: Sequence[object],
    right: Sequence[object],
) -> Graph:
    """Of positions among two separate sets of ids. Each vertex's name says which it is from."""
    graph = from_positions(
        options, rows, columns.astype(np.int64) + len(left), len(left) + len(right)
    )
    names = [f"{side}:{id}" for side, ids in zip(SIDES, (left, right), strict=True) for id in ids]
    graph._names = np.array(names, object)
    return graph


def check_shape(
    name: str, options: ReadOptions, rows: int, columns: int, line: int | None = None
) -> None:
    if rows != columns and not options.bipartite:
        cause = f"the matrix is not square: it is {rows} by {columns}"
        raise InputError(
            name, f"{cause}; --bipartite takes its rows and columns as two sides", line
        )
    check_vertex_count(name, rows + columns if options.bipartite else rows, line)


def from_entries(
    options: ReadOptions,
    rows: Array,
    columns: Array,
    shape: Sequence[int],
    base: int = 0,
    directed: bool = True,
) -> Graph:
    """Of a matrix whose ids count from `base`. If it is not `directed`, one triangle is given."""
    if not options.bipartite:
        return from_positions(options, rows, columns, shape[0], base, directed)
    if not directed:
        mirrored = rows != columns
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
    left, right = (range(base, base + count) for count in shape)
    return from_two_sides(options, rows - base, columns - base, left, right)


def with_names(graph: Graph, names: Sequence[object]) -> Graph:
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
    vertices: Sequence[object],
    edges: Sequence[tuple[object, object, bool]],
    is_directed: bool,
    labels: Sequence[object] | None = None,
) -> Graph:
    """Of a format that lists its vertices. An edge has its ends' ids, and whether it is directed.

    The `labels` are the names if they tell the vertices apart.
    """
    position = {vertex: i for i, vertex in enumerate(dict.fromkeys(map(str, vertices)))}
    if len(position) < len(vertices):
        repeated = Counter(map(str, vertices)).most_common(1)[0][0]
        raise InputError(name, f"more than one vertex has the id {quote_for_message(repeated)}")
    ids = (position.setdefault(str(end), len(position)) for edge in edges for end in edge[:2])
    sources, targets = np.fromiter(ids, np.int32, 2 * len(edges)).reshape(-1, 2).T
    names: Sequence[object] = list(position)
    if unlisted := list(position)[len(vertices) :]:
        options.note(
            f"{name}: edges name vertices that it does not list: {list_for_message(unlisted, 3)}"
        )
    elif labels and None not in labels and len(set(map(str, labels))) == len(labels):
        names = labels
    two_way = np.array([not edge[2] for edge in edges], bool)
    if edges:
        is_directed = not two_way.all() and not (two_way.any() and options.ignores_direction)
    if is_directed and options.directed:
        back = (targets[two_way], sources[two_way])
        sources, targets = np.append(sources, back[0]), np.append(targets, back[1])
    graph = from_positions(options, sources, targets, len(names), directed=is_directed)
    graph._drop_list()
    return with_names(graph, names)


def from_offsets(
    options: ReadOptions, offsets: Array, targets: Array, directed: bool = True
) -> Graph:
    graph = Graph.from_csr(offsets, targets, directed and options.directed, device=options.device)
    graph._multigraph = options.multigraph
    return graph


def without_zeros(
    name: str, options: ReadOptions, is_zero: Array, sources: Array, targets: Array
) -> tuple[Array, Array]:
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
