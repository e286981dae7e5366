"""Pajek, through igraph, a section at a time, since it would give all of them one direction."""

import re
import tempfile
from typing import Any

from ..._api.graph import Graph
from ..model import FileError, ReadOptions, check_memory, from_lists, library, shown
from ..source import Source, as_utf8

_OPENING = re.compile(rb"(?:\s|%[^\n]*+|\*network\b[^\n]*+)*+\*vertices[ \t]+(\d{1,30})\b", re.I)
# A title may be followed by a count, or by a relation's number and name.
_SECTION = re.compile(rb"^[^\S\n]*+\*([a-z]*+)[^\S\n]*+(?::.*+|\d++[^\S\n]*+$)?(.*)", re.I | re.M)
_EDGE_SECTIONS = (b"arcs", b"edges", b"arcslist", b"edgeslist", b"matrix")
_PROJECT_SECTIONS = (b"network", b"vertices", b"partition", b"vector", b"permutation", b"cluster")
# At a line that is blank, or starts with anything but a number, igraph drops the rest of the file.
_BAD_ROW = re.compile(
    rb"^[^\S\n]*+(?![%*]|$|-?(?:\d++(?:\.\d++)?)(?:[eE][-+]?\d++)?(?!\S)).*", re.M
)
_BYTES_PER_VERTEX = 400  # In igraph and in Python's objects.


def matches(source: Source) -> bool:
    return _OPENING.match(source.head) is not None


def _check_rows(source: Source, start: int, stop: int) -> None:
    if bad := _BAD_ROW.search(source.data, start, stop):
        cause = f"expected a row that starts with a number, found {shown(bad[0].decode())}"
        raise source.error(cause, bad.start())


def _parse(source: Source, vertices_end: int, title: bytes, start: int, stop: int) -> Any:
    igraph = library(source.name, "igraph", "formats")
    with tempfile.TemporaryFile() as file:
        lines = (source.data[:vertices_end] + title + source.data[start:stop]).split(b"\n")
        # A comment in the place of a blank line keeps the lines' numbers.
        file.writelines((line.strip() or b"%") + b"\n" for line in lines)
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
    source = Source(source.name, re.sub(rb"\r\n?", b"\n", as_utf8(source, options).data))
    if (opening := _OPENING.match(source.head)) is None:
        raise source.error("expected Pajek, which opens with *Vertices and their number", 0)
    n, size = int(opening[1]), len(source.data)
    check_memory(source.name, f"the {n:,} vertices that are claimed", n * _BYTES_PER_VERTEX)
    sections = list(_SECTION.finditer(source.data, opening.end()))
    bounds = [*(section.start() for section in sections), size]
    _check_rows(source, opening.end(), bounds[0])
    listed, edges = _parse(source, bounds[0], b"", size, size), []
    for section, stop in zip(sections, bounds[1:], strict=True):
        if (title := section[1].lower()) in _PROJECT_SECTIONS:
            options.note(
                f"{source.name}, line {source.line_at(section.start())}: only the first network "
                "of a project is read, and not what follows here"
            )
            break
        if title not in _EDGE_SECTIONS or section[2]:
            line = shown(section[0].decode().strip())
            raise source.error(f"expected a section like *Arcs, found {line}", section.start())
        _check_rows(source, section.end(), stop)
        found = _parse(source, bounds[0], b"*" + title, section.end(), stop)
        edges += [(u + 1, v + 1, not title.startswith(b"edges")) for u, v in found.get_edgelist()]
        if found.edge_attributes() and not options.left_out:
            options.left_out.append("the weights")
    key = next((key for key in ("name", "id") if key in listed.vertex_attributes()), None)
    labels = key and [label or None for label in listed.vs[key]]
    return from_lists(source.name, options, list(range(1, n + 1)), edges, False, labels or None)
