"""The first lines of a text table, from which its layout is guessed."""

import re
from collections import Counter
from itertools import islice

from ..._ids.spelling import is_number
from ..._sources.lines import Line, content_lines
from ..._sources.source import Source
from ..column_names import known_ends
from ..options import Reading
from ..table import SAMPLE_ROWS
from .tokenizer import Comments, Dialect, Row, ragged_rows

MAX_TITLE_LINES = 30
_SAMPLE_BYTES = 1 << 18  # Or three rows, if they are longer.
_MAX_COLUMNS = 1 << 17


class Sample:
    def __init__(self, source: Source, reading: Reading) -> None:
        self.source = source
        self.comments: list[Line] = []  # Those above the rows.
        self.lines: list[Line] = []
        marks = () if reading.options.comments is False else ("#", "%")
        filled = content_lines(source, ())
        for line in filled:
            (self.comments if line.text.lstrip().startswith(marks) else self.lines).append(line)
            if self.lines:
                break
        for line in islice(filled, 10 * SAMPLE_ROWS):
            size = line.start - self.lines[0].start
            if len(self.lines) > SAMPLE_ROWS or (size > _SAMPLE_BYTES and len(self.lines) > 2):
                break
            if not line.text.lstrip().startswith(marks):
                self.lines.append(line)
        self.comment_rule = Comments.ALWAYS if marks else Comments.NONE
        # Every line may begin with a name like #tag.
        if not self.lines and not reading.options.comments:
            self.lines, self.comments = self.comments[-SAMPLE_ROWS:], self.comments[:-SAMPLE_ROWS]
            self.comment_rule = Comments.IF_RAGGED
        # Excel may name the delimiter in a first line of its own.
        declared = self.lines and re.fullmatch(r'"?sep=(.)"?', self.lines[0].text, re.IGNORECASE)
        self.declared_delimiter = declared[1] if declared else None
        self.lines = self.lines[bool(declared) :]

    def rows(self, dialect: Dialect, is_trial: bool = False) -> list[Row]:
        """A trial of a dialect that makes absurdly many cells gives no rows."""
        if not self.lines:
            return []
        found = ragged_rows(self.source, dialect, self.lines[0].start, self.lines[-1].end)
        if (widths := found.bounds[1:] - found.bounds[:-1]).max(initial=0) > _MAX_COLUMNS:
            if is_trial:
                return []
            cause = f"a row of {widths.max():,} cells; a table has at most {_MAX_COLUMNS:,} columns"
            raise self.source.error(cause, int(found.facts[widths.argmax(), 0]))
        return found.decoded()


def common_width(rows: list[Row]) -> tuple[int, int]:
    """The commonest width of two or more, and how many rows have it. Numbers outvote prose."""
    votes = Counter[int]()
    for row in rows:
        if len(row.cells) > 1:
            votes[len(row.cells)] += 100 + all(map(is_number, row.cells[:2]))
    width, score = (votes.most_common(1) or [(2, 0)])[0]
    return width, score and sum(len(row.cells) == width for row in rows)


def is_sure_header(row: Row) -> bool:
    return not all(map(is_number, row.cells[:3])) and bool(known_ends(row.cells, sure=True))
