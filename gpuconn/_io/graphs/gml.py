"""GML, through NetworkX, since igraph refuses ids that are text."""

import re
from dataclasses import replace

from ..._api.graph import Graph
from ..model import ReadOptions, from_lists, library
from ..source import Source, as_utf8

_OPENING = re.compile(
    rb'(?:\s|#[^\n]*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++(?=\s+[a-zA-Z])))*+graph\s*+\[\s',
    re.I,
)


def matches(source: Source) -> bool:
    return _OPENING.match(source.head) is not None


def read(source: Source, options: ReadOptions) -> Graph:
    networkx, source = library(source.name, "networkx", "formats"), as_utf8(source, options)
    if (opening := _OPENING.match(source.head)) is None:
        raise source.error("expected GML, which opens with 'graph ['", 0)
    before, after = source.data[: opening.end() - 1], source.data[opening.end() - 1 :]
    # Without the added key, NetworkX refuses a repeated edge.
    lines = f"{before.decode()} multigraph 1{after.decode()}".splitlines()
    try:
        found = networkx.parse_gml(lines, label=None, backend="networkx")
    except MemoryError:
        raise
    except Exception as error:  # On odd input, NetworkX raises more kinds than its own.
        cause = re.sub(r"at \((\d+), \d+\)", r"in line \1", str(error)[:200])
        raise source.error(f"the GML is truncated or damaged: {cause}") from error
    if re.search(rb"\bmultigraph\s+1\b", source.head):
        options = replace(options, multigraph=True)
    if any(data for *_, data in found.edges(data=True)):
        options.left_out.append("the attributes")
    edges = [(tail, head, found.is_directed()) for tail, head in found.edges()]
    labels = [label for _, label in found.nodes(data="label")]
    return from_lists(source.name, options, list(found), edges, found.is_directed(), labels)
