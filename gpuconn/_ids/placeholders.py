"""The words that programs write for a missing value.

As a score, one is a null. As an id or a key it may be meant, as NA is for Namibia, so it is kept
and gets a note.
"""

import functools

import numpy as np

from .._devices import CPU, Run, Text
from .._lazy import pa
from .._primitives import text
from .arrow import text_array

PLACEHOLDERS = (
    *("NA", "N/A", "n/a", "<NA>", "nan", "NaN", "NAN", "NaT", "None", "none", "-", "?"),
    *("null", "Null", "NULL", "(null)", "\\N", "nil", "undefined", "[]", "{}"),
    *("#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"),  # A spreadsheet's.
)


@functools.cache
def placeholder_array() -> "pa.Array":
    return text_array(PLACEHOLDERS)


def find_placeholders(cells: Text) -> dict[str, tuple[int, int]]:
    """For each that occurs, the first row that holds it, and how many do."""
    words, count = text.from_arrow(placeholder_array()), cells.offsets.size - 1
    from_end, totals = np.zeros((2, len(PLACEHOLDERS)), np.int64)
    with Run(CPU) as run:
        run.launch("find_placeholders", count, cells, count, words, totals.size, from_end, totals)
    found = np.flatnonzero(totals)
    return {PLACEHOLDERS[k]: (count - int(from_end[k]), int(totals[k])) for k in found}
