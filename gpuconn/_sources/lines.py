"""The lines of a file's header, read one by one."""

from collections.abc import Iterator
from typing import NamedTuple

from .source import SAMPLE_BYTES, Source


class Line(NamedTuple):
    text: str
    start: int
    end: int  # Where the next line starts.


def lines_of(source: Source, start: int = 0) -> Iterator[Line]:
    """For headers. A very long line is cut short."""
    while start < len(source.data):
        end = source.data.find(b"\n", start) + 1 or len(source.data)
        raw = source.data[start : min(end, start + SAMPLE_BYTES)]
        yield Line(raw.decode("utf-8", "replace").rstrip("\r\n"), start, end)
        start = end


def content_lines(source: Source, comments: tuple[str, ...], start: int = 0) -> Iterator[Line]:
    for line in lines_of(source, start):
        if line.text.strip() and not line.text.lstrip().startswith(comments):
            yield line


def counts_in(words: list[str]) -> list[int] | None:
    """The words as whole numbers, if they all are."""
    is_whole = all(word.isascii() and word.isdigit() and len(word) < 40 for word in words)
    return [int(word) for word in words] if is_whole else None
