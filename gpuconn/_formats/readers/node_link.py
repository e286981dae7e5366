"""Node-link JSON, as NetworkX, D3, graphology and Cytoscape write it."""

import json

from ..._api.graph import Graph
from ..._messages import Note
from ..._sources.source import Source
from ..._tables.documents import Json
from ..._tables.options import Reading
from .building import from_lists

_END_KEYS = (("source", "target"), ("from", "to"))


def _nodes_and_edges(document: dict[str, Json]) -> tuple[list[Json], list[Json]]:
    """Cytoscape keeps what matters under `data`, in two lists of elements or in one."""
    if isinstance(document.get("nodes"), list) and (
        keys := [k for k in ("edges", "links") if isinstance(document.get(k), list)]
    ):
        return document["nodes"], document[keys[0]]
    groups = document["elements"]
    if isinstance(groups, dict):
        lists = [groups.get(key) for key in ("nodes", "edges")]
        nodes, edges = (
            [_data_of(e) for e in one] if isinstance(one, list) else [] for one in lists
        )
        return nodes, edges
    elements = list(map(_data_of, groups))
    is_edge = [isinstance(one, dict) and "source" in one and "target" in one for one in elements]
    nodes, edges = (
        [e for e, flag in zip(elements, is_edge, strict=True) if flag == kind]
        for kind in (False, True)
    )
    return nodes, edges


def _data_of(element: Json) -> Json:
    return element.get("data", element) if isinstance(element, dict) else element


def _stated(document: dict[str, Json]) -> tuple[bool | None, bool]:
    """Whether it says that it is directed, and that it is a multigraph."""
    settings = [
        document,
        *(
            document[key]
            for key in ("options", "data", "graph")
            if isinstance(document.get(key), dict)
        ),
    ]
    directed = next(
        (one["directed"] for one in settings if isinstance(one.get("directed"), bool)), None
    )
    if (
        directed is None
        and isinstance(document.get("options"), dict)
        and "type" in document["options"]
    ):
        directed = document["options"]["type"] != "undirected"
    return directed, any(
        one.get(key) is True for one in settings for key in ("multigraph", "multi")
    )


def _spelled(value: Json) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _ends(source: Source, number: int, edge: Json) -> list[Json]:
    for keys in _END_KEYS if isinstance(edge, dict) else ():
        if None not in (ends := [edge.get(key) for key in keys]):
            return [end.get("id", end) if isinstance(end, dict) else end for end in ends]
    raise source.error(f"edge {number} has no source and target")


def read(source: Source, document: dict[str, Json], reading: Reading) -> Graph:
    listed, records = _nodes_and_edges(document)
    pairs = [_ends(source, number, edge) for number, edge in enumerate(records, 1)]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in listed]
    keys = [key for key in ("id", "key", "name") if all(key in node for node in nodes)]
    labels = [_spelled(node[keys[0]]) for node in nodes] if keys else None
    vertices, ends = labels or [], [end for pair in pairs for end in pair]
    if not set(map(_spelled, ends)).issubset(vertices) or not keys:
        if all(type(end) is int and 0 <= end < len(nodes) for end in ends):
            vertices = list(map(str, range(len(nodes))))
            reading.note(
                Note(source.name, "the ends of its edges are taken as positions in 'nodes'")
            )
        elif not keys:
            raise source.error("some of its nodes have no id")
    is_directed, is_multigraph = _stated(document)
    if is_directed is None:
        is_directed = True
        if reading.options.directed and not reading.ignores_direction:
            reading.note(
                Note(
                    source.name,
                    "its edges are taken as directed",
                    remedy="{directed=False} changes that",
                )
            )
    if any(len(edge) > 2 for edge in records):
        reading.left_out.append("the attributes")
    reading = reading.with_options(multigraph=reading.options.multigraph or is_multigraph)
    edges = [
        (_spelled(tail), _spelled(head), is_directed and edge.get("undirected") is not True)
        for (tail, head), edge in zip(pairs, records, strict=True)
    ]
    return from_lists(source.name, reading, vertices, edges, is_directed, labels)
