"""The steps of any command on a file: check the outputs, read, solve, and sum up."""

import contextlib
import dataclasses
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from .._algorithms import PROBLEMS
from .._algorithms.bcc.repeats import find_repeated_bridge
from .._api.cycles import name_as_text
from .._api.graph import Graph
from .._api.solving import placed_for
from .._devices import CPU, Array, Progress, Run
from .._devices.choice import named, on_device
from .._formats.loading import load_graph
from .._formats.writers.graph import EDGE_LIST_SUFFIXES, write_graph
from .._formats.writers.rows import write_whole_rows
from .._formats.writers.table import Output
from .._keywords import picked
from .._messages import Note
from .._sources.output import check_destination
from .._tables.options import Reading, ReadOptions
from .._tables.paths import input_files
from .errors import note, say_notes
from .idle_flags import idle_flag_notes
from .progress import progress_bar

T = TypeVar("T")
Flags = dict[str, Any]


class Summary(NamedTuple):
    """The arguments of `print_summary`."""

    facts: dict[str, Any]
    lines: dict[str, str]
    counted: tuple[str, str] = ("vertices", "edges")


def use_threads(count: int | None) -> None:
    if count is not None:
        os.environ["GPUCONN_THREADS"] = os.environ["OMP_NUM_THREADS"] = str(count)  # Arrow's too.


def start_reading(flags: Flags, notes: list[Note]) -> Reading:
    """Graphs are read onto the CPU, whatever device will solve them."""
    options = picked(ReadOptions, flags | {"directed": not flags.get("undirected"), "device": None})
    return Reading(options, notes.append)


def input_paths(flags: Flags) -> list[str]:
    paths = (flags["file"], flags.get("targets_file"), *flags.get("more_files", ()))
    return [path for path in paths if path is not None]


def all_inputs(flags: Flags) -> list[str]:
    return input_files(
        *input_paths(flags), flags.get("vertices"), flags.get("records"), flags.get("previous")
    )


def output_of(flags: Flags) -> Output:
    return Output(flags["output"], note, flags.get("formula_guard", True))


def print_summary(
    flags: Flags,
    facts: dict[str, Any],
    lines: dict[str, str],
    counted: tuple[str, str] = ("vertices", "edges"),
    listing: Sequence[str] = (),
) -> None:
    """`lines` is the command's own part of the text, and `listing` follows the rest.

    Standard output may be taken by `-o -`.
    """
    stream = sys.stderr if flags.get("output") == "-" else sys.stdout
    if flags["as_json"]:
        print(json.dumps(facts), file=stream)
        return
    shown = {counted[0]: f"{facts['vertices']:,}", counted[1]: f"{facts['edges']:,}"} | lines
    shown |= {key: facts[key] for key in ("method", "device") if key in facts}
    if facts.get("plan") not in (None, facts.get("method")):
        shown["method"] += f" ({facts['plan']})"
    shown |= {
        key: f"{facts[f'{key}_seconds']:.3f} s"
        for key in ("read", "solve")
        if f"{key}_seconds" in facts
    }
    width = max(map(len, shown))
    for key, value in shown.items():
        print(f"{key:{width}}  {value}", file=stream)
    if listing:
        print("", *listing, sep="\n", file=stream)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def check_outputs(flags: Flags, suffixes: Sequence[str]) -> None:
    """Set the threads, and refuse before a long read what would fail after it."""
    use_threads(flags["threads"])
    inputs = all_inputs(flags)
    if flags.get("output") is not None:
        check_destination(flags["output"], suffixes, inputs)
    if flags.get("plot") is not None:
        from .plot import check_plot

        check_plot(flags["plot"], inputs)
    if flags.get("device", "auto") != "auto":
        named(flags["device"])


class Job:
    """Reads the graph as it is made. `graph` stays on the CPU."""

    def __init__(
        self,
        flags: Flags,
        output_suffixes: Sequence[str] = (),
        ignores_direction: bool = True,
        keeps_list: bool = False,
    ) -> None:
        self.flags, keeps_columns = flags, flags.get("keep_columns")
        if keeps_columns and flags["output"] is None:
            raise ValueError("--keep-columns needs -o, to say where the rows go")
        check_outputs(flags, EDGE_LIST_SUFFIXES if keeps_columns else output_suffixes)
        notes = idle_flag_notes(flags)
        reading, started = start_reading(flags, notes), time.perf_counter()
        # The watch lasts as long as the command, since a graph may keep its file mapped.
        self._watch = reading.watch
        with progress_bar("reading") as bar, self._checking_inputs():
            report = bar.show_input if bar else None
            reading = dataclasses.replace(
                reading, ignores_direction=ignores_direction, report=report
            )
            self.graph, rows = load_graph(input_paths(flags), reading)
        self._may_read_again = bool(keeps_columns) or rows is None
        if keeps_columns and rows is None:
            raise ValueError(
                f"{flags['file']}: --keep-columns is for tables with an edge in each row, and this "
                "is no table of that kind"
            )
        self._rows = rows if keeps_columns else None
        del rows
        if not keeps_list:
            self.graph._drop_list()
        self._left_out = reading.left_out
        self.facts: dict[str, Any] = {
            "vertices": self.graph.num_vertices,
            "edges": self.graph.num_edges,
            "read_seconds": round(time.perf_counter() - started, 6),
        }
        say_notes(notes)

    @contextlib.contextmanager
    def _checking_inputs(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError):
            self._watch.check()
            raise
        self._watch.check()

    def solve(self, function: Callable[[Graph, Progress | None], T], connection: str) -> T:
        """`function` brings its result to the host, so that "auto" can fall back for all of it."""

        def attempt(device: Any) -> T:
            self.facts["device"] = device.name
            placed = placed_for(connection, self.graph, device)
            return function(placed, bar.show_phase if bar else None)

        started, graph = time.perf_counter(), self.graph
        with progress_bar("solving") as bar:
            result = on_device(
                self.flags["device"],
                graph._device,
                graph._edges.work,
                attempt,
                PROBLEMS[connection],
            )
        if self._may_read_again:
            self._watch.check()
        self.facts["solve_seconds"] = round(time.perf_counter() - started, 6)
        return result

    def positions_of(self, spelled: Sequence[str]) -> Array:
        """Of names as they are typed."""
        names, wanted = self.graph.names, list[object](spelled)
        if names is None or names.dtype != object:
            wanted = [
                int(name) if re.fullmatch(r"-?[0-9]{1,20}", name) else name for name in spelled
            ]
        elif names.size and isinstance(names[0], tuple):
            composite = {name_as_text(name): name for name in names.tolist()}
            wanted = [composite.get(name, name) for name in spelled]
        try:
            return self.graph.positions_of(wanted)
        except KeyError as error:
            raise ValueError(f"{self.flags['file']}: {error.args[0]}") from error

    def note_repeated_bridge(self, bridges: Array) -> None:
        """`bridges` are as `gpuconn.bridges` gives them, on the host."""
        if self.graph.multigraph or len(bridges) == 0:
            return
        with Run(CPU) as run:
            row = find_repeated_bridge(run, self.graph._edges.stored, bridges)
        if row is not None:
            kind = (
                "the bridge {!r} - {!r} is listed twice the same way round, and is taken as "
                "one edge"
            )
            ends = self.graph.names_of(bridges[row]).tolist()
            remedy = "{multigraph=True} takes it as two"
            note(Note(self.flags["file"], kind, *ends, remedy=remedy))

    def write_graph(self, vertices: Any = None) -> None:
        """All of it, or these vertices with the edges among them."""
        output = output_of(self.flags)
        if self._rows is not None:
            return write_whole_rows(output, *self._rows, vertices, self._watch)
        write_graph(output, self.graph if vertices is None else self.graph.subgraph(vertices))
        for what in self._left_out:
            hint = "{keep_columns=True} copies whole rows to a table" if "column" in what else None
            note(Note(output.path, "it has the edges alone, without {}", what, remedy=hint))

    def finish(self, lines: dict[str, str], listing: Sequence[str] = (), **facts: Any) -> None:
        print_summary(self.flags, self.facts | facts, lines, listing=listing)
