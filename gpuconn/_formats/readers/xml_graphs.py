"""GraphML and GEXF, through defusedxml, which fetches nothing and expands no entity."""

from ..._api.graph import Graph
from ..._messages import InputError, import_extra
from ..._sources.encoding import is_plain_utf8
from ..._sources.source import Source
from ..._tables.options import Reading
from .building import from_lists

_PIECE_BYTES = 1 << 20
_STRUCTURE = {"graphml", "gexf", "graph", "nodes", "edges", "node"}  # What may hold a vertex.
_IS_DIRECTED = {"directed": True, "true": True, "1": True, "mutual": False}
_IS_DIRECTED |= {"undirected": False, "false": False, "0": False}


class _Collector:
    """The parser's target. The vertices of nested graphs are vertices too."""

    def __init__(self) -> None:
        self.vertices: list[str] = []
        self.edges: list[tuple[str, str, bool]] = []
        self.is_directed: bool | None = None
        self.has_attributes = False
        self._open: list[bool] = []  # The default direction in each element that we are inside.
        self._skipped = 0  # The depth inside an element that holds no structure.

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def needed(key: str) -> str:
            if not attributes.get(key):
                raise ValueError(f"<{tag}> has no {key}")
            return attributes[key]

        def direction(*keys: str) -> bool:
            word = next((attributes[key] for key in keys if key in attributes), None)
            if word is not None and word.casefold() not in _IS_DIRECTED:
                raise ValueError(f"{word!r} is no direction")
            return inherited if word is None else _IS_DIRECTED[word.casefold()]

        tag, inherited = tag.rpartition("}")[2], bool(self._open and self._open[-1])
        self.has_attributes |= tag in ("data", "attvalue") or "weight" in attributes
        if self._skipped or tag not in (*_STRUCTURE, "edge", "hyperedge"):
            self._skipped += 1
            return
        if tag == "hyperedge":
            raise ValueError("a hyperedge, which is no pair of vertices")
        if tag == "graph":
            inherited = direction("edgedefault", "defaultedgetype")
            if len(self._open) == 1:
                if self.is_directed is not None:
                    raise ValueError("a second graph; save each in a file of its own")
                self.is_directed = inherited
        elif tag == "node":
            self.vertices.append(needed("id"))
        elif tag == "edge":
            self.edges.append((needed("source"), needed("target"), direction("directed", "type")))
        self._open.append(inherited)

    def end(self, tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
        else:
            self._open.pop()


def _check_doctype(
    name: str, system_id: str | None, public_id: str | None, has_declarations: int
) -> None:
    if has_declarations:
        raise ValueError("its DOCTYPE declares entities or defaults, which are never expanded")


def read(source: Source, reading: Reading) -> Graph:
    xml, found = import_extra(source.name, "defusedxml.ElementTree", "formats"), _Collector()
    parser = xml.XMLParser(target=found, encoding="utf-8" if is_plain_utf8(source) else None)
    expat = parser.parser
    expat.StartDoctypeDeclHandler = _check_doctype
    try:
        for start in range(0, len(source.data), _PIECE_BYTES):
            parser.feed(source.data[start : start + _PIECE_BYTES])
        parser.close()
    except xml.ParseError as error:
        cause = f"the XML is truncated or damaged: {str(error).partition(': line')[0]}"
        raise InputError(source.name, cause, error.position[0]) from error
    except (ValueError, LookupError) as error:
        raise InputError(source.name, str(error), expat.CurrentLineNumber) from error
    if found.is_directed is None:
        raise source.error("it has no <graph> of GraphML or GEXF")
    if found.has_attributes:
        reading.left_out.append("the attributes")
    return from_lists(source.name, reading, found.vertices, found.edges, found.is_directed)
