"""Text in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._messages import InputError, Note, Notify, Phrase
from .memory import check_unpacked, unpacked_limit
from .source import BLOCK_BYTES, SAMPLE_BYTES, Pieces, Source, Stream

_CHECKED_BYTES = 1 << 19  # At a time, so that they stay in cache.
_DOS_END = b"\x1a"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
PARTLY_UTF8 = Phrase("only some of it is UTF-8, so name its {encoding=}")


def _marked_encoding(head: bytes) -> str | None:
    if b"\0" not in head:
        return None
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in its line ends, and in having no character that is NUL.
    for encoding in ("utf-16-le", "utf-16-be"):
        text = head[: len(head) // 2 * 2].decode(encoding, "replace")
        plain = sum(character.isascii() for character in text)
        if 2 * plain > len(text) and all(c.isprintable() or c.isspace() for c in text[:1000]):
            return encoding
    return None


def is_text(source: Source) -> bool:
    return b"\0" not in source.head or _marked_encoding(source.head) is not None


def check_no_nul(source: Source) -> None:
    if (at := source.data.find(b"\0")) >= 0:
        raise source.error("a NUL byte, which no text file has; is the file damaged?", at)


def is_plain_utf8(source: Source, begin: int = 0, end: int | None = None) -> bool:
    """And without a NUL."""
    decoder, end = codecs.getincrementaldecoder("utf-8")(), len(source.data) if end is None else end
    try:
        for start in range(begin, end, _CHECKED_BYTES):
            piece = source.data[start : min(end, start + _CHECKED_BYTES)]
            if b"\0" in piece:
                return False
            if not piece.isascii() or decoder.getstate()[0]:
                decoder.decode(piece)
            source.release(start, start + _CHECKED_BYTES)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _transcoded(start: Source, pieces: Pieces, encoding: str) -> Pieces:
    try:
        b"".decode(encoding), "a".encode(encoding)  # Some codecs are not for text.
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, UnicodeError) as error:
        raise start.error(f"unknown encoding {encoding!r}") from error
    line, taken, piece = start.first_line, 0, b""
    try:
        for piece in pieces:
            taken += len(piece)
            yield (text := decoder.decode(piece).encode())
            line += text.count(b"\n")
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        failed, at = getattr(error, "object", piece), getattr(error, "start", 0)
        line += (
            str(failed[:at], encoding, "replace").count("\n") if isinstance(failed, bytes) else 0
        )
        place = f"byte {taken - len(failed) + at:,}" if start.first_line == 1 else "it"
        cause = Phrase("{} is not {} text; {encoding=} names another encoding", place, encoding)
        raise InputError(start.name, cause, line) from error


def _has_bare_returns(head: bytes) -> bool:
    return head.count(b"\r") > 2 * head.count(b"\n")


def _with_line_feeds(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def as_text(source: Source, encoding: str | None) -> Source:
    """The same file with no byte-order mark and with line feeds, in UTF-8 if it names an encoding.

    Otherwise it may be in any encoding that extends ASCII, which is enough for reading numbers.
    """
    data, encoding = source.data, encoding or _marked_encoding(source.head)
    if encoding is not None:
        data = b"".join(_transcoded(source, source.pieces(), encoding))
    if data[:3] == codecs.BOM_UTF8:
        data = data[3:]
    if data[-1:] == _DOS_END:
        data = data[:-1]
    if _has_bare_returns(bytes(data[:SAMPLE_BYTES])):
        data = _with_line_feeds(bytes(data))
    return Source(source.name, data)


def as_utf8(source: Source, note: Notify) -> Source:
    """For names. Text that is not UTF-8 is taken to be Windows-1252, with a note."""
    if is_plain_utf8(source):
        return source
    check_no_nul(source)
    lenient = str(source.data, "utf-8", "replace")
    wide = len(lenient) - len(lenient.encode("ascii", "ignore"))
    # If it is mostly UTF-8, the rest is damage, and decoding names its place.
    encoding = "utf-8" if wide > 2 * lenient.count("\ufffd") else "windows-1252"
    data = b"".join(_transcoded(source, source.pieces(), encoding))
    note(
        Note(
            source.name,
            "not UTF-8, so read as Windows-1252",
            remedy="{encoding=} changes that",
        )
    )
    return replace(source, data=data)


def _whole_lines(name: str, pieces: Pieces) -> Pieces:
    """In blocks, with line feeds, and without the marks at the two ends of a file."""
    held, size, limit, has_returns = list[bytes](), 0, unpacked_limit(), None

    def joined() -> bytes:
        nonlocal has_returns
        block = b"".join(held)
        if has_returns is None:
            block, has_returns = (
                block.removeprefix(codecs.BOM_UTF8),
                _has_bare_returns(block[:SAMPLE_BYTES]),
            )
        return _with_line_feeds(block) if has_returns else block

    for piece in pieces:
        size += len(piece)
        # A return that ends a piece may have its line feed in the next.
        end = size > BLOCK_BYTES - SAMPLE_BYTES and (
            piece.rfind(b"\n") + 1 or piece.rfind(b"\r", 0, -1) + 1
        )
        held.append(piece[:end] if end else piece)
        if end:
            yield joined()
            held, size = [piece[end:]], len(piece) - end
        check_unpacked(name, size, limit)
    yield joined().removesuffix(_DOS_END)


def text_blocks(stream: Stream, encoding: str | None, note: Notify) -> Iterator[Source]:
    """As `as_text` and `as_utf8` would give it, in blocks of whole lines. There is at least one."""
    pieces, line, was_utf8 = stream.pieces(), 1, set[bool]()
    if encoding := encoding or _marked_encoding(stream.start.head):
        pieces = _transcoded(stream.start, pieces, encoding)
    for data in _whole_lines(stream.name, pieces):
        block = Source(stream.name, data, line)
        if not data.isascii() or b"\0" in data:
            block = as_utf8(block, note)
            was_utf8.add(block.data is data)
            if len(was_utf8) > 1:
                raise block.error(PARTLY_UTF8, 0)
        line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        yield block
