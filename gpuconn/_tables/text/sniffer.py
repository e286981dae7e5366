"""Works out how a text table is laid out. A phase guesses only what the user has not said."""

import re
from typing import NamedTuple

from ..._messages import Note, Phrase
from ..._sources.source import Source
from ..options import Reading
from .dialect import detect_comments, detect_delimiter, detect_quotes
from .header import check_not_tuples, detect_header, skip_titles
from .sample import Sample
from .tokenizer import Dialect, Row, RowRange


class Layout(NamedTuple):
    extent: RowRange
    names: list[str] | None
    rows: list[list[str]]  # The first ones.
    comments: str  # Those above the table.


def detect_dialect(sample: Sample, reading: Reading) -> tuple[Dialect, list[Row]]:
    dialect = detect_delimiter(sample, reading)
    dialect = detect_quotes(sample, dialect, reading)
    return detect_comments(sample, dialect, reading)


def check_not_rules(sample: Sample, reading: Reading) -> None:
    """Lines like `name: a b` would give names that end in a colon."""
    options, lines = reading.options, [line.text for line in sample.lines]
    if options.format is not None or options.delimiter is not None or reading.holds_records:
        return
    rules = [line for line in lines if not line.startswith((" ", "\t"))]
    if not rules or not all(re.match(r"[^\s,;|]+:(\s|$)", line) for line in rules):
        return
    remedy = Phrase("{format='make'} reads a name, a colon and its neighbours")
    if {len(line.split()) for line in lines} != {2}:
        raise sample.source.error(Phrase("its lines seem to be rules, and no table; {}", remedy))
    kind = "the colon after each first name is taken as part of it"
    reading.note(Note(sample.source.name, kind, remedy=remedy))


def sniff(source: Source, reading: Reading, usual_names: list[str] | None = None) -> Layout:
    sample = Sample(source, reading)
    check_not_rules(sample, reading)
    dialect, rows = detect_dialect(sample, reading)
    rows = skip_titles(source, rows, dialect, reading)
    comments, size = "\n".join(line.text for line in sample.comments[:100]), len(source.data)
    if not rows:
        return Layout(RowRange(dialect, 2 - reading.holds_records, size, size), None, [], comments)
    check_not_tuples(source, rows, reading)
    header = detect_header(sample, rows, dialect, reading, usual_names)
    extent = RowRange(dialect, len(rows[0].cells), header.start, size, header.line)
    return Layout(extent, header.names, header.rows, comments)
