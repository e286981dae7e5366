"""Notes on the two columns of ends, where they may not mean what they are taken to."""

from .._devices import CPU, Text
from .._devices.arrays import move
from .._ids.cells import Origin
from .._ids.composite import length_of
from .._ids.rules import Encoded
from .._messages import Note, Option, Phrase, quote_for_message
from .._primitives import text
from . import column_names as naming
from .options import Reading
from .table import Table

_LIST_SEPARATORS = ";|, "
_MIN_EQUAL_ROWS = 2


def note_separate_numberings(table: Table, reading: Reading, source: int, target: int) -> None:
    names = table.names or []
    scopes = [pair for pair in naming.scope_names(names) if not {source, target} & set(pair)]
    if scopes:
        left, right = (
            f"{names[k]}+{names[end]}" for k, end in zip(scopes[0], (source, target), strict=True)
        )
        remedy = Phrase(
            "if an id is unique only together with it, give composite ids: {} {}",
            Option("source", left),
            Option("target", right),
        )
        reading.note(Note(table.name, "{} is not used", names[scopes[0][0]], remedy=remedy))
    elif names and naming.suggest_two_tables(names[source], names[target]):
        kind = "{!r} and {!r} may number different tables, but equal ids are taken as one"
        remedy = Phrase("{bipartite=True} keeps the two sides apart")
        reading.note(Note(table.name, kind, names[source], names[target], remedy=remedy))


def note_lists_in_text(table: Table, reading: Reading, source: int, target: int) -> None:
    """If no source holds a separator, and most targets that do have a source as a part."""
    if table.origin != Origin.TEXT or reading.options.list_separator is not None:
        return
    rows = table.first_rows()
    ids = {str(row[source]) for row in rows}
    for separator in _LIST_SEPARATORS:
        cells = [str(row[target]) for row in rows if separator in str(row[target])]
        lists = [c for c in cells if ids & {item.strip(" []'\"") for item in c.split(separator)}]
        if lists and 2 * len(lists) >= len(cells) and not any(separator in id for id in ids):
            kind = "{} is taken as one name, though it looks like a list of several names"
            remedy = Phrase("{} gives an edge for each", Option("list_separator", separator))
            reading.note(Note(table.name, kind, quote_for_message(lists[0]), remedy=remedy))
            return


class EqualEnds:
    """Watches for ends that are equal in every row, as they are if the wrong columns were taken."""

    def __init__(self, table: Table, source: int, target: int) -> None:
        self._table, self._columns = table, (source, target)
        self._rows, self._differ = 0, False

    def see(self, sources: Encoded, targets: Encoded) -> None:
        """Of ids, or of their numbers."""
        self._rows += length_of(sources)
        if self._differ or length_of(sources) == 0:
            return
        if isinstance(sources, Text):
            self._differ = not text.to_arrow(sources, False).equals(text.to_arrow(targets, False))
            return
        firsts = [move(ids[:1], CPU).item() for ids in (sources, targets)]
        self._differ = firsts[0] != firsts[1] or (move(sources, CPU) != move(targets, CPU)).any()

    def note(self, reading: Reading) -> None:
        rows, differ = zip(*reading.gather((self._rows, self._differ)), strict=True)
        if sum(rows) >= _MIN_EQUAL_ROWS and not any(differ):
            kind = "{} and {} are equal in every row, so nothing is joined"
            labels = map(self._table.label, self._columns)
            remedy = "{source=} and {target=} choose other columns"
            reading.note(Note(self._table.name, kind, *labels, remedy=remedy))
