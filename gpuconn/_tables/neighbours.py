"""Names with their neighbours, as build tools write them, as a table with a column of lists."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._ids.arrow import ValueType, arrow_type, as_arrow, text_array
from .._ids.cells import Origin
from .._ids.spelling import likely_type
from .._lazy import pa
from .._messages import InputError, quote_for_message
from .._sources.encoding import as_utf8
from .._sources.source import Source
from .frames import ColumnTable
from .options import Reading
from .table import SAMPLE_ROWS, Table

_COLON = re.compile(r"(?<!\\)::?(?=\s|$)")
_ANY_COLON = re.compile(r"(?<!\\)::?")
_NAME = re.compile(r"(?:\\[ #:]|[^\s,])+")
_FILE_NAME = re.compile(r"(?:\\[ #:]|\S)+")  # A compiler parts them by blanks alone.
_NOT_A_RULE = re.compile(r"(?<!\$)\$[({]|\s[:?+]?=(\s|$)|^[\w.]+\s*[:?+]?=")


class NeighbourTable(ColumnTable):
    """Its cells are text, which may stand for numbers as in a CSV file."""

    def __init__(self, name: str, names: list[str], neighbours: Sequence[Sequence[str]]) -> None:
        offsets = as_arrow(np.cumsum([0, *map(len, neighbours)]))
        items = text_array([item for listed in neighbours for item in listed])
        lists = pa.LargeListArray.from_arrays(offsets, items)
        super().__init__(name, ["source", "target"], [text_array(names), lists], origin=Origin.TEXT)
        self._likely_type = likely_type(names[:SAMPLE_ROWS])

    def type_of(self, column: int) -> ValueType:
        return pa.large_list(arrow_type(self._likely_type)) if column else self._likely_type


def _whole_lines(source: Source, reading: Reading) -> Iterator[tuple[int, str]]:
    """With their numbers. One that ends in a backslash goes on in the next."""
    held: list[str] = []
    lines = re.split(r"\r\n?|\n", str(as_utf8(source, reading.note).data, "utf-8"))
    if not lines[-1]:
        lines.pop()
    for number, line in enumerate(lines, 1):
        if line.rstrip().endswith("\\"):
            held.append(line.rstrip()[:-1])
        else:
            yield number - len(held), " ".join([*held, line])
            held.clear()
    if held:
        raise InputError(
            source.name, "its last line ends in a backslash; is it truncated?", len(lines)
        )


def of_rules(source: Source, reading: Reading) -> Table:
    """Of lines like `name: a b`, as in a Makefile. Recipes and special targets are passed over."""
    pattern = _FILE_NAME if source.suffix == ".d" else _NAME

    def names_in(text: str) -> list[str]:
        words = (word for word in pattern.findall(text) if word != "|")
        return [re.sub(r"\\([ #:])", r"\1", word).replace("$$", "$") for word in words]

    names, neighbours = list[str](), list[list[str]]()
    for number, whole in _whole_lines(source, reading):
        line = re.split(r"(?:^|(?<=\s))#|;(?:\s|$)", whole, maxsplit=1)[0]
        if not line.strip() or (whole.startswith("\t") and names):
            continue
        colon = _COLON.search(line) or _ANY_COLON.search(line)
        targets = names_in(line[: colon.start()]) if colon else []
        if colon is None or not targets or _NOT_A_RULE.search(line):
            found = quote_for_message(line)
            cause = f"expected a rule like 'name: a b', without variables, and found {found}"
            raise InputError(source.name, cause, number)
        for target in targets:
            if not re.fullmatch(r"\.[A-Z_]+", target):
                names.append(target)
                neighbours.append(names_in(line[colon.end() :]))
    return NeighbourTable(source.name, names, neighbours)


def of_tsort_input(source: Source, reading: Reading) -> Table:
    """Of words in pairs, on any lines. A word that is paired with itself is a lone vertex."""
    source = as_utf8(source, reading.note)
    words = str(source.data, "utf-8").split()
    if len(words) % 2:
        cause = f"tsort takes words in pairs, and the last, {quote_for_message(words[-1])}, is odd"
        raise source.error(cause, len(bytes(source.data).rstrip()))
    pairs = zip(words[0::2], words[1::2], strict=True)
    return NeighbourTable(source.name, words[0::2], [() if a == b else (b,) for a, b in pairs])
