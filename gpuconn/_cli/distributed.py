"""`--mpi`: every rank reads its share, and rank 0 speaks for all."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._formats.writers.table import Columns
from .._messages import Note
from .._mpi import dataset
from .._mpi.calls import decompose
from .._mpi.reading import read_own_edges
from .._mpi.routes import Route, owners
from .._mpi.team import Team, Vector
from .._tables.options import Reading
from .errors import ERROR_STATUS, EXPECTED_ERRORS, describe, ending_signals, say, say_notes
from .idle_flags import idle_flag_notes
from .job import Flags, Summary, all_inputs, input_paths, print_summary, start_reading, use_threads

_SINGLE_MACHINE_FLAGS = {"verify": False, "plot": None, "sources": None, "method": "auto"}
_PATIENCE_SECONDS = 4  # For the other ranks to hear of a fault, so that it is printed only once.

Work = Callable[[Team, Reading], tuple[Columns, Summary]]


@contextlib.contextmanager
def _ended_by_signals(team: Team) -> Iterator[None]:
    """A thread ends the job, since Python's handlers wait while a kernel or MPI has this one."""

    def watch() -> None:
        while woken := os.read(reader, 1):
            if woken[0] in numbers:
                team.abort(f"ended by {signal.Signals(woken[0]).name}", 128 + woken[0])

    numbers, (reader, writer) = ending_signals(), os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)
    (watcher := threading.Thread(target=watch, daemon=True)).start()
    for number in numbers:
        signal.signal(number, lambda *_: watcher.join())
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        signal.set_wakeup_fd(-1)
        os.close(writer)
        watcher.join()
        os.close(reader)


def run_on_ranks(flags: Flags, work: Work) -> int:
    use_threads(flags["threads"])
    team = Team(None, _PATIENCE_SECONDS, flags["wait_limit"])
    notes, drafts = list[Note](), list[dataset.Draft]()
    try:
        with _ended_by_signals(team), team:
            for name, default in _SINGLE_MACHINE_FLAGS.items():
                if flags.get(name, default) != default:
                    raise ValueError(f"--{name} does not go with --mpi")
            if flags["output"] is not None:
                dataset.check_destination(flags["output"], all_inputs(flags))
                drafts.append(dataset.Draft(team, flags["output"]))
                team.before_abort = drafts[0].discard
            notes += idle_flag_notes(flags)
            reading = start_reading(flags, notes)
            with reading.watch:
                columns, summary = work(team, reading)
            notes = [text for own in team.gather_objects(notes) for text in own]
            for draft in drafts:
                draft.publish(columns)
    except EXPECTED_ERRORS as error:
        if team.rank == 0:
            say(f"error: {describe(error)}")
        return ERROR_STATUS
    if team.rank == 0:
        say_notes(notes)
        summary.facts["ranks"], summary.lines["ranks"] = team.size, str(team.size)
        print_summary(flags, *summary)
    return 0


def _own_sizes(team: Team, groups: Vector) -> Vector:
    """The sizes of the components whose numbers this rank owns."""
    distinct, counts = np.unique(groups, return_counts=True)
    route = Route(team, owners(distinct, team.size))
    _, component = np.unique(route.send(distinct), return_inverse=True)
    return np.bincount(component, route.send(counts)).astype(np.int64)


def decompose_on_ranks(flags: Flags, connection: str) -> int:
    def work(team: Team, reading: Reading) -> tuple[Columns, Summary]:
        started = time.perf_counter()
        reading = replace(reading, ignores_direction=connection == "weak")
        edges, is_directed = read_own_edges(team, input_paths(flags), reading)
        edge_count, read = team.total(edges.sources.count_rows()), time.perf_counter()
        is_strong, memory = connection == "strong" and is_directed, flags.get("rank_memory")
        found = decompose(team, edges, is_strong, flags["device"], reading.note, memory)
        sizes, solved = _own_sizes(team, found.groups), time.perf_counter()
        largest = np.sort(team.gather(np.sort(sizes)[-5:]))[::-1][:5].tolist()
        facts = {
            "vertices": team.total(len(found.vertices)),
            "edges": edge_count,
            "count": team.total(sizes.size),
            "largest": max(largest, default=0),
            "largest_sizes": largest,
            "method": "auto" if is_strong else "fastsv",
            "plan": ", then ".join(dict.fromkeys(team.plans)) or "auto" if is_strong else "fastsv",
            "rounds": team.rounds,
            "device": found.device.name,
            "read_seconds": round(read - started, 6),
            "solve_seconds": round(solved - read, 6),
        }
        shown = "; ".join(f"{size:,}" for size in largest) or "0"
        lines = {"components": f"{facts['count']:,}", "largest": f"{shown} vertices"}
        return {"vertex": found.vertices, "component": found.labels}, Summary(facts, lines)

    return run_on_ranks(flags, work)
