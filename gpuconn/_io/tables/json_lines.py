"""JSON lines as a table. Arrow parses them, and Python's parser finds the place of a fault."""

import contextlib
import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..source import Source
from .arrays import from_json
from .table import Table

_PIECE_BYTES = 1 << 23
_SAMPLE_LINES = 200
_LINE = re.compile(rb"[^ \t\r\n][^\n]*")


def parse(source: Source, start: int, stop: int) -> Any:
    """The one JSON value between these offsets."""
    try:
        return json.loads(source.data[start:stop].decode())
    except json.JSONDecodeError as error:
        at = start + len(error.doc[: error.pos].encode())
        raise source.error(f"bad JSON at column {error.colno}: {error.msg}", at) from error
    except UnicodeDecodeError as error:
        cause = "it is not UTF-8 text; --encoding names another encoding"
        raise source.error(cause, start + error.start) from error
    except (ValueError, RecursionError) as error:
        raise source.error("the JSON is nested too deeply, or a number too long", start) from error


def matches(source: Source) -> bool:
    """Of text that opens like JSON: whether its first line is a record, and not a whole graph."""
    lines = list(islice(_LINE.finditer(source.data), 2))
    if source.data[lines[0].start()] != ord("{") or not lines[0][0].rstrip().endswith(b"}"):
        return False
    if len(lines) == 2:
        return lines[1][0].startswith(b"{") or source.suffix in (".jsonl", ".ndjson")
    is_short = len(source.data) < _PIECE_BYTES
    record = parse(source, 0, len(source.data)) if is_short else {}
    scalars = sum(not isinstance(value, list | dict) for value in record.values())
    return scalars > 1 and not record.keys() & {"nodes", "elements"}


def _is_unusual(piece: bytes | bytearray) -> bool:
    """Whether a line has a great many brackets, or none."""
    brackets = piece.translate(bytes.maketrans(b"[", b"{"), bytes(set(range(256)) - set(b"[{\n")))
    return b"{" * 500 in brackets or b"\n\n" in brackets or not brackets.startswith(b"{")


class JsonLinesTable(Table):
    """Its columns are the keys of its first lines."""

    def __init__(self, source: Source) -> None:
        self.name, self._source = source.name, source
        self._sample = list(islice(self._records(0, len(source.data)), _SAMPLE_LINES))
        names = list(dict.fromkeys(name for row in self._sample for name in row))
        self._names = names if self._sample else ["source", "target"]
        self.names, self.width = self._names, len(self._names)

    def _records(self, start: int, stop: int) -> Iterator[dict[str, Any]]:
        for line in _LINE.finditer(self._source.data, start, stop):
            if not isinstance(record := parse(self._source, *line.span()), dict):
                raise self._source.error("expected a JSON object", line.start())
            yield record

    def first_rows(self) -> list[list[Any]]:
        return [[row.get(name) for name in self._names] for row in self._sample]

    def type_of(self, column: int) -> Any:
        return from_json([row.get(self._names[column]) for row in self._sample]).type

    def _line_start(self, at: int) -> int:
        return at and (self._source.data.find(b"\n", at - 1) + 1 or len(self._source.data))

    def _piece(self, start: int, stop: int, columns: list[int]) -> list[Any]:
        import pyarrow as pa
        import pyarrow.json

        wanted = [self._names[column] for column in columns]
        # With the types stated, Arrow takes no name for a date, and passes over the other keys.
        schema = pa.schema(dict(zip(wanted, map(self.type_of, columns), strict=True)))
        piece = self._source.data[start:stop]
        # Arrow's parser recurses without a limit, and drops the keys of a nested value that the
        # first lines lack.
        if not (any(map(pa.types.is_nested, schema.types)) or _is_unusual(piece)):
            with contextlib.suppress(pa.ArrowException):
                table = pyarrow.json.read_json(
                    pa.BufferReader(piece),
                    pyarrow.json.ReadOptions(use_threads=False, block_size=len(piece) + 1),
                    pyarrow.json.ParseOptions(schema, unexpected_field_behavior="ignore"),
                )
                table.validate(full=True)
                return [table[name].combine_chunks() for name in wanted]
        records = list(self._records(start, stop))
        return [from_json([row.get(name) for row in records]) for name in wanted]

    def _batches(self, columns: list[int]) -> Iterator[list[Any]]:
        own = self._within(range(len(self._source.data)))
        self._start, stop = self._line_start(own.start), self._line_start(own.stop)
        while self._start < stop:
            end = min(stop, self._line_start(self._start + _PIECE_BYTES))
            yield self._piece(self._start, end, columns)
            self._source.release(self._start, end)
            self._start = end

    def error(self, column: int, row: int, cause: str) -> ValueError:
        *_, line = islice(_LINE.finditer(self._source.data, self._start), row + 1)
        return self._source.error(f"{self.label(column)} {cause}", line.start())
