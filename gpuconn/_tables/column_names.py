"""What the names in a header say: which columns are ends, ids or scores."""

import functools
import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import TypeAlias

Pair: TypeAlias = tuple[int, int]

_SOURCES, _TARGETS = {"source", "src", "origin"}, {"target", "dst", "dest", "destination", "tgt"}
_SURE_PAIRS = [
    (_SOURCES, _TARGETS),
    ({"from"}, {"to"}),
    ({"node1", "id1", "vertex1", "nodea"}, {"node2", "id2", "vertex2", "nodeb"}),
    (_SOURCES, {"to"}),
    ({"from"}, _TARGETS),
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
    (
        {"task", "package", "module", "job", "step", "project", "name", "id"},
        {"dependson", "dependency", "dependencies", "deps", "requires", "needs", "imports"},
    ),
]
_NEO4J_END = re.compile(r".*:(START|END)_ID(?:\((.*)\))?")
_NEO4J_ID = re.compile(r".*:ID(?:\(.*\))?")
_ID_NAMES = ("id", "unique_id", "vertex", "node", "vertex_id", "node_id", "vertices", "nodes")
# Two names that differ only by one of these may be the ends.
_PAIRED_WORDS = {"l": "r", "0": "1", "1": "2", "a": "b", "x": "y", "left": "right", "start": "end"}
_PAIRED_WORDS |= {"source": "target", "src": "dst", "from": "to", "first": "second"}
_ID_WORDS = {"id", "key", "node", "vertex", "record", "uuid", "u"}
_TABLE_WORDS = {"dataset", "table", "ltable", "rtable", "file", "db", "database", "system", "set"}
_SCOPE_WORDS = _TABLE_WORDS | {
    "fid",
    "iid",
    "family",
    "site",
    "study",
    "cohort",
    "namespace",
    "schema",
}
_SCORE_WORDS = {"score", "probability", "prob", "proba", "p", "similarity", "sim", "confidence"}
_SCORE_WORDS |= {"weight", "label", "match", "jaccard", "cosine", "likelihood", "prediction"}
_DISTANCE_WORDS = {"distance", "dist", "hamming", "levenshtein"}
_MAX_NAME_LENGTH = 100  # A longer cell is no known name, and is not searched for one.


class Likelihood(IntEnum):
    """Why two columns may be the ends, with the best reason first."""

    SOURCE_AND_TARGET = 0
    FROM_AND_TO_OR_IDS = 1  # From and to may be years.
    HALVES_OF_TWO_PAIRS = 2  # As source and to.
    OTHER_KNOWN_NAMES = 3
    PAIRED_NAMES = 4
    START_AND_END = 5  # These are often times.


def words_of(name: str) -> list[str]:
    words = re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+", name[:_MAX_NAME_LENGTH])
    return [word.casefold() for word in words]


def is_index_name(name: str, column: int) -> bool:
    """As pandas and R head their row labels, in Parquet and in text."""
    return name.startswith("__index_level_") or (column == 0 and name in ("", "Unnamed: 0"))


def _partner(word: str) -> str | None:
    """A word may also have its side in front, as ltable and rtable do."""
    is_prefixed = word.startswith("l") and len(word) > 2
    return _PAIRED_WORDS.get(word) or (f"r{word[1:]}" if is_prefixed else None)


def paired_ends(names: Sequence[str]) -> list[Pair]:
    """The columns whose names differ only by a paired word."""
    words = [words_of(name) for name in names]
    place = {tuple(name): i for i, name in enumerate(words)}
    partners = (
        (i, place.get((*name[:k], partner, *name[k + 1 :])))
        for i, name in enumerate(words)
        for k, word in enumerate(name)
        if (partner := _partner(word))
        # Not t0 and t1, later on.
        and (word != "0" or i < 2 or {"bus", *_ID_WORDS}.intersection(name))
        and (len(name) > 1 or (len(word) > 1 and (word in _PAIRED_WORDS or word[1:] in _ID_WORDS)))
    )
    return [(i, other) for i, other in partners if other is not None]


def plain_name(name: str) -> str:
    if found := _NEO4J_END.fullmatch(name[:_MAX_NAME_LENGTH]):
        return "source" if found[1] == "START" else "target"
    letters = re.sub(r"[\W_]", "", name[:_MAX_NAME_LENGTH].casefold())
    return re.sub(r"^(?:node|id)(?=..)|(?<=.)(?:node|vertex)?(?:id|name)?$", "", letters)


def known_ends(names: Sequence[str], sure: bool = False) -> list[Pair]:
    """The columns whose names say that they are the ends. Half a pair yields to a whole one."""
    place = {plain_name(names[i]): i for i in reversed(range(len(names)))}
    found = (
        [min((place[word] for word in words if word in place), default=-1) for words in pair]
        for pair in _SURE_PAIRS + ([] if sure else _DOUBTFUL_PAIRS)
    )
    return [(source, target) for source, target in found if min(source, target) >= 0]


def likely_ends(names: Sequence[str]) -> Mapping[Pair, Likelihood]:
    return _likely_ends(tuple(names))


@functools.lru_cache(maxsize=4)  # Each phase of the sniffer asks about the same row.
def _likely_ends(names: tuple[str, ...]) -> Mapping[Pair, Likelihood]:
    def likelihood(pair: Pair) -> Likelihood:
        first, second = (plain_name(names[column]) for column in pair)
        if first in _SOURCES or first == "from":
            if (first in _SOURCES) != (second in _TARGETS):
                return Likelihood.HALVES_OF_TWO_PAIRS
            return Likelihood(first == "from")
        if _ID_WORDS.intersection(words_of(names[pair[0]])) or first[1:] in _ID_WORDS:
            return Likelihood.FROM_AND_TO_OR_IDS
        if first == "start":
            return Likelihood.START_AND_END
        return Likelihood.OTHER_KNOWN_NAMES if pair in known else Likelihood.PAIRED_NAMES

    known = known_ends(names)
    return {pair: likelihood(pair) for pair in (*known, *paired_ends(names))}


def id_columns(names: Sequence[str]) -> list[int]:
    """The columns whose names say that they identify a row, with the surest first."""
    folded = [name.casefold() for name in names]
    marked = [i for i, name in enumerate(names) if _NEO4J_ID.fullmatch(name[:_MAX_NAME_LENGTH])]
    return marked + [folded.index(name) for name in _ID_NAMES if name in folded]


def ends_with_id(name: str) -> bool:
    return words_of(name)[-1:] in (["id"], ["uuid"], ["key"], ["identifier"])


def holds_names(cells: Sequence[str], wanted: Sequence[str]) -> bool:
    """Whether a row has all these columns, each perhaps as `a+b` or as `a.x`."""
    folded = {cell.casefold() for cell in cells}
    folded |= {cell.partition(".")[0] for cell in folded}
    return all(
        name in folded or set(name.split("+")) <= folded for name in map(str.casefold, wanted)
    )


def common_stem(first: str, second: str) -> str:
    """What the two names of a pair share, as `key` is of `key_l` and `key_r`."""
    ours, theirs = (re.split(r"[_\W]+", name) for name in (first, second))
    return "_".join(word for word in ours if word and word in theirs) or first


def scope_names(names: Sequence[str]) -> list[Pair]:
    """Pairs of columns that may say within what each end is unique: a table, or a family."""

    def is_scope(name: str) -> bool:
        words = words_of(name)
        return bool(_SCOPE_WORDS.intersection(words)) or "id" in words

    return [pair for pair in paired_ends(names) if is_scope(names[pair[0]])]


def suggest_two_tables(first: str, second: str) -> bool:
    """Whether the names of two ends say that they number different things."""
    spaces = [found and found[2] for found in map(_NEO4J_END.fullmatch, (first, second))]
    if any(spaces):
        return spaces[0] != spaces[1]
    ours, theirs = (set(words_of(re.sub(r"(?i)^id|id$", " id ", name))) for name in (first, second))
    if _TABLE_WORDS & ours and _TABLE_WORDS & theirs:
        return True
    # A word and its own derivation, as cited and citing, name two roles in one table.
    stems = [{word[:4] for word in own - other} for own, other in ((ours, theirs), (theirs, ours))]
    is_distinct = all(stems) and not stems[0] & stems[1]
    return "id" in ours & theirs and is_distinct and not likely_ends([first, second])


def score_option(name: str) -> str | None:
    """The option that takes a column of this name, if it seems to hold scores or distances."""
    words = words_of(name)
    if _DISTANCE_WORDS.intersection(words):
        return "distance"
    return "score" if _SCORE_WORDS.intersection(words) else None
