"""Lists of edges under a problem line: DIMACS9 shortest paths, and PACE."""

import re

from ..._api.graph import Graph
from ..model import ReadOptions, check_vertex_count, from_positions
from ..source import Source
from ..text.scanner import Line, RowLayout, check_row_count, content_lines, scan_rows

_PROBLEM = re.compile(r"\s*p\s+([a-z]+)\s+([0-9]{1,30})\s+([0-9]{1,30})\s*", re.IGNORECASE)
# Each problem's line letter, and whether its edges are directed. PACE has named many problems.
_TAGGED = {"sp": ("a", True), "edge": ("e", False), "col": ("e", False)}


def _problem_line(source: Source) -> Line:
    return next(content_lines(source, ("c", "%", "#")), Line("", 0, 0))


def matches(source: Source) -> bool:
    first = next(content_lines(source, ("%", "#")), Line("", 0, 0)).text.lstrip()
    return first.startswith(("c", "p")) and bool(_PROBLEM.fullmatch(_problem_line(source).text))


def read(source: Source, options: ReadOptions) -> Graph:
    header = _problem_line(source)
    problem = _PROBLEM.fullmatch(header.text)
    if problem is None:
        raise source.error("expected a problem line, 'p sp N M' or 'p tw N M'", header.start)
    n, m = int(problem[2]), int(problem[3])
    check_vertex_count(source.name, n, source.line_at(header.start))
    tag, directed = _TAGGED.get(problem[1].lower(), ("", False))
    layout = RowLayout(max_width=2, comment=ord("c"), lowest=1, highest_source=n, highest_target=n)
    if tag:
        layout = layout._replace(source=1, target=2, min_width=3, max_width=4, tag=ord(tag))
    if tag == "a":
        options.left_out.append("the weights")
    sources, targets, _ = scan_rows(source, layout, header.end)
    check_row_count(source, header, m, sources.size, "edges")
    return from_positions(options, sources, targets, n, 1, directed)
