"""What the user has said about how to read an input, and the state of one reading."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias

from .._devices import DeviceLike
from .._ids.processes import Gather, from_this_process
from .._messages import Notify, notes_as_warnings
from .._sources.changes import Watch

ColumnName: TypeAlias = str | int  # A name, or a number from 1.
ColumnNames: TypeAlias = ColumnName | Sequence[ColumnName]  # The parts of an id or a key.
# A part of a table. Spans that meet have each row once.
Span: TypeAlias = tuple[Fraction, Fraction]
ReportProgress: TypeAlias = Callable[[int, int, str], None]  # What is done, of what, and the unit.

WHOLE: Span = (Fraction(0), Fraction(1))
TEXT_OPTIONS = ("header", "delimiter", "comments", "quotes")


@dataclass(frozen=True)
class Parsing:
    """The keywords of every function that takes a path. None lets us guess."""

    format: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    comments: bool | None = None
    quotes: bool | None = None
    member: str | None = None
    list_separator: str | None = None
    allow_missing: bool = False
    storage_options: Mapping[str, object] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class ReadOptions(Parsing):
    """With those that say what graph the input is. They are the keywords of `gpuconn.read`."""

    source: ColumnNames | None = None
    target: ColumnNames | None = None
    directed: bool = True
    multigraph: bool = False
    bipartite: bool = False
    num_vertices: int | None = None
    vertices: object = None
    drop_zeros: bool = False
    device: DeviceLike = None


@dataclass(frozen=True)
class Reading:
    """One reading of an input: the user's options, and all that the user does not choose."""

    options: ReadOptions
    note: Notify
    other_columns: Sequence[ColumnNames | None] = ()  # Those that will be asked for, but the ends.
    holds_records: bool = False  # Its rows are not pairs, so one column is enough.
    header_remedy: str | None = None  # For a second table, to which `header` does not apply.
    is_own_result: bool = False  # We wrote it, so a blank within quotes is part of an id.
    must_be_table: bool = False  # No file is then taken for a format that lacks a mark.
    ignores_direction: bool = False  # Whoever is reading does, so it needs no note.
    span: Span = WHOLE  # This process's part of each file,
    gather: Gather = from_this_process  # and its way to the processes that have the rest.
    report: ReportProgress | None = None
    watch: Watch = field(default_factory=Watch)
    left_out: list[str] = field(default_factory=list)  # Readers add what the graph does not hold.

    def with_options(self, **changes: Any) -> "Reading":
        return replace(self, options=replace(self.options, **changes))

    @property
    def describe_table(self) -> bool:
        given = (getattr(self.options, name) for name in ("source", "target", *TEXT_OPTIONS))
        return any(value is not None for value in (*given, *self.other_columns))

    @property
    def asked_names(self) -> list[str]:
        """The columns that are asked for by name, which implies a header."""
        wanted = (self.options.source, self.options.target, *self.other_columns)
        parts = (
            part for one in wanted for part in (one if isinstance(one, list | tuple) else [one])
        )
        return [part.strip() for part in parts if isinstance(part, str) and not part.isdecimal()]

    def for_records(
        self, column: ColumnNames | None, header_remedy: str | None = None
    ) -> "Reading":
        """For a second table, and so without what describes the first alone."""
        kept = ("encoding", "comments", "quotes", "storage_options")
        return replace(
            self,
            options=ReadOptions(**{name: getattr(self.options, name) for name in kept}),
            other_columns=[column],
            holds_records=True,
            header_remedy=header_remedy,
            must_be_table=False,
            left_out=[],
        )


@contextmanager
def reading_with_warnings(options: ReadOptions) -> Iterator[Reading]:
    """For a public function."""
    with notes_as_warnings() as note, Watch() as watch:
        yield Reading(options, note, watch=watch)
