"""GML. Only the ids, labels and ends are needed, so any other key may have any value."""

import html
import re
from collections.abc import Iterator
from string import ascii_letters

from ..._api.graph import Graph
from ..._ids.spelling import is_number, plain_spellings
from ..._sources.encoding import as_utf8
from ..._sources.source import Source
from ..._tables.options import Reading
from .building import can_name, from_lists

# A bracket, a string or a bare word. A comment matches, but as none of them. The pattern is of text
# and not of bytes, so that any of Unicode's spaces is a blank, as in a file copied from a web page.
_TOKEN = re.compile(
    r'#[^\n]*+|([\[\]])|"((?:[^"\\]++|\\"(?![ \t]*+(?:\r?\n|\]))|\\)*+)"|([^\s\ufeff\[\]]++)'
)
_KEY_STARTS = frozenset(ascii_letters + "_")
_ENDS = ("source", "target")
Record = dict[str, str]


def _error(source: Source, message: str, offset: int) -> ValueError:
    """Offsets in this file count characters, and a source's count bytes."""
    return source.error(message, len(str(source.data, "utf-8")[:offset].encode()))


def _damage(source: Source, cause: str, offset: int) -> ValueError:
    return _error(source, f"the GML is truncated or damaged: {cause}", offset)


def _lists(source: Source) -> Iterator[tuple[tuple[str, ...], Record, int]]:
    """Each list as it closes: the keys that lead to it, its plain values, and where it opened."""
    path: list[str] = []
    records: list[tuple[Record, int]] = [({}, 0)]
    key = None
    for token in _TOKEN.finditer(str(source.data, "utf-8")):
        bracket, string, word = token.groups()
        if bracket == "[":
            path.append(key or "")
            records.append(({}, token.start()))
            key = None
        elif bracket:
            if not path:
                raise _damage(source, "a bracket closes that never opened", token.start())
            yield (tuple(path) if len(path) < 3 else ()), *records.pop()
            path.pop()
            key = None
        elif word is not None and word.startswith('"'):
            raise _damage(source, "a quote opens here and is never closed", token.start())
        elif key is not None and token.lastindex:
            records[-1][0].setdefault(key, word or html.unescape(string))
            key = None
        elif word is not None and word[0] in _KEY_STARTS:
            key = word.casefold()
    if path:
        raise _damage(source, f"the list {path[-1]!r} is never closed", records[-1][1])


def _needed(source: Source, record: Record, key: str, offset: int) -> str:
    if not record.get(key):
        raise _damage(source, f"{'a node' if key == 'id' else 'an edge'} has no {key}", offset)
    return record[key].removeprefix("+") if is_number(record[key]) else record[key]


def read(source: Source, reading: Reading) -> Graph:
    source = as_utf8(source, reading.note)
    vertices, labels, names, ends, graph = [], [], [], [], None
    for path, record, offset in _lists(source):
        if graph is not None and path[:1] == ("graph",):
            raise _error(source, "a second graph; save each in a file of its own", offset)
        if path == ("graph",):
            graph = record
        elif path == ("graph", "node"):
            vertices.append(_needed(source, record, "id", offset))
            labels.append(record.get("label") or None)
            names.append(record.get("name") or None)
        elif path == ("graph", "edge"):
            ends += [_needed(source, record, key, offset) for key in _ENDS]
            if len(record) > 2 and not reading.left_out:
                reading.left_out.append("the attributes")
    if graph is None:
        raise source.error("expected GML, which opens with 'graph ['", 0)
    is_directed, is_multigraph = (
        graph.get(key, "0").casefold() not in ("0", "false") for key in ("directed", "multigraph")
    )
    reading = reading.with_options(multigraph=reading.options.multigraph or is_multigraph)
    ends = plain_spellings(ends)
    edges = [(*pair, is_directed) for pair in zip(ends[0::2], ends[1::2], strict=True)]
    shown = labels if can_name(labels) else names
    return from_lists(source.name, reading, plain_spellings(vertices), edges, is_directed, shown)
