"""JSON lines as a table. Arrow parses them, and Python's parser finds the place of a fault."""

from __future__ import annotations

import contextlib
import functools
import json
import re
from collections.abc import Iterator
from itertools import islice

from .._ids.arrow import ValueType, value_type
from .._ids.cells import Cells
from .._lazy import pa
from .._messages import Words, joined
from .._sources.source import BLOCK_BYTES, Source
from .column_names import holds_names
from .documents import Json, from_json, parse_json
from .options import WHOLE, Reading
from .table import SAMPLE_ROWS, Batch, Scan, Table
from .text.blocks import StreamedText, Text, start_of_text, whole_text

_LINE = re.compile(rb"[^ \t\r\n][^\n]*")


def is_json_lines(source: Source) -> bool:
    """Of text that opens like JSON: whether its first line is a record, and not a whole graph."""
    lines = list(islice(_LINE.finditer(source.data), 2))
    if source.data[lines[0].start()] != ord("{") or not lines[0][0].rstrip().endswith(b"}"):
        return False
    if len(lines) == 2:
        return lines[1][0].startswith(b"{") or source.suffix in (".jsonl", ".ndjson")
    is_short = len(source.data) < BLOCK_BYTES
    record = parse_json(source, 0, len(source.data)) if is_short else {}
    scalars = sum(not isinstance(value, list | dict) for value in record.values())
    is_named_so = source.suffix in (".jsonl", ".ndjson") and scalars > 0
    return (scalars > 1 or is_named_so) and not record.keys() & {"nodes", "elements"}


def _is_unusual(piece: bytes | bytearray) -> bool:
    """Whether a line has a great many brackets, or none."""
    brackets = piece.translate(bytes.maketrans(b"[", b"{"), bytes(set(range(256)) - set(b"[{\n")))
    return b"{" * 500 in brackets or b"\n\n" in brackets or not brackets.startswith(b"{")


def _records(source: Source, start: int, stop: int) -> Iterator[dict[str, Json]]:
    for line in _LINE.finditer(source.data, start, stop):
        if not isinstance(record := parse_json(source, *line.span()), dict):
            raise source.error("expected a JSON object", line.start())
        yield record


def _line_start(source: Source, at: int) -> int:
    return at and (source.data.find(b"\n", at - 1) + 1 or len(source.data))


class JsonLinesTable(Table):
    """Its columns are the keys of its first lines, and any later ones that are asked for."""

    is_sparse = True

    def __init__(self, text: Text, reading: Reading) -> None:
        source = start_of_text(text)
        self.name, self._text, self._report = source.name, text, reading.report
        self._sample = list(islice(_records(source, 0, len(source.data)), SAMPLE_ROWS))
        self._examples = self._sample + self._late_records(reading.asked_names)
        self._names = list(dict.fromkeys(name for row in self._examples for name in row))
        self._names = self._names if self._sample else ["source", "target"]
        self.names, self.width = self._names, len(self._names)

    def _late_records(self, asked: list[str]) -> list[dict[str, Json]]:
        """The first that has each of these keys, if the sample lacks it."""
        known = [name for row in self._sample for name in row]
        missing = {
            part
            for name in asked
            if not holds_names(known, [name])
            for part in (name, *name.split("+"))
        }
        found: list[dict[str, Json]] = []
        for block in self._blocks() if missing else ():
            for name in sorted(missing):
                key = b"|".join(
                    re.escape(json.dumps(name, ensure_ascii=a).encode()) for a in (True, False)
                )
                for match in re.finditer(rb"(?:%s)\s*:" % key, block.data):
                    start = block.data.rfind(b"\n", 0, match.start()) + 1
                    if name in (
                        record := next(_records(block, start, _line_start(block, match.end())))
                    ):
                        found.append(record)
                        missing.remove(name)
                        break
            if holds_names([*known, *(name for row in found for name in row)], asked):
                break
        return found

    def _blocks(self) -> Iterator[Source]:
        return self._text.blocks() if isinstance(self._text, StreamedText) else iter([self._text])

    def first_rows(self) -> list[list[object]]:
        return [[row.get(name) for name in self._names] for row in self._sample]

    def _arrow_type(self, column: int) -> pa.DataType:
        return from_json([row.get(self._names[column]) for row in self._examples]).type

    def type_of(self, column: int) -> ValueType:
        return value_type(self._arrow_type(column))

    def _arrays(self, source: Source, start: int, stop: int, schema: pa.Schema) -> list[pa.Array]:
        import pyarrow.json

        piece = source.data[start:stop]
        # Arrow's parser recurses without a limit, and drops the keys of a nested value that the
        # first lines lack. With the types stated, it takes no name for a date.
        if not (any(map(pa.types.is_nested, schema.types)) or _is_unusual(piece)):
            with contextlib.suppress(pa.ArrowException):
                table = pyarrow.json.read_json(
                    pa.BufferReader(piece),
                    pyarrow.json.ReadOptions(use_threads=False, block_size=len(piece) + 1),
                    pyarrow.json.ParseOptions(schema, unexpected_field_behavior="ignore"),
                )
                table.validate(full=True)
                return [table[name].combine_chunks() for name in schema.names]
        records = list(_records(source, start, stop))
        return [from_json([row.get(name) for row in records]) for name in schema.names]

    def _error(self, source: Source, start: int, column: int, row: int, cause: Words) -> ValueError:
        *_, line = islice(_LINE.finditer(source.data, start), row + 1)
        return source.error(joined(" ", [self.label(column), cause]), line.start())

    def _batches(self, scan: Scan) -> Iterator[Batch]:
        schema = pa.schema(
            {self._names[column]: self._arrow_type(column) for column in scan.columns}
        )
        if scan.span != WHOLE:
            self._text = whole_text(self._text)
        meter = self._text.meter if isinstance(self._text, StreamedText) else None
        for source in self._blocks():
            own = scan.own(len(source.data))
            start, stop = _line_start(source, own.start), _line_start(source, own.stop)
            while start < stop:
                end = min(stop, _line_start(source, start + BLOCK_BYTES))
                yield {
                    c: Cells(
                        values,
                        self.name,
                        self.label(c),
                        self.origin,
                        functools.partial(self._error, source, start, c),
                    )
                    for c, values in zip(
                        scan.columns, self._arrays(source, start, end, schema), strict=True
                    )
                }
                source.release(start, end)
                done, total = (meter.taken, meter.total) if meter else (end, len(source.data))
                if self._report is not None and total:
                    self._report(done, total, "bytes")
                start = end
