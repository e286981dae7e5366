"""Pajek, through igraph, a section at a time, since it would give all of them one direction."""

import re
import tempfile
from typing import Any

from ..._api.graph import Graph
from ..model import FileError, ReadOptions, check_memory, from_lists, library
from ..source import Source, as_utf8

_OPENING = re.compile(rb"(?:\s|%[^\n]*+|\*network\b[^\n]*+)*+\*vertices[ \t]+(\d{1,30})\b", re.I)
_SECTION = re.compile(rb"^[ \t]*+\*([a-z]+)", re.I | re.M)
_EDGE_SECTIONS = (b"arcs", b"edges", b"arcslist", b"edgeslist", b"matrix")
_BYTES_PER_VERTEX = 400  # In igraph and in Python's objects.


def matches(source: Source) -> bool:
    return _OPENING.match(source.head) is not None


def _parse(source: Source, vertices_end: int, start: int, stop: int) -> Any:
    igraph = library(source.name, "igraph", "formats")
    with tempfile.TemporaryFile() as file:
        file.write(source.data[:vertices_end] + source.data[start:stop] + b"\n")
        file.seek(0)
        try:
            return igraph.Graph.Read_Pajek(file)
        except igraph.InternalError as error:
            cause = re.sub(r"^Error at \S+ ", "", str(error))
            found = re.search(r",? (?:in |on )?line (\d+)", cause)
            line = int(found[1]) if found else None
            if line is not None and line >= source.line_at(vertices_end):
                line += source.line_at(start) - source.line_at(vertices_end)
            raise FileError(
                source.name, cause.replace(found[0] if found else "", ""), line
            ) from error


def read(source: Source, options: ReadOptions) -> Graph:
    source = as_utf8(source, options)
    if (opening := _OPENING.match(source.head)) is None:
        raise source.error("expected Pajek, which opens with *Vertices and their number", 0)
    n, size = int(opening[1]), len(source.data)
    check_memory(source.name, f"the {n:,} vertices that are claimed", n * _BYTES_PER_VERTEX)
    sections = list(_SECTION.finditer(source.data, opening.end()))
    bounds = [*(section.start() for section in sections), size]
    listed, edges = _parse(source, bounds[0], size, size), []
    for section, stop in zip(sections, bounds[1:], strict=True):
        if (title := section[1].lower()) not in _EDGE_SECTIONS:
            options.note(
                f"{source.name}, line {source.line_at(section.start())}: only the first network "
                "of a project is read, and not what follows here"
            )
            break
        found = _parse(source, bounds[0], section.start(), stop)
        edges += [(u + 1, v + 1, not title.startswith(b"edges")) for u, v in found.get_edgelist()]
        if found.edge_attributes() and not options.left_out:
            options.left_out.append("the weights")
    key = next((key for key in ("name", "id") if key in listed.vertex_attributes()), None)
    labels = key and [label or None for label in listed.vs[key]]
    return from_lists(source.name, options, list(range(1, n + 1)), edges, False, labels or None)
