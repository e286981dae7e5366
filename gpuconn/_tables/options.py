"""What the user has said about how to read an input."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from .._ids.processes import Gather, from_this_process
from .._messages import Note

ColumnName: TypeAlias = str | int  # A name, or a number from 1.
ColumnNames: TypeAlias = ColumnName | Sequence[ColumnName]  # The parts of an id or a key.
Span: TypeAlias = tuple[
    Fraction, Fraction
]  # A part of a table. Spans that meet have each row once.
ReportProgress: TypeAlias = Callable[[int, int, str], None]  # What is done, of what, and the unit.

WHOLE: Span = (Fraction(0), Fraction(1))
TEXT_OPTIONS = ("header", "delimiter", "comments", "quotes")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `gpuconn.read`. None means that the user has not said, so we may guess."""

    note: Note
    format: str | None = None
    source: ColumnNames | None = None
    target: ColumnNames | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    comments: bool | None = None
    quotes: bool | None = None
    member: str | None = None
    storage_options: Mapping[str, object] | None = field(default=None, repr=False)

    directed: bool = True
    multigraph: bool = False
    bipartite: bool = False
    num_vertices: int | None = None
    vertices: object = None
    drop_zeros: bool = False
    device: str | None = None

    other_columns: Sequence[ColumnNames | None] = ()  # Those that will be asked for, but the ends.
    holds_records: bool = False  # Its rows are not pairs, so one column is enough.
    must_be_table: bool = False  # No file is then taken for a format that lacks a mark.
    ignores_direction: bool = False  # Whoever is reading does, so it needs no note.
    span: Span = WHOLE  # This process's part of each file,
    gather: Gather = from_this_process  # and its way to the processes that have the rest.
    report: ReportProgress | None = None
    left_out: list[str] = field(default_factory=list)  # Readers add what the graph does not hold.

    @property
    def describe_table(self) -> bool:
        given = (self.source, self.target, *(getattr(self, name) for name in TEXT_OPTIONS))
        return any(value is not None for value in (*given, *self.other_columns))

    @property
    def asked_names(self) -> list[str]:
        """The columns that are asked for by name, which implies a header."""
        wanted = (self.source, self.target, *self.other_columns)
        parts = (
            part for one in wanted for part in (one if isinstance(one, list | tuple) else [one])
        )
        return [part.strip() for part in parts if isinstance(part, str) and not part.isdecimal()]

    def for_records(self, *columns: ColumnNames | None) -> "ReadOptions":
        """For a second table, and so without what describes the first alone."""
        kept = ("encoding", "comments", "quotes", "storage_options", "span", "gather", "report")
        plain = ReadOptions(self.note, **{name: getattr(self, name) for name in kept})
        return replace(plain, other_columns=columns, holds_records=True)
