"""The marks by which a file of text says that it is in one of the graph formats."""

import re
from collections.abc import Callable
from itertools import islice

from .lines import Line, content_lines
from .source import Source

LIGRA_BANNERS = ("AdjacencyGraph", "WeightedAdjacencyGraph")
DIMACS_PROBLEM = re.compile(r"\s*p\s+([a-z]+)\s+([0-9]{1,30})\s+([0-9]{1,30})\s*", re.IGNORECASE)
KONECT_KIND = re.compile(rb"%[ \t]*(sym|asym|bip)\b")
_MATRIX_MARKET = re.compile(r"%MatrixMarket|MatrixMarket\s+matrix", re.IGNORECASE)
_XML_ROOT = re.compile(
    rb"(?:\s|<\?(?>.*?\?>)|<!--(?>.*?-->))*+<(?:!DOCTYPE\s+|\w+:)?(graphml|gexf)\b", re.S
)
_GML = re.compile(
    rb'(?:\s|#[^\n]*+|(?!graph\b)\w++\s*+(?:"[^"]*+"|[\d.]++(?=\s+[a-zA-Z])))*+graph\s*+\[(?:\s|[a-z]\w*+[\s\["]|\]\s*+$)',
    re.I,
)
_PAJEK = re.compile(
    rb"(?:\s|[%#][^\n]*+|/\*[^\n]*+|\*(?:network|partition|vector|permutation|cluster|hierarchy)\b[^\n]*+)*+"
    rb"\*vertices[ \t]*\d",
    re.I,
)
_GFA = re.compile(
    rb"(?:#[^\n]*+\n|\s)*+(?:H(?:\t\w\w:[AifZJHB]:|\r?\n)|S\t[^\t\n]++\t(?:\*|[ACGTNacgtn]++)(?:\s|$))"
)
_DOT_OPENING = (
    rb"(?:\s|//[^\n]*+|#[^\n]*+|/\*(?>.*?\*/))*+"
    rb'(?i:(strict\s+)?(di)?graph)(\s*"[^"]*"|\s+[\w\x80-\xff]+)?\s*\{'
)
_DOT = re.compile(_DOT_OPENING + rb"(?![}'])", re.S)
SECOND_DOT_GRAPH = re.compile(rb"\};?" + _DOT_OPENING, re.S)
_DOT_EDGE = re.compile(r'\s*("[^"]*"|\w+)\s*->\s*("[^"]*"|\w+)\s*(\[.*\]\s*)?;\s*')
_PAJEK_BELOW_PROSE = re.compile(rb"(?:[^\n]*+\n){1,10}?\*vertices[ \t]+\d+[ \t\d]*\r?\n", re.I)
_NO_LINE = Line("-", 0, 0)


def matrix_market_banner(source: Source) -> Line | None:
    """Near the top, even if damaged: without it the size line would pass for an edge."""
    lines = islice(content_lines(source, ()), 5)
    return next((line for line in lines if _MATRIX_MARKET.search(line.text)), None)


def dimacs_problem_line(source: Source) -> Line:
    return next(content_lines(source, ("c", "%", "#")), _NO_LINE)


def _is_dimacs(source: Source) -> bool:
    first = next(content_lines(source, ("%", "#")), _NO_LINE).text.lstrip()
    return first[0] in "cp" and bool(DIMACS_PROBLEM.fullmatch(dimacs_problem_line(source).text))


def is_ligra(source: Source) -> bool:
    return next(content_lines(source, ()), _NO_LINE).text.split()[0] in LIGRA_BANNERS


def are_dot_edges(source: Source) -> bool:
    """Whether its lines are like `a -> b;`, as if cut from a DOT file."""
    lines = list(islice(content_lines(source, ("#", "//")), 20))
    return bool(lines) and all(_DOT_EDGE.fullmatch(line.text) for line in lines)


_TESTS: dict[str, Callable[[Source], object]] = {
    "mtx": matrix_market_banner,
    "ligra": is_ligra,
    "dimacs": _is_dimacs,
    "konect": lambda source: KONECT_KIND.match(source.head),
    "gml": lambda source: _GML.match(source.head),
    "pajek": lambda source: _PAJEK.match(source.head) or _PAJEK_BELOW_PROSE.match(source.head),
    "dot": lambda source: _DOT.match(source.head) or are_dot_edges(source),
    "gfa": lambda source: source.suffix == ".gfa" or _GFA.match(source.head),
}
MARKED_FORMATS = (*_TESTS, "graphml", "gexf")


def marked_text_format(source: Source) -> str | None:
    if root := _XML_ROOT.match(source.head):
        return root[1].decode()
    return next((kind for kind, test in _TESTS.items() if test(source)), None)
