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
ID_NAMES = ("id", "unique_id")  # Of a column of ids in a table of records.
# Two names that differ only by one of these may be the ends.
_PAIRED_WORDS = {"l": "r", "1": "2", "a": "b", "x": "y", "left": "right", "start": "end"}
_PAIRED_WORDS |= {"source": "target", "src": "dst", "from": "to", "first": "second"}
_ID_WORDS = {"id", "key", "node", "vertex", "record", "uuid"}


def _words(name: str) -> list[str]:
    return [word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+", name)]


def paired_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """The columns whose names differ only by a paired word. Those that speak of ids come first."""
    words = [_words(name) for name in names]
    place = {tuple(name): i for i, name in enumerate(words)}
    partners = (
        (i, place.get((*name[:k], _PAIRED_WORDS[word], *name[k + 1 :])))
        for i, name in enumerate(words)
        for k, word in enumerate(name)
        if word in _PAIRED_WORDS and (len(name) > 1 or len(word) > 1)
    )
    pairs = [(i, other) for i, other in partners if other is not None]
    return sorted(pairs, key=lambda pair: not _ID_WORDS.intersection(words[pair[0]]))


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
    """Those asked for, or else those with known or paired names, or else the first filled ones."""
    width = len(names) if names else max(filled, default=-1) + 1
    given = [
        None if wanted is None else find_column(file, wanted, names, width)
        for wanted in (options.source, options.target)
    ]
    likely = [
        known_ends(names or [], sure=True),
        *paired_ends(names or []),
        known_ends(names or []),
    ]
    candidates = [pair for pair in dict.fromkeys(likely) if pair and set(pair) <= set(filled)]
    known = next(
        (pair for pair in candidates if set(pair) & set(given)), next(iter(candidates), None)
    )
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
        len(candidates) != 1 or [_plain(n) for n in names].count(_plain(names[ends[0]])) > 1
    )
    if names and is_doubtful and None in given and len(filled) > 2:
        options.note(
            f"{file}: edges are taken from {names[ends[0]]!r} to {names[ends[1]]!r}; "
            "--source and --target choose other columns"
        )
    datasets = [name for name in names or [] if name.casefold().startswith("source_dataset_")]
    if names and datasets and None in given:
        options.note(
            f"{file}: {datasets[0]} is not used; if an id is unique only within its dataset, join "
            "the two into one column first"
        )
    return ends[0], ends[1]
