"""The words and numbers that programs write for a missing value.

As a score, one is a null. As an id or a key it may be meant, as NA is for Namibia, so it is kept
and gets a note.
"""

import functools
from collections import Counter

import numpy as np

from .._devices import CPU, Array, Run, Text
from .._messages import Note
from .._primitives import text
from .arrow import text_array
from .cells import Cells, Origin
from .processes import Gather

PLACEHOLDERS = (
    *("NA", "N/A", "n/a", "<NA>", "nan", "NaN", "NAN", "NaT", "None", "none", "-", "?"),
    *("null", "Null", "NULL", "(null)", "\\N", "nil", "undefined", "[]", "{}"),
    *("#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"),  # A spreadsheet's.
)
PADDING = ("-1", "*")  # What a search for neighbours, or an aligner, gives where it finds none.
MIN_PADDED_ROWS = 3


@functools.cache
def _as_text(words: tuple[str, ...]) -> Text:
    return text.from_arrow(text_array(words))


def find_placeholders(cells: Text, words: tuple[str, ...]) -> dict[str, tuple[int, int]]:
    """For each of the words that occurs, the first row that holds it, and how many do."""
    count = cells.offsets.size - 1
    from_end, totals = np.zeros((2, len(words)), np.int64)
    with Run(CPU) as run:
        wanted = (_as_text(words), len(words))
        run.launch("find_placeholders", count, cells, count, *wanted, from_end, totals)
    return {words[k]: (count - int(from_end[k]), int(totals[k])) for k in np.flatnonzero(totals)}


class StandIns:
    """Counts the ids that may stand for no value. In memory only padding may, as nulls exist."""

    def __init__(self) -> None:
        self._counts = Counter[str]()
        self._notes: dict[str, Note] = {}
        self._has_other_negatives = False

    def _count(self, cells: Cells, word: str, row: int, count: int) -> None:
        self._counts[word] += count
        if word in self._notes:
            return
        what = "padding like this" if word in PADDING else "a word like NA or null"
        cause = (
            f"is {word!r}; {what} is taken as a name, and so joins its rows; drop those rows if it "
            "means no value"
        )
        self._notes[word] = cells.note(row, cause, what)

    def see_text(self, cells: Cells, encoded: Text) -> None:
        words = PADDING if cells.origin == Origin.MEMORY else PADDING + PLACEHOLDERS
        found = find_placeholders(encoded, words)
        for word in sorted(found, key=found.__getitem__):
            self._count(cells, word, *found[word])

    def see_integers(self, cells: Cells, values: Array) -> None:
        self._has_other_negatives = self._has_other_negatives or bool(values.min() < -1)
        if not self._has_other_negatives and (count := int((is_padding := values == -1).sum())):
            self._count(cells, "-1", int(is_padding.argmax()), count)

    def notes(self, gather: Gather) -> list[Note]:
        counts, has_other_negatives = zip(
            *gather((self._counts, self._has_other_negatives)), strict=True
        )
        totals = sum(counts, Counter[str]())
        return [
            note
            for word, note in self._notes.items()
            if word not in PADDING
            or (totals[word] >= MIN_PADDED_ROWS and not any(has_other_negatives))
        ]
