"""Works out from a text table's first lines its delimiter, its header and where its rows start."""

import csv
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from .columns import ID_NAMES, choose_ends, known_ends, paired_ends
from .model import ReadOptions
from .scanner import Line, lines_of, shown, wrong_width
from .source import Source

BLANKS = " "  # As a delimiter, any run of spaces and tabs.
_DELIMITERS = ("\t", ";", ",", "|", BLANKS)  # The earlier is less likely to lie inside a cell.
_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", "space": BLANKS, "blanks": BLANKS}
_SAMPLE_ROWS = 200
_MAX_TITLE_LINES = 30
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|([^ \t\r\n\f\v]+)')


class TableLayout(NamedTuple):
    delimiter: str
    width: int
    ends: tuple[int, int]
    start: int  # The offset of the first row.


class _Row(NamedTuple):
    line: Line
    cells: list[str]


def split_blanks(text: str) -> list[str]:
    """Words, or quoted names, up to a remark or to the attributes that NetworkX writes."""
    cells: list[str] = []
    for word in _WORD.finditer(text):
        if len(cells) >= 2 and word[0].startswith(("#", "{")):
            break
        cells.append(word[2] or word[1].replace('""', '"'))
    return cells


def split_cells(text: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        return split_blanks(text)
    reader = csv.reader([text.replace("\r", " ")], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def is_comment(text: str, delimiter: str, width: int) -> bool:
    """Among delimited text `#a,b` is an edge, unless a blank follows the mark or it is ragged."""
    text = text.strip()
    if not text.startswith(("#", "%")):
        return False
    if delimiter == BLANKS or text[1:2] in ("", " ", "\t", "#", "%"):
        return True
    return len(split_cells(text, delimiter)) != width


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _is_marked(line: Line) -> bool:
    return line.text.lstrip().startswith(("#", "%"))


def _rows(lines: list[Line], delimiter: str) -> list[_Row]:
    rows = (_Row(line, split_cells(line.text, delimiter)) for line in lines)
    return [row for row in rows if any(row.cells)]


def _common_width(rows: list[_Row]) -> tuple[int, int]:
    """The commonest width of two or more, and how many rows have it. Numbers outvote prose."""
    votes = Counter[int]()
    for row in rows:
        if len(row.cells) > 1:
            votes[len(row.cells)] += 100 + all(_is_number(cell) for cell in row.cells[:2])
    width, score = (votes.most_common(1) or [(2, 0)])[0]
    return width, score and sum(len(row.cells) == width for row in rows)


def _choose_delimiter(source: Source, options: ReadOptions, lines: list[Line]) -> str:
    if options.delimiter is not None:
        delimiter = _DELIMITER_WORDS.get(options.delimiter, options.delimiter)
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
            raise source.error(f"the delimiter must be one ASCII character, not {delimiter!r}")
        return delimiter
    rows = {delimiter: _rows(lines, delimiter) for delimiter in _DELIMITERS}
    fits = {delimiter: _common_width(rows[delimiter])[1] for delimiter in _DELIMITERS}
    for delimiter in _DELIMITERS[1:-1]:
        if any(known_ends(row.cells, sure=True) for row in rows[delimiter][:_MAX_TITLE_LINES]):
            return delimiter
    # Blanks turn up in names and titles, so they win only where punctuation is the exception.
    best = max(_DELIMITERS[:-1], key=lambda delimiter: fits[delimiter])
    is_tabbed_unevenly = best == "\t" and fits[best] < fits[BLANKS] == len(rows[BLANKS])
    is_in_attributes = bool(lines) and "{" in lines[-1].text.partition(best)[0]
    if 2 * fits[best] < max(1, fits[BLANKS]) or is_tabbed_unevenly or is_in_attributes:
        return BLANKS
    if (
        fits[BLANKS] >= fits[best]
        and best != "\t"
        and all(
            _is_number(cell) and best not in cell
            for row in rows[BLANKS][-3:]
            for cell in row.cells[:2]
        )
    ):
        return BLANKS  # The punctuation is in a later column, as a decimal comma may be.
    if rivals := [d for d in _DELIMITERS[:-1] if d != best and fits[d] == fits[best]]:
        options.note(
            f"{source.name}: cells are split at {best!r}, not {rivals[0]!r}; "
            "--delimiter changes that"
        )
    return best


def _skip_titles(source: Source, options: ReadOptions, rows: list[_Row]) -> list[_Row]:
    """Drop the text above the table. A row of numbers is never a title."""
    width, _ = _common_width(rows)
    first = next(
        (i for i, row in enumerate(rows[:_MAX_TITLE_LINES]) if known_ends(row.cells, sure=True)),
        None,
    )
    if first is None or any(all(map(_is_number, row.cells[:2])) for row in rows[:first]):
        for first, row in enumerate(rows):  # noqa: B007
            filled = [cell for cell in row.cells if cell]
            if (len(row.cells) == width and len(filled) > 1) or all(map(_is_number, filled)):
                break
        else:
            first = 0
        if len(rows[first].cells) != width:
            cause = wrong_width(width, len(rows[first].cells))
            raise source.error(
                f"{cause}; --format and --delimiter say how to read it", rows[first].line.start
            )
    if first:
        options.note(
            f"{source.name}: {shown(rows[0].line.text)} does not fit the rows, so the table is "
            f"taken to start at line {source.line_at(rows[first].line.start)}; "
            "--delimiter may change that"
        )
    return rows[first:]


def _has_header(source: Source, options: ReadOptions, rows: list[_Row]) -> bool:
    first, below = rows[0].cells, [row.cells for row in rows[1:]]
    if options.header is not None:
        return options.header
    wanted = [
        c for c in (options.source, options.target) if isinstance(c, str) and not c.isdecimal()
    ]
    if wanted or known_ends(first, sure=True):
        return True
    columns = list(zip(*(cells for cells in below if len(cells) == len(first)), strict=True))
    numeric = [
        i
        for i, column in enumerate(columns)
        if any(column) and all(map(_is_number, filter(None, column)))
    ]
    if len(first) > 2 and not first[0] and 0 in numeric:  # The index column that pandas writes.
        return True
    if any(_is_number(cell) for cell in first):
        return False
    recurs = any(cell in first[:2] for cells in below for cell in cells[:2])
    is_header = not recurs and bool(numeric or known_ends(first) or paired_ends(first))
    taken, flag = ("a header", "--no-header") if is_header else ("an edge", "--header")
    options.note(
        f"{source.name}: line {source.line_at(rows[0].line.start)}, {shown(rows[0].line.text)}, "
        f"is taken as {taken}; {flag} changes that"
    )
    return is_header


def _one_column(
    source: Source, options: ReadOptions, lines: list[Line]
) -> tuple[TableLayout, list[str] | None, list[int]]:
    rows = _rows(lines, ",")
    has_header = rows[0].cells[0].casefold() in ID_NAMES and options.header is not False
    if has_header or _has_header(source, options, rows):
        return TableLayout(",", 1, (0, 0), rows[0].line.end), rows[0].cells, [0]
    return TableLayout(",", 1, (0, 0), rows[0].line.start), None, [0]


def find_rows(
    source: Source, options: ReadOptions, min_width: int = 2
) -> tuple[TableLayout, list[str] | None, list[int]]:
    """The layout but for its ends, the names of the columns, and those that hold anything."""
    filled_lines = (line for line in lines_of(source) if line.text.strip())
    marked: list[Line] = []
    lines: list[Line] = []
    for line in filled_lines:
        (marked if _is_marked(line) else lines).append(line)
        if lines:
            break
    lines += (line for line in islice(filled_lines, _SAMPLE_ROWS) if not _is_marked(line))
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].text, re.IGNORECASE)):
        delimiter, lines = options.delimiter or declared[1], lines[1:]  # Excel's own first line.
        delimiter = _DELIMITER_WORDS.get(delimiter, delimiter)
    elif (
        min_width == 1
        and lines
        and not any(set(line.text.strip()) & set(_DELIMITERS[:-1]) for line in lines)
        and len(split_blanks(lines[0].text)) == 1
    ):
        return _one_column(source, options, lines)
    else:
        delimiter = _choose_delimiter(source, options, lines or marked)
    rows = _rows(lines, delimiter)
    if not rows:  # Every line may begin with a name like #tag.
        rows = [row for row in _rows(marked, delimiter) if len(row.cells) > 1]
        rows, marked = [r for r in rows if not is_comment(r.line.text, delimiter, len(r.cells))], []
    if not rows:
        return TableLayout(delimiter, 2, (0, 1), len(source.data)), None, [0, 1]
    table = _skip_titles(source, options, rows)
    width, start, names = len(table[0].cells), table[0].line.start, None
    if _has_header(source, options, table):
        names, start = table[0].cells, table[0].line.end
        table = table[1:]
    elif marked and table[0] is rows[0]:
        commented = split_cells(marked[-1].text.lstrip("#% \t"), delimiter)
        if len(commented) == width and known_ends(commented, sure=True):
            names = commented
        elif any(map(_is_number, commented)) or not all(map(_is_number, table[0].cells[:2])):
            # No header, then. The rows' readers tell comments from names like #tag.
            start = marked[0].start
    filled = [
        i
        for i in range(width)
        if (not table or any(i < len(row.cells) and row.cells[i] for row in table))
        and (not names or names[i])
    ]
    layout = TableLayout(delimiter, width, (0, 1), start)
    return layout, names, filled if len(filled) > 1 else list(range(width))


def sniff(source: Source, options: ReadOptions) -> TableLayout:
    layout, names, filled = find_rows(source, options)
    if layout.start == len(source.data) and names is None:
        return layout
    return layout._replace(ends=choose_ends(source.name, options, names, filled))
