"""Node-link JSON, as NetworkX and D3 write it."""

import json
from dataclasses import replace
from typing import Any

from ..._api.graph import Graph
from ..model import ReadOptions, from_lists
from ..source import Source

_EDGE_KEYS = ("edges", "links")
_END_KEYS = (("source", "target"), ("from", "to"))


def matches(document: Any) -> bool:
    return (
        isinstance(document, dict)
        and isinstance(document.get("nodes"), list)
        and any(isinstance(document.get(key), list) for key in _EDGE_KEYS)
    )


def _spelled(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _ends(source: Source, number: int, edge: Any) -> list[Any]:
    for keys in _END_KEYS if isinstance(edge, dict) else ():
        if None not in (ends := [edge.get(key) for key in keys]):
            return [end.get("id", end) if isinstance(end, dict) else end for end in ends]
    raise source.error(f"edge {number} has no source and target")


def read(source: Source, document: dict[str, Any], options: ReadOptions) -> Graph:
    records = next(document[key] for key in _EDGE_KEYS if isinstance(document.get(key), list))
    pairs = [_ends(source, number, edge) for number, edge in enumerate(records, 1)]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in document["nodes"]]
    keys = [key for key in ("id", "key", "name") if all(key in node for node in nodes)]
    labels = [_spelled(node[keys[0]]) for node in nodes] if keys else None
    vertices, ends = labels or [], [end for pair in pairs for end in pair]
    if not set(map(_spelled, ends)).issubset(vertices) or not keys:
        if all(type(end) is int and 0 <= end < len(nodes) for end in ends):
            vertices = list(map(str, range(len(nodes))))
            options.note(f"{source.name}: the ends of its edges are taken as positions in 'nodes'")
        elif not keys:
            raise source.error("some of its nodes have no id")
    is_directed = document.get("directed")
    if not isinstance(is_directed, bool):
        is_directed = True
        if options.directed and not options.ignores_direction:
            options.note(
                f"{source.name}: its edges are taken as directed; --undirected changes that"
            )
    if any(len(edge) > 2 for edge in records):
        options.left_out.append("the attributes")
    options = replace(options, multigraph=options.multigraph or document.get("multigraph") is True)
    edges = [(_spelled(tail), _spelled(head), is_directed) for tail, head in pairs]
    return from_lists(source.name, options, vertices, edges, is_directed, labels)
