"""Lists of edges under a problem line: DIMACS9 shortest paths, and PACE."""

from ..._api.graph import Graph
from ..._sources.marks import DIMACS_PROBLEM, dimacs_problem_line
from ..._sources.memory import check_vertex_count
from ..._sources.source import Source
from ..._tables.options import Reading
from ..._tables.text.scanner import RowLayout, check_row_count, scan_rows
from .building import from_positions

# Each problem's line letter, and whether its edges are directed. PACE has named many problems.
_TAGGED = {"sp": ("a", True), "edge": ("e", False), "col": ("e", False)}


def read(source: Source, reading: Reading) -> Graph:
    header = dimacs_problem_line(source)
    problem = DIMACS_PROBLEM.fullmatch(header.text)
    if problem is None:
        raise source.error("expected a problem line, 'p sp N M' or 'p tw N M'", header.start)
    n, m = int(problem[2]), int(problem[3])
    check_vertex_count(source.name, n, source.line_at(header.start))
    tag, directed = _TAGGED.get(problem[1].lower(), ("", False))
    layout = RowLayout(max_width=2, comment=ord("c"), lowest=1, highest_source=n, highest_target=n)
    if tag:
        layout = layout._replace(source=1, target=2, min_width=3, max_width=4, tag=ord(tag))
    if tag == "a":
        reading.left_out.append("the weights")
    sources, targets, _ = scan_rows(source, layout, header.end)
    check_row_count(source, header, m, sources.size, "edges")
    return from_positions(reading, sources, targets, n, 1, directed)
