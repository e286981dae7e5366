"""METIS, which has no mark, and so must be parsed to be told from a list of edges."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._devices import Array
from ..._messages import InputError, Note, Notify, Phrase, joined
from ..._sources.lines import Line, content_lines, counts_in
from ..._sources.memory import check_vertex_count
from ..._sources.source import SAMPLE_BYTES, Source
from ..text.blocks import StreamedText, Text, start_of_text, whole_text
from ..text.scanner import (
    NOT_INTEGER,
    Fields,
    check_row_count,
    count_lines,
    out_of_range,
    scan_fields,
)

_MAX_FIELD_BYTES = 32  # With its padding.


def each_edge_once(sources: Array, targets: Array) -> tuple[Array, Array] | None:
    """Half of the entries, if every edge is there in both directions; and otherwise None."""
    up, down = sources < targets, sources > targets
    keys = [
        np.sort(low.astype(np.int64) << 32 | high)
        for low, high in ((sources[up], targets[up]), (targets[down], sources[down]))
    ]
    return (sources[~down], targets[~down]) if np.array_equal(keys[0], keys[1]) else None


def fields_in_range(
    source: Source, fields: Fields, places: Array, lowest: int, highest: int
) -> Array:
    """The fields at these places, all of which must be integers within the bounds."""
    values = fields.values[places]
    is_bad = (values < lowest) | (values > highest)
    if is_bad.any():
        first = int(is_bad.argmax())
        value = int(values[first])
        cause = (
            "expected an integer" if value == NOT_INTEGER else out_of_range(value, lowest, highest)
        )
        raise InputError(source.name, cause, fields.line_of(int(places[first])))
    return values


class MetisHeader(NamedTuple):
    line: Line
    n: int
    m: int
    leading: int  # Fields before a vertex's neighbours.
    stride: int  # Fields for each neighbour.


def _field_count(header: MetisHeader) -> int:
    return header.n * header.leading + 2 * header.m * header.stride


def metis_header(source: Source) -> MetisHeader | None:
    line = next(content_lines(source, ("%",)), None)
    numbers = line and counts_in(line.text.split())
    if not line or not numbers or not 2 <= len(numbers) <= 4:
        return None
    code = f"{numbers[2] if len(numbers) > 2 else 0:03}"
    weights = numbers[3] if len(numbers) > 3 else 1
    if len(code) > 3 or code.strip("01") or weights > len(source.data):
        return None
    has_size, has_weights, has_edge_weights = map(int, code)
    leading = has_size + has_weights * max(weights, 1)
    return MetisHeader(line, numbers[0], numbers[1], leading, 1 + has_edge_weights)


def metis_entries(source: Source, header: MetisHeader) -> tuple[Array, Array]:
    n, fields = header.n, scan_fields(source, header.line.end)
    check_vertex_count(source.name, n, source.line_at(header.line.start))
    widths = np.diff(fields.ends, prepend=0)
    filled = int(np.flatnonzero(widths)[-1]) + 1 if fields.values.size else 0
    # A last vertex with no neighbours is an empty line, which a missing line end hides.
    if filled > n or widths.size < n - 1:
        check_row_count(
            source, header.line, n, max(filled, min(n, widths.size)), "METIS vertex lines"
        )
    widths = np.append(widths, 0)[:n]
    degrees, excess = np.divmod(widths - header.leading, header.stride)
    if (is_bad := (degrees < 0) | (excess != 0)).any():
        line = fields.numbers[is_bad.argmax() :][:1].tolist() or [source.line_at(len(source.data))]
        raise InputError(source.name, "a weight that the header promises is missing", line[0])
    check_row_count(source, header.line, 2 * header.m, int(degrees.sum()), "neighbours")
    sources = np.repeat(np.arange(1, n + 1), degrees)
    places = np.arange(sources.size) * header.stride + sources * header.leading
    return sources, fields_in_range(source, fields, places, 1, n)


def is_metis(text: Text, note: Notify) -> bool:
    """METIS has no mark. Its rows are ragged, or else everything about it must add up."""
    header = metis_header(source := start_of_text(text))
    if header is None:
        return False
    widths = {len(line.text.split()) for line in islice(content_lines(source, ("%",)), 100)}
    if source.suffix == ".metis" or len(widths) > (1 if source.suffix == ".graph" else 3):
        return True
    if len(source.data) > _MAX_FIELD_BYTES * (header.n + _field_count(header)) + SAMPLE_BYTES:
        return False
    if isinstance(text, StreamedText) and not _start_is_symmetric(source, header):
        return False
    lines = count_lines(source := whole_text(text), header.line.end)
    if lines < header.n and _begins_like_regular_metis(source, header):
        cause = f"it seems to be METIS, with {lines:,} of its {header.n:,} vertex lines"
        if source.suffix == ".graph":
            hint = Phrase("is it truncated? {format='edgelist'} reads it as a list of edges")
            raise source.error(joined("; ", [cause, hint]), header.line.start)
        note(
            Note(
                source.name,
                "read as a list of edges, but {}",
                cause,
                remedy="see {format=}",
            )
        )
    if not 0 < header.n <= lines + 1 <= 2 * header.n + 100:
        return False
    try:
        adds_up = each_edge_once(*metis_entries(source, header)) is not None
    except InputError:
        return False
    if adds_up and len(widths) == 1 and source.suffix != ".graph":
        note(
            Note(
                source.name,
                "read as METIS",
                remedy="{format='edgelist'} reads it as a list of edges",
            )
        )
    return adds_up


def _start_is_symmetric(start: Source, header: MetisHeader) -> bool:
    """Whether the first block of a stream could be METIS, so that all of it must be unpacked."""
    fields = scan_fields(start, header.line.end)
    widths = np.diff(fields.ends, prepend=0)
    rows = np.repeat(np.arange(1, widths.size + 1), widths)
    columns = np.arange(rows.size) - (fields.ends - widths)[rows - 1] - header.leading
    is_neighbour = (columns >= 0) & (columns % header.stride == 0)
    sources, targets = rows[is_neighbour], fields.values[is_neighbour]
    if ((targets < 1) | (targets > header.n)).any():
        return False
    is_seen = targets <= widths.size
    return each_edge_once(sources[is_seen], targets[is_seen]) is not None


def _begins_like_regular_metis(source: Source, header: MetisHeader) -> bool:
    """Whether the header is what rows as long as itself would need, and the first rows agree."""
    if _field_count(header) != header.n * len(header.line.text.split()):
        return False
    entries, vertex = set(), 0
    for vertex, line in enumerate(islice(content_lines(source, ("%",), header.line.end), 100), 1):
        numbers = counts_in(line.text.split()) or [0]
        entries |= {(vertex, other) for other in numbers[header.leading :: header.stride]}
    if not all(1 <= other <= header.n for _, other in entries):
        return False
    among = {(u, v) for u, v in entries if v <= vertex}
    return bool(among or source.suffix == ".graph") and among == {(v, u) for u, v in among}
