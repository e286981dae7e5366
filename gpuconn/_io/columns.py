"""Which columns of a table are the two ends of its edges."""

import re
from collections.abc import Sequence

from .model import FileError, ReadOptions

# The likeliest pairs first. The last ones are also likely to be vertices.
_SURE_PAIRS = [
    ({"source", "src", "from", "origin"}, {"target", "dst", "to", "dest", "destination", "tgt"}),
    ({"node1", "id1", "vertex1", "nodea"}, {"node2", "id2", "vertex2", "nodeb"}),
]
_DOUBTFUL_PAIRS = [
    ({"start"}, {"end"}),
    ({"tail"}, {"head"}),
    ({"parent"}, {"child"}),
    ({"left"}, {"right"}),
    ({"u"}, {"v"}),
]


def _plain(name: str) -> str:
    letters = re.sub(r"[\W_]", "", name.casefold())
    return re.sub(r"^(?:node|id)(?=..)|(?<=.)(?:node|vertex)?(?:id|name)?$", "", letters)


def known_ends(names: Sequence[str], sure: bool = False) -> tuple[int, int] | None:
    """The columns whose names say that they are the ends."""
    plain = [_plain(name) for name in names]
    for pair in _SURE_PAIRS + ([] if sure else _DOUBTFUL_PAIRS):
        found = [[i for i, name in enumerate(plain) if name in words] for words in pair]
        if all(found):
            return found[0][0], found[1][0]
    return None


def find_column(file: str, wanted: str | int, names: Sequence[str] | None, width: int) -> int:
    """By its name, exactly or else in any letter case, or by its number from 1."""
    if isinstance(wanted, str):
        for form in (str, str.casefold):
            matches = [
                i for i, name in enumerate(names or []) if form(name) == form(wanted.strip())
            ]
            if len(matches) > 1:
                raise FileError(file, f"{len(matches)} columns are named {wanted!r}; give a number")
            if matches:
                return matches[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    there = (
        f"the columns are {', '.join(map(repr, names))}" if names else f"it has {width}, unnamed"
    )
    raise FileError(file, f"there is no column {wanted!r}: {there}")


def choose_ends(
    file: str, options: ReadOptions, names: Sequence[str] | None, filled: Sequence[int]
) -> tuple[int, int]:
    """Those that were asked for, or else those with known names, or else the first filled ones."""
    width = len(names) if names else max(filled, default=-1) + 1
    given = [
        None if wanted is None else find_column(file, wanted, names, width)
        for wanted in (options.source, options.target)
    ]
    known = known_ends(names or [])
    ends: list[int] = []
    for side, column in enumerate(given):
        if column is None:
            choices = [known[side], *known] if known else []
            column = next((i for i in (*choices, *filled) if i not in (*given, *ends)), None)
        if column is None:
            raise FileError(file, "an edge list needs two columns, and this has fewer")
        ends.append(column)
    if ends[0] == ends[1]:
        raise FileError(file, "--source and --target name the same column")
    is_doubtful = names and (
        not known or [_plain(n) for n in names].count(_plain(names[ends[0]])) > 1
    )
    if names and is_doubtful and None in given and len(filled) > 2:
        options.note(
            f"{file}: edges are taken from {names[ends[0]]!r} to {names[ends[1]]!r}; "
            "--source and --target choose other columns"
        )
    return ends[0], ends[1]
