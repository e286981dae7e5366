"""Works out how a text table is laid out. A phase guesses only what the user has not said."""

from typing import NamedTuple

from ..._sources.source import Source
from ..options import ReadOptions
from .dialect import detect_comments, detect_delimiter, detect_quotes
from .header import check_not_tuples, detect_header, skip_titles
from .sample import Sample
from .tokenizer import Dialect, Row, RowRange


class Layout(NamedTuple):
    extent: RowRange
    names: list[str] | None
    rows: list[list[str]]  # The first ones.
    comments: str  # Those above the table.


def detect_dialect(sample: Sample, options: ReadOptions) -> tuple[Dialect, list[Row]]:
    dialect = detect_delimiter(sample, options)
    dialect = detect_quotes(sample, dialect, options)
    return detect_comments(sample, dialect, options)


def sniff(source: Source, options: ReadOptions, usual_names: list[str] | None = None) -> Layout:
    sample = Sample(source, options)
    dialect, rows = detect_dialect(sample, options)
    rows = skip_titles(source, rows, dialect, options)
    comments, size = "\n".join(line.text for line in sample.comments[:100]), len(source.data)
    if not rows:
        return Layout(RowRange(dialect, 2 - options.holds_records, size, size), None, [], comments)
    check_not_tuples(source, rows, options)
    header = detect_header(sample, rows, dialect, options, usual_names)
    extent = RowRange(dialect, len(rows[0].cells), header.start, size, header.line)
    return Layout(extent, header.names, header.rows, comments)
