"""Numbers that are spelled as text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .._devices import CPU, Array, Run
from .._lazy import pa
from .._primitives import text
from .arrow import ValueType, text_array

_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|\.\d++)([eE][-+]?\d++)?")
ROUNDED = r"^-?\d(\.\d+)?[eE]\+\d\d$"  # As a spreadsheet shows a long number.
ROUNDING_WARNING = "if a spreadsheet has rounded them, different ones may have become equal"


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def likely_type(cells: Iterable[str]) -> ValueType:
    """Of a column of text that begins with these. It is text for sure if none is a number."""
    numbers = [is_number(cell) for cell in cells]
    return np.dtype(np.int64) if any(numbers) or not numbers else pa.large_string()


class Integers(NamedTuple):
    """`values` is uint64 if one needs that. It means nothing from any `odd_row` on."""

    values: Array
    odd_row: int | None  # The first that holds no integer, or one that no type holds with the rest.
    float_row: int | None  # The first that is written like 7.0 or 1e+05.


def parse_integers(cells: pa.Array) -> Integers:
    count = len(cells)
    with Run(CPU) as run:
        values, findings = run.empty(count, np.int64), run.counters(4)
        run.launch("parse_integers", count, text.from_arrow(cells), count, values, None, findings)
        from_end, has_negative, has_huge, float_from_end = run.read(findings)
    if has_negative and has_huge and not from_end:
        from_end = count - int(np.argmax(values < 0))
    typed = values.view(np.uint64) if has_huge else values
    return Integers(typed, *(count - k if k else None for k in (from_end, float_from_end)))


class Form(IntEnum):
    """How a cell spells an integer."""

    OTHER = 0  # It does not.
    PLAIN = 1
    HUGE_PLAIN = 2  # It is 2^63 or more, and its int64 has wrapped round.
    WHOLE_FLOAT = 3


def parse_each(cells: pa.Array) -> tuple[Array, Array]:
    """By the rule of `parse_integers`: each cell's int64, and its Form."""
    count = len(cells)
    with Run(CPU) as run:
        values, forms = run.empty(count, np.int64), run.empty(count, np.uint8)
        outputs = (values, forms, run.counters(4))
        run.launch("parse_integers", count, text.from_arrow(cells), count, *outputs)
    return values, forms


def plain_spellings(cells: Sequence[str]) -> list[str]:
    """With each whole float as its integer."""
    values, forms = parse_each(text_array(cells))
    spelled = list(cells)
    for row in np.flatnonzero(forms == Form.WHOLE_FLOAT):
        spelled[row] = str(values[row])
    return spelled
