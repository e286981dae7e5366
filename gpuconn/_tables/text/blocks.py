"""Text that is either all at hand, or comes in blocks of whole lines."""

from collections.abc import Iterator
from typing import TypeAlias

from ..._sources.background import read_ahead
from ..._sources.encoding import as_text, as_utf8, text_blocks
from ..._sources.source import Source, Stream
from ..options import Reading


class StreamedText:
    def __init__(self, stream: Stream, reading: Reading) -> None:
        self._stream, self._reading, self.meter = stream, reading, stream.meter
        self._unread: Iterator[Source] | None = self._open()
        self.start = next(self._unread)

    def _open(self) -> Iterator[Source]:
        return text_blocks(self._stream, self._reading.options.encoding, self._reading.note)

    def blocks(self) -> Iterator[Source]:
        """From the first. The stream is opened again only if an earlier reading got past that."""
        yield self.start
        rest, self._unread = self._unread, None
        if rest is None:
            next(rest := self._open())
        if (second := next(rest, None)) is not None:
            yield from read_ahead(second, rest)

    def whole(self) -> Source:
        return as_utf8(
            as_text(self._stream.whole(), self._reading.options.encoding), self._reading.note
        )


Text: TypeAlias = Source | StreamedText


def open_text(content: Source | Stream, reading: Reading) -> Text:
    if isinstance(content, Stream):
        return StreamedText(content, reading)
    return as_text(content, reading.options.encoding)


def start_of_text(text: Text) -> Source:
    return text.start if isinstance(text, StreamedText) else text


def whole_text(text: Text) -> Source:
    return text.whole() if isinstance(text, StreamedText) else text
