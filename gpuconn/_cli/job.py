"""The steps of any command on a file: check the outputs, read, solve, and sum up."""

import contextlib
import dataclasses
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from .._algorithms import KERNEL_FILES
from .._api.graph import Graph
from .._devices import Progress
from .._devices.choice import named, on_device
from .._io.formats import input_files, read_graph
from .._io.model import ReadOptions
from .._io.output import check_destination
from .errors import note

T = TypeVar("T")
Flags = dict[str, Any]


def use_threads(count: int | None) -> None:
    if count is not None:
        os.environ["GPUCONN_THREADS"] = os.environ["OMP_NUM_THREADS"] = str(count)  # Arrow's too.


def read_options(flags: Flags, notes: list[str]) -> ReadOptions:
    names = {field.name for field in dataclasses.fields(ReadOptions)} - {"device"}
    given = {name: value for name, value in flags.items() if name in names}
    return ReadOptions(notes.append, directed=not flags.get("undirected"), **given)


@contextlib.contextmanager
def progress_bar(description: str, unit: str | None = None) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        "{task.description}",
        progress.BarColumn(),
        f"{{task.completed:,}} {unit}" if unit else "",
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda phase, done, total: bar.update(
            task, description=phase, completed=done, total=total or None
        )


def print_summary(
    flags: Flags,
    facts: dict[str, Any],
    lines: dict[str, str],
    counted: tuple[str, str] = ("vertices", "edges"),
) -> None:
    """`lines` is the command's own part of the text. Standard output may be taken by `-o -`."""
    stream = sys.stderr if flags.get("output") == "-" else sys.stdout
    if flags["as_json"]:
        print(json.dumps(facts), file=stream)
        return
    shown = {counted[0]: f"{facts['vertices']:,}", counted[1]: f"{facts['edges']:,}"} | lines
    shown |= {key: facts[key] for key in ("method", "device") if key in facts}
    shown |= {
        key: f"{facts[f'{key}_seconds']:.3f} s"
        for key in ("read", "solve")
        if f"{key}_seconds" in facts
    }
    width = max(map(len, shown))
    for key, value in shown.items():
        print(f"{key:{width}}  {value}", file=stream)


def check_outputs(flags: Flags, suffixes: Sequence[str], inputs: Sequence[str]) -> None:
    """Set the threads, and refuse before a long read what would fail after it."""
    use_threads(flags["threads"])
    if flags.get("output") is not None:
        check_destination(flags["output"], suffixes, inputs)
    if flags.get("plot") is not None:
        from .plot import check_plot

        check_plot(flags["plot"], inputs)
    if flags.get("device", "auto") != "auto":
        named(flags["device"])


class Job:
    """Reads the graph as it is made. `graph` stays on the CPU."""

    def __init__(self, flags: Flags, output_suffixes: Sequence[str] = ()) -> None:
        self.flags = flags
        check_outputs(flags, output_suffixes, input_files(flags["file"], flags["targets_file"]))
        notes: list[str] = []
        started = time.perf_counter()
        with progress_bar("reading"):
            self.graph = read_graph(
                flags["file"], flags["targets_file"], read_options(flags, notes)
            )
        self.facts: dict[str, Any] = {
            "vertices": self.graph.num_vertices,
            "edges": self.graph.num_edges,
            "read_seconds": round(time.perf_counter() - started, 6),
        }
        for text in notes:
            note(text)

    def solve(self, function: Callable[[Graph, Progress | None], T], connection: str) -> T:
        """`function` brings its result to the host, so that "auto" can fall back for all of it."""

        def attempt(device: Any) -> T:
            self.facts["device"] = device.name
            return function(self.graph.to(device.name), progress)

        started, graph = time.perf_counter(), self.graph
        with progress_bar("solving") as progress:
            result = on_device(
                self.flags["device"],
                graph._device,
                graph._edges.stored.work,
                attempt,
                KERNEL_FILES[connection],
            )
        self.facts["solve_seconds"] = round(time.perf_counter() - started, 6)
        return result

    def finish(self, lines: dict[str, str], **facts: Any) -> None:
        print_summary(self.flags, self.facts | facts, lines)
