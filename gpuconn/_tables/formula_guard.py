"""The apostrophe that stops a spreadsheet from running a cell of text as a formula."""

from __future__ import annotations

from .._ids.arrow import text_array
from .._lazy import pa, pc

# Apostrophes that are there already get one more, so that no two names become one.
_FORMULA = r"'*([\t\r]|\s*[=+\-@])"
_PLAIN_NUMBER = r"^-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"


def guard(column: pa.ChunkedArray) -> tuple[pa.ChunkedArray, str | None]:
    """And the first cell that it has changed."""
    runs = pc.match_substring_regex(column, f"^{_FORMULA}")
    if pc.any(runs).as_py():
        runs = pc.and_not(runs, pc.match_substring_regex(column, _PLAIN_NUMBER))
    if not pc.any(runs).as_py():
        return column, None
    quote, nothing = text_array(["'", ""])
    guarded = pc.if_else(runs, pc.binary_join_element_wise(quote, column, nothing), column)
    return guarded, column.filter(runs)[0].as_py()


def unguard(column: pa.Array) -> tuple[pa.Array, str | None]:
    """The reverse, for a table that gpuconn has written."""
    is_marked = pc.starts_with(column, "'")
    if is_marked.true_count:
        is_marked = pc.match_substring_regex(column, f"^'{_FORMULA}")
    if not is_marked.true_count:
        return column, None
    plain = pc.if_else(is_marked, pc.utf8_slice_codeunits(column, 1), column)
    return plain, column.filter(is_marked)[0].as_py()
