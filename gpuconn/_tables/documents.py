"""Tables in files that are read whole: an array of NumPy, or a JSON document."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from .._devices import Array
from .._ids.arrow import Values
from .._ids.cells import Origin
from .._lazy import pa
from .._messages import Note, Phrase, quote_for_message
from .._sources.source import Source
from .column_names import holds_names, known_ends, likely_ends
from .frames import ColumnTable
from .neighbours import NeighbourTable
from .options import Reading
from .table import SAMPLE_ROWS, Table

Json: TypeAlias = Any

_MAX_JSON_COLUMNS = 1000
_MAX_JSON_ROW = 4  # Values. Longer rows are more likely those of a matrix.
_DECODER = json.JSONDecoder(parse_constant=lambda word: None if word == "NaN" else float(word))


def parse_json(source: Source, start: int, stop: int) -> Json:
    """The one value between these offsets. NaN, as Python writes it, is a null."""
    try:
        return _DECODER.decode(source.data[start:stop].decode())
    except json.JSONDecodeError as error:
        at = start + len(error.doc[: error.pos].encode())
        raise source.error(f"bad JSON at column {error.colno}: {error.msg}", at) from error
    except UnicodeDecodeError as error:
        cause = Phrase("it is not UTF-8 text; {encoding=} names another encoding")
        raise source.error(cause, start + error.start) from error
    except (ValueError, RecursionError) as error:
        raise source.error("the JSON is nested too deeply, or a number too long", start) from error


def from_json(values: Sequence[Json]) -> pa.Array:
    """As an Arrow array, which is text if no other type holds them all exactly."""
    kinds = set(map(type, values)) - {type(None)}
    if list in kinds:  # A lone value among lists is a list of one.
        lists = [v if isinstance(v, list) else [] if v is None else [v] for v in values]
        offsets = pa.array(np.cumsum([0, *map(len, lists)]))
        items = from_json([item for one in lists for item in one])
        return pa.LargeListArray.from_arrays(
            offsets, items, mask=pa.array([v is None for v in values])
        )
    for kind in (None, pa.uint64()) if len(kinds) <= 1 or kinds == {int, float} else ():
        try:
            return pa.array(values, kind)
        except (pa.ArrowException, OverflowError):
            continue
    return pa.array([v if isinstance(v, str | None) else json.dumps(v) for v in values], "string")


class _JsonTable(ColumnTable):
    def __init__(
        self, name: str, names: Sequence[object] | None, columns: Sequence[list[Json]]
    ) -> None:
        super().__init__(name, names, columns, origin=Origin.FILE)

    def _convert(self, column: int) -> Values:
        return from_json(self._given[column])


def of_array(source: Source, array: Array) -> Table:
    if array.dtype.names and array.ndim == 1:
        columns = [array[name] for name in array.dtype.names]
        return ColumnTable(source.name, array.dtype.names, columns, origin=Origin.FILE)
    if array.ndim != 2 or array.shape[1] > min(max(100, len(array)), len(source.data)):
        raise source.error(
            f"an array of shape {array.shape} is no list of edges, which has two columns or two "
            "rows; for CSR, give the file of offsets and then the file of targets"
        )
    names = ["source", "target"] if array.shape[1] == 2 else None
    return ColumnTable(source.name, names, list(array.T), origin=Origin.FILE)


def _of_records(source: Source, records: list[dict[str, Json]]) -> Table:
    names = list(dict.fromkeys(name for row in records for name in row))[:_MAX_JSON_COLUMNS]
    names = names or ["source", "target"]
    return _JsonTable(source.name, names, [[row.get(name) for row in records] for name in names])


def _of_rows(source: Source, rows: list[list[Json]], names: list[Json] | None) -> Table:
    width = len(rows[0] if names is None else names)
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise source.error(f"row {number} has {len(row)} values, not {width}")
    return _JsonTable(source.name, names, [[row[k] for row in rows] for k in range(width)])


def _are_all(values: Json, kind: type) -> bool:
    return isinstance(values, list) and all(isinstance(one, kind) for one in values)


def check_not_nested(source: Source, document: Json) -> None:
    """For a tree, in which records hold more records of their own kind."""
    records = document[:SAMPLE_ROWS] if isinstance(document, list) else [document]
    for record in (one for one in records if isinstance(one, dict)):
        for key, value in record.items():
            inner = list(value.values()) if isinstance(value, dict) else value
            if (
                inner
                and _are_all(inner, dict)
                and any(key in one or one.keys() & record.keys() for one in inner)
            ):
                raise source.error(
                    f"it is nested JSON, a tree whose edges lie in its {quote_for_message(key)}, "
                    "and gpuconn does not read that; write a row for each edge, or an object with "
                    "a list of names for each name"
                )


def _of_mapping(source: Source, document: dict[str, Json], reading: Reading) -> Table | None:
    """Of an object that gives each name a list of its neighbours."""
    keys = list(document)
    lists: list[Json] = [[] if v is None else v for v in document.values()]
    if reading.asked_names or reading.holds_records or not keys or not _are_all(lists, list):
        return None
    if not all(type(item) in (str, int) for listed in lists for item in listed):
        return None
    neighbours = [list(map(str, listed)) for listed in lists]
    if len(keys) > 1 and len(set(map(len, lists))) == 1:  # It could be a table.
        names_keys = any(item in document for listed in neighbours for item in listed)
        if (
            known_ends(keys)
            or reading.options.source is not None
            or (likely_ends(keys) and not names_keys)
        ):
            return None
        kind = "each key is taken as a vertex, and its list as its neighbours"
        remedy = "if it is a table, name its columns with {source=} and {target=}"
        reading.note(Note(source.name, kind, remedy=remedy))
    elif known_ends(keys, sure=True):
        sizes = (f"{key} has {len(listed):,}" for key, listed in zip(keys[:5], lists, strict=False))
        raise source.error(f"its columns differ in length: {', '.join(sizes)}")
    return NeighbourTable(source.name, keys, neighbours)


def of_json(source: Source, document: Json, reading: Reading) -> Table | None:
    """Of a list of records or of rows, or of a frame in any of the forms that pandas writes."""

    def are_columns(names: list[str]) -> bool:
        asked = reading.asked_names
        return (
            holds_names(names, asked)
            if asked
            else reading.holds_records or bool(likely_ends(names))
        )

    if _are_all(document, dict):
        if (
            reading.options.source is None
            and not reading.holds_records
            and not known_ends(list(next(iter(document), {})), sure=True)
        ):
            check_not_nested(source, document)
        return _of_records(source, document)
    if _are_all(document, list):
        is_matrix = len(document[0]) > _MAX_JSON_ROW or 2 < len(document[0]) == len(document)
        return None if is_matrix else _of_rows(source, document, None)
    if not isinstance(document, dict):
        return None
    if "schema" in document and _are_all(document.get("data"), dict):
        return _of_records(source, document["data"])
    if isinstance(document.get("columns"), list) and _are_all(document.get("data"), list):
        return _of_rows(source, document["data"], document["columns"])
    if (mapping := _of_mapping(source, document, reading)) is not None:
        return mapping
    values = list(document.values())
    if not are_columns(list(document)) and not (
        reading.options.source is not None and _are_all(values, list)
    ):
        by_row = values and _are_all(values, dict) and are_columns(list(values[0]))
        return _of_records(source, values) if by_row else None
    if _are_all(values, dict):  # Each column maps the index to its values.
        index = dict.fromkeys(label for column in values for label in column)
        values = [[column.get(label) for label in index] for column in values]
    if not _are_all(values, list) or len(set(map(len, values))) > 1:
        return None
    return _JsonTable(source.name, list(document), values)
