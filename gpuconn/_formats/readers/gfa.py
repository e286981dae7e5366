"""GFA 1, for assembly graphs: segments are vertices, and links are edges, whatever their strand."""

import re

import numpy as np

from ..._api.graph import Graph
from ..._messages import quote_for_message
from ..._sources.encoding import as_utf8
from ..._sources.foreign import refusal
from ..._sources.source import Source
from ..._tables.options import Reading
from .building import from_positions, with_names

# A line's kind, its first name and, if it is a whole link, containment or jump, its second.
_RECORD = re.compile(
    rb"^(?:([A-Za-z])\t([^\t\r\n]*+)(?:\t[+-]\t([^\t\r\n]++)\t[+-](?![^\t\r\n]))?|#|H?\s*?$)?.*+",
    re.M,
)


def read(source: Source, reading: Reading) -> Graph:
    source = as_utf8(source, reading.note)
    segments: dict[bytes, None] = {}
    ends: list[bytes] = []
    for record in _RECORD.finditer(source.data):
        kind, first, second = record.groups()
        if kind == b"S" and first and first not in segments:
            segments[first] = None
        elif kind in (b"L", b"C", b"J") and first and second:
            ends += (first, second)
        elif kind == b"E" or (kind == b"H" and b"VN:Z:2" in record[0]):
            raise refusal(source, "GFA 2", "convert it to GFA 1 with gfapy-convert")
        elif kind == b"S" and first:
            raise source.error(
                f"the segment {quote_for_message(first.decode())} comes twice", record.start()
            )
        elif kind in (b"S", b"L", b"C", b"J") or (not kind and record[0].strip()[:1] not in b"#H"):
            found = quote_for_message(record[0][:100].decode(errors="replace"))
            raise source.error(f"expected a GFA record with tabs, found {found}", record.start())
    position = {name: i for i, name in enumerate(segments)}
    try:
        ids = np.fromiter(map(position.__getitem__, ends), np.int32, len(ends))
    except KeyError as error:
        (name,) = error.args
        link = next(r for r in _RECORD.finditer(source.data) if r[3] and name in (r[2], r[3]))
        cause = (
            f"no S line has the segment {quote_for_message(name.decode())}; is the file truncated?"
        )
        raise source.error(cause, link.start()) from None
    reading.left_out.append("the sequences and strands")
    graph = from_positions(reading, ids[::2], ids[1::2], len(segments), directed=False)
    return with_names(graph, [name.decode() for name in segments])
