"""Pajek's networks and projects. Only the labels and ends are needed, so whatever follows them in a
row is passed over, as are the sections that hold no network.
"""

import functools
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from ..._api.graph import Graph
from ..._messages import InputError, Note, quote_for_message
from ..._sources.encoding import as_utf8
from ..._sources.memory import check_memory
from ..._sources.source import Source
from ..._tables.options import Reading
from .building import from_lists

_HEADING = re.compile(r"\*([a-z]*)(.*)", re.IGNORECASE)
_VERTEX = re.compile(r'(\S+)(?:\s+(?:"(.*?)"(?!\S)|(\S+)))?')
# The title may be followed by a count, by a relation's number and name, or by a remark.
_EDGE_HEADING = re.compile(
    r"\*((arcs|edges)(list)?|matrix)(\s*:.*|\s+\d+|\s+[^\d\s].*)?", re.IGNORECASE
)
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_BYTES_PER_VERTEX = 400  # In Python's objects.

Edge = tuple[int, int, bool]


class _Section(NamedTuple):
    title: str
    heading: str
    line: int
    rows: list[tuple[int, str]]  # Each with the number of its line.


def _sections(source: Source) -> Iterator[_Section]:
    section = _Section("", "", 1, [])
    for number, line in enumerate(re.split(r"\r\n?|\n", bytes(source.data).decode()), 1):
        if found := _HEADING.match(line := line.strip()):
            yield section
            section = _Section(found[1].lower(), line, number, [])
        elif line and not line.startswith(("%", "#", "/*")):
            section.rows.append((number, line))
    yield section


class _Network:
    def __init__(self, name: str, vertices: _Section) -> None:
        self._name = name
        counts = re.match(r"\*\D+(\d{1,30})(?:\s+(\d{1,30}))?(?!\S)", vertices.heading)
        if counts is None:
            raise InputError(name, "expected *Vertices and their number", vertices.line)
        self.n, self._first_mode = int(counts[1]), int(counts[2] or 0)
        check_memory(name, f"the {self.n:,} vertices that are claimed", self.n * _BYTES_PER_VERTEX)
        self.labels: list[str | None] = [None] * self.n
        for line, row in vertices.rows:
            found = _VERTEX.match(row)
            assert found is not None
            self.labels[self._vertex(found[1], line, row) - 1] = found[2] or found[3]
        self.edges: list[Edge] = []
        self.has_weights = False

    def _vertex(self, word: str, line: int, row: str) -> int:
        if not re.fullmatch(r"[-+]?[0-9]{1,30}", word):
            found = quote_for_message(row)
            raise InputError(self._name, f"expected a row of vertex numbers, found {found}", line)
        if not 1 <= int(word) <= self.n:
            raise InputError(
                self._name, f"id {word} is out of range: ids run from 1 to {self.n}", line
            )
        return int(word)

    def _end(self, word: str, line: int, row: str) -> int:
        """Pajek also takes a label for a vertex."""
        if word.startswith('"') and (vertex := self._by_label.get(word.strip('"'))):
            return vertex
        return self._vertex(word, line, row)

    @functools.cached_property
    def _by_label(self) -> dict[str | None, int]:
        return {label: k for k, label in enumerate(self.labels, 1)}

    def add_rows(self, section: _Section) -> None:
        is_directed, is_list = section.title.startswith("arcs"), section.title.endswith("list")
        for line, row in section.rows:
            words = re.findall(r'"[^"]*"|\S+', re.sub(r"^\d+\s*:", "", row))  # A relation may lead.
            if is_list:  # A minus sign marks a line that is drawn differently.
                words = [
                    word.removeprefix("-") for word in takewhile(lambda word: word[0] != "[", words)
                ]
            if len(words) < 2 - is_list:
                raise InputError(
                    self._name, f"expected a row of two ends, found {quote_for_message(row)}", line
                )
            tail, *heads = (
                self._end(word, line, row) for word in (words if is_list else words[:2])
            )
            self.edges += [(tail, head, is_directed) for head in heads]
            self.has_weights |= not is_list and len(words) > 2

    def add_matrix(self, section: _Section) -> None:
        """That of a two-mode network has a row for each of the first mode, and is undirected."""
        cells = [(line, word) for line, row in section.rows for word in row.split()]
        rows, offset = self._first_mode or self.n, self._first_mode
        if offset and len(cells) == self.n**2:
            rows, offset = self.n, 0
        if len(cells) != rows * (width := self.n - offset):
            cause = f"the matrix needs {rows * width:,} values, and has {len(cells):,}"
            raise InputError(self._name, cause, section.line)
        for k, (line, word) in enumerate(cells):
            try:
                if word != "0" and float(word):
                    self.edges.append((k // width + 1, k % width + 1 + offset, not offset))
            except ValueError:
                raise InputError(
                    self._name, f"{quote_for_message(word)} is not a number", line
                ) from None
        self.has_weights = True


def _first_network(source: Source, reading: Reading) -> _Network:
    network, owner = None, "network"  # The object that the next *Vertices belongs to.
    for section in _sections(source):
        if section.title in (*_OTHER_OBJECTS, "network"):
            owner = section.title
        elif section.title == "vertices" and owner != "network":
            owner = "network"
        elif section.title == "vertices" and network is not None:
            reading.note(
                Note(
                    source.name,
                    "only the first network of a project is read, and not what follows here",
                    line=section.line,
                )
            )
            break
        elif section.title == "vertices":
            network = _Network(source.name, section)
        elif network is not None and _EDGE_HEADING.fullmatch(section.heading):
            (network.add_matrix if section.title == "matrix" else network.add_rows)(section)
        elif section.heading and (section.rows or section.title.startswith(("arc", "edge"))):
            found = quote_for_message(section.heading)
            raise InputError(
                source.name, f"expected a section like *Arcs, found {found}", section.line
            )
    if network is None:
        raise source.error("expected Pajek's *Vertices and their number, outside any partition", 0)
    return network


def read(source: Source, reading: Reading) -> Graph:
    network = _first_network(as_utf8(source, reading.note), reading)
    if network.has_weights:
        reading.left_out.append("the weights")
    vertices = range(1, network.n + 1)
    return from_lists(source.name, reading, vertices, network.edges, False, network.labels)
