"""Adjacency lists as text: METIS (also DIMACS10) and Ligra."""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._api.graph import Graph
from ..model import (
    FileError,
    ReadOptions,
    check_vertex_count,
    each_edge_once,
    from_offsets,
    from_positions,
)
from ..source import SAMPLE_BYTES, Source
from ..text.scanner import (
    NOT_INTEGER,
    Fields,
    Line,
    check_row_count,
    content_lines,
    count_lines,
    counts_in,
    out_of_range,
    scan_fields,
)

_LIGRA_BANNERS = ("AdjacencyGraph", "WeightedAdjacencyGraph")
_MAX_FIELD_BYTES = 32  # With its padding.


def _check_range(
    source: Source, fields: Fields, places: NDArray[Any], lowest: int, highest: int
) -> NDArray[Any]:
    """The fields at these places, all of which must be integers within the bounds."""
    values = fields.values[places]
    is_bad = (values < lowest) | (values > highest)
    if is_bad.any():
        first = int(is_bad.argmax())
        value = int(values[first])
        cause = (
            "expected an integer" if value == NOT_INTEGER else out_of_range(value, lowest, highest)
        )
        raise FileError(source.name, cause, fields.line_of(int(places[first])))
    return values


class _MetisHeader(NamedTuple):
    line: Line
    n: int
    m: int
    leading: int  # Fields before a vertex's neighbours.
    stride: int  # Fields for each neighbour.


def _field_count(header: _MetisHeader) -> int:
    return header.n * header.leading + 2 * header.m * header.stride


def _metis_header(source: Source) -> _MetisHeader | None:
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
    return _MetisHeader(line, numbers[0], numbers[1], leading, 1 + has_edge_weights)


def _metis_entries(source: Source, header: _MetisHeader) -> tuple[NDArray[Any], NDArray[Any]]:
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
        raise FileError(source.name, "a weight that the header promises is missing", line[0])
    check_row_count(source, header.line, 2 * header.m, int(degrees.sum()), "neighbours")
    sources = np.repeat(np.arange(1, n + 1), degrees)
    places = np.arange(sources.size) * header.stride + sources * header.leading
    return sources, _check_range(source, fields, places, 1, n)


def matches_metis(source: Source, options: ReadOptions) -> bool:
    """METIS has no mark. Its rows are ragged, or else everything about it must add up."""
    header = _metis_header(source)
    if header is None:
        return False
    widths = {len(line.text.split()) for line in islice(content_lines(source, ("%",)), 100)}
    if source.suffix == ".metis" or len(widths) > (1 if source.suffix == ".graph" else 3):
        return True
    if len(source.data) > _MAX_FIELD_BYTES * (header.n + _field_count(header)) + SAMPLE_BYTES:
        return False
    lines = count_lines(source, header.line.end)
    if lines < header.n and _begins_like_regular_metis(source, header):
        cause = f"it seems to be METIS, with {lines:,} of its {header.n:,} vertex lines"
        if source.suffix == ".graph":
            cause += "; is it truncated? --format edgelist reads it as a list of edges"
            raise source.error(cause, header.line.start)
        options.note(f"{source.name}: read as a list of edges, but {cause}; see --format")
    if not 0 < header.n <= lines + 1 <= 2 * header.n + 100:
        return False
    try:
        is_metis = each_edge_once(*_metis_entries(source, header)) is not None
    except FileError:
        return False
    if is_metis and len(widths) == 1 and source.suffix != ".graph":
        options.note(f"{source.name}: read as METIS; --format edgelist reads it as a list of edges")
    return is_metis


def _begins_like_regular_metis(source: Source, header: _MetisHeader) -> bool:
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


def read_metis(source: Source, options: ReadOptions) -> Graph:
    header = _metis_header(source)
    if header is None:
        raise source.error("expected a METIS header, 'n m [fmt [ncon]]'", 0)
    if header.leading or header.stride > 1:
        options.left_out.append("the weights")
    entries = _metis_entries(source, header)
    sources, targets = each_edge_once(*entries) or entries
    return from_positions(options, sources, targets, header.n, 1, directed=False)


def matches_ligra(source: Source) -> bool:
    return next(content_lines(source, ()), Line("-", 0, 0)).text.split()[0] in _LIGRA_BANNERS


def read_ligra(source: Source, options: ReadOptions) -> Graph:
    fields = scan_fields(source, 0)
    if not matches_ligra(source) or fields.values.size < 3 or fields.values[1:3].min() < 0:
        raise source.error("expected 'AdjacencyGraph' and the numbers of vertices and edges", 0)
    banner = next(content_lines(source, ()))
    n, m = fields.values[1:3].tolist()
    check_vertex_count(source.name, n, fields.line_of(1))
    if "Weighted" in banner.text:
        options.left_out.append("the weights")
    promised = n + m * (2 if "Weighted" in banner.text else 1)
    check_row_count(source, banner, promised, fields.values.size - 3, "numbers")
    offsets = np.append(fields.values[3 : 3 + n], m)
    is_bad = np.append(offsets[0] != 0, offsets[1:] < offsets[:-1])
    if is_bad.any():
        line = fields.line_of(min(3 + int(is_bad.argmax()), 2 + n))
        raise FileError(source.name, f"offsets must rise from 0 to at most {m}", line)
    targets = _check_range(source, fields, np.arange(3 + n, 3 + n + m), 0, n - 1)
    return from_offsets(options, offsets, targets)
