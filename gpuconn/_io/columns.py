"""Which columns of a table are the two ends of its edges."""

import re
from collections.abc import Sequence

from .model import FileError, ReadOptions, listed

_SURE_PAIRS = [
    ({"source", "src", "origin"}, {"target", "dst", "dest", "destination", "tgt", "to"}),
    ({"from"}, {"to", "target", "dst", "dest", "destination", "tgt"}),
    ({"node1", "id1", "vertex1", "nodea"}, {"node2", "id2", "vertex2", "nodeb"}),
]
# These are also likely to be vertices, so they do not prove a header.
_DOUBTFUL_PAIRS = [
    ({"u"}, {"v"}),
    ({"tail"}, {"head"}),
    ({"parent"}, {"child"}),
    ({"left"}, {"right"}),
    ({"subject"}, {"object"}),
    ({"ego"}, {"alter"}),
    ({"start"}, {"end"}),
]
_NEO4J_END = re.compile(r".*:(START|END)_ID(?:\((.*)\))?")
ID_NAMES = ("id", "unique_id")  # Of a column of ids in a table of records.
VERTEX_NAMES = (*ID_NAMES, "vertex", "node", "vertex_id", "node_id", "vertices", "nodes", "name")
# Two names that differ only by one of these may be the ends.
_PAIRED_WORDS = {"l": "r", "1": "2", "a": "b", "x": "y", "left": "right", "start": "end"}
_PAIRED_WORDS |= {"source": "target", "src": "dst", "from": "to", "first": "second"}
_ID_WORDS = {"id", "key", "node", "vertex", "record", "uuid", "u"}
_MAX_NAME_LENGTH = 100  # A longer cell is no known name, and is not searched for one.


def _words(name: str) -> list[str]:
    words = re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+", name[:_MAX_NAME_LENGTH])
    return [word.casefold() for word in words]


def is_index_name(name: str, column: int) -> bool:
    """As pandas and R head their row labels, in Parquet and in text."""
    return name.startswith("__index_level_") or (column == 0 and name in ("", "Unnamed: 0"))


def paired_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """The columns whose names differ only by a paired word."""
    words = [_words(name) for name in names]
    place = {tuple(name): i for i, name in enumerate(words)}
    partners = (
        (i, place.get((*name[:k], _PAIRED_WORDS[word], *name[k + 1 :])))
        for i, name in enumerate(words)
        for k, word in enumerate(name)
        if word in _PAIRED_WORDS and (len(name) > 1 or len(word) > 1)
    )
    return [(i, other) for i, other in partners if other is not None]


def _plain(name: str) -> str:
    if found := _NEO4J_END.fullmatch(name[:_MAX_NAME_LENGTH]):
        return "source" if found[1] == "START" else "target"
    letters = re.sub(r"[\W_]", "", name[:_MAX_NAME_LENGTH].casefold())
    return re.sub(r"^(?:node|id)(?=..)|(?<=.)(?:node|vertex)?(?:id|name)?$", "", letters)


def known_ends(names: Sequence[str], sure: bool = False) -> list[tuple[int, int]]:
    """The columns whose names say that they are the ends."""
    place = {_plain(names[i]): i for i in reversed(range(len(names)))}
    found = (
        [min((place[word] for word in words if word in place), default=-1) for words in pair]
        for pair in _SURE_PAIRS + ([] if sure else _DOUBTFUL_PAIRS)
    )
    return [(source, target) for source, target in found if min(source, target) >= 0]


def _rank(names: Sequence[str], pair: tuple[int, int]) -> int:
    """Lower is likelier. From and to may be years, and a start and an end often are."""
    word = _plain(names[pair[0]])
    if word in _SURE_PAIRS[0][0]:
        return 0
    if word == "from" or _ID_WORDS.intersection(_words(names[pair[0]])):
        return 1
    return 4 if word == "start" else 2 if pair in known_ends(names) else 3


def any_by_name(columns: Sequence[object]) -> bool:
    """Whether a column is asked for by its name, which implies a header."""
    return any(isinstance(column, str) and not column.isdecimal() for column in columns)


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
    there = f"the columns are {listed(list(names), 100)}" if names else f"it has {width}, unnamed"
    raise FileError(file, f"there is no column {wanted!r}: {there}")


def _is_doubtful(names: Sequence[str], filled: Sequence[int], pairs: list[tuple[int, int]]) -> bool:
    if len(pairs) != 1 or list(map(_plain, names)).count(_plain(names[pairs[0][0]])) > 1:
        return True
    follows_two = sum(column < min(pairs[0]) for column in filled) >= 2
    return follows_two and (_rank(names, pairs[0]) > 1 or _plain(names[pairs[0][0]]) == "from")


def _note_id_spaces(file: str, options: ReadOptions, names: Sequence[str], ends: list[int]) -> None:
    datasets = [name for name in names if name.casefold().startswith("source_dataset_")]
    spaces = {found[2] for end in ends if (found := _NEO4J_END.fullmatch(names[end]))}
    if datasets:
        options.note(
            f"{file}: {datasets[0]} is not used; if an id is unique only within its dataset, join "
            "the two into one column first"
        )
    elif len(spaces) > 1:
        options.note(f"{file}: the ends have different ID spaces, but equal ids are one vertex")


def choose_ends(
    file: str,
    options: ReadOptions,
    names: Sequence[str] | None,
    width: int,
    filled: Sequence[int],
    other_reading: str = "",
) -> tuple[int, int]:
    """Those asked for, or else those with known or paired names, or else the first of `filled`."""
    given = [
        None if wanted is None else find_column(file, wanted, names, width)
        for wanted in (options.source, options.target)
    ]
    likely = dict.fromkeys([*known_ends(names or []), *paired_ends(names or [])])
    pairs = [pair for pair in likely if set(pair) <= set(filled)]
    pairs.sort(key=lambda pair: (not set(pair) & set(given), _rank(names or [], pair), min(pair)))
    ends: list[int] = []
    for side, column in enumerate(given):
        if column is None:
            choices = [pairs[0][side], *pairs[0]] if pairs else []
            column = next((i for i in (*choices, *filled) if i not in (*given, *ends)), None)
        if column is None:
            raise FileError(file, "an edge list needs two columns, and this has fewer")
        ends.append(column)
    if ends[0] == ends[1]:
        raise FileError(file, "--source and --target name the same column")
    if None in given and len(filled) > 2 and _is_doubtful(names or [], filled, pairs):
        first, second = (repr(names[i]) if names and names[i] else f"column {i + 1}" for i in ends)
        options.note(
            f"{file}: edges are taken from {first} to {second}; "
            f"--source and --target choose other columns{other_reading}"
        )
    if names:
        _note_id_spaces(file, options, names, ends)
    return ends[0], ends[1]
