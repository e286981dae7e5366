"""A program: Graphviz's own parser, from DOT on standard input to JSON on standard output.

It has a process of its own, since that parser keeps global state, and writes its errors to
standard error. Parsing opens no file and no URL that the text names; only a layout would.
"""

import json
import sys
from collections.abc import Callable, Iterator
from typing import Any


def _each(first: Any, following: Callable[[Any], Any]) -> Iterator[Any]:
    item = first
    while item is not None:
        yield item
        try:
            item = following(item)
        except StopIteration:
            return


def main() -> None:
    from pygraphviz import graphviz

    def spelled(text: bytes | None) -> str:
        return (text or b"").decode(errors="replace")

    try:
        graph = graphviz.agread(sys.stdin.buffer, None)
    except ValueError:
        sys.exit(1)
    nodes = list(_each(graphviz.agfstnode(graph), lambda node: graphviz.agnxtnode(graph, node)))
    position = {int(node): k for k, node in enumerate(nodes)}
    heads = [
        [
            position[int(graphviz.aghead(edge))]
            for edge in _each(graphviz.agfstout(graph, node), lambda e: graphviz.agnxtout(graph, e))
        ]
        for node in nodes
    ]
    found = {
        "is_directed": bool(graphviz.agisdirected(graph)),
        "names": [spelled(graphviz.agnameof(node)) for node in nodes],
        "labels": [spelled(graphviz.agget(node, b"label")) for node in nodes],
        "heads": heads,
    }
    sys.stdout.write(json.dumps(found))


if __name__ == "__main__":
    main()
