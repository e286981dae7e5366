"""`--mpi`: every rank reads its share, and rank 0 speaks for all."""

import time

import numpy as np

from .._io.formats import input_files
from .._mpi import dataset, reading
from .._mpi.calls import decompose
from .._mpi.exchange import Route, Team, owners
from .errors import ERROR_STATUS, EXPECTED_ERRORS, describe, note, say
from .job import Flags, print_summary, read_options, use_threads

_SINGLE_MACHINE_FLAGS = ("verify", "plot", "num_vertices", "targets_file", "sources", "drop_zeros")


def _check_flags(flags: Flags) -> None:
    refused = [
        name
        for name in _SINGLE_MACHINE_FLAGS
        if flags[name] is not None and flags[name] is not False
    ]
    if flags["method"] != "auto":
        refused.append("method")
    if refused:
        flag = (
            "TARGETS_FILE" if refused[0] == "targets_file" else f"--{refused[0].replace('_', '-')}"
        )
        raise ValueError(f"{flag} does not go with --mpi")


def _own_sizes(team: Team, labels: np.ndarray) -> np.ndarray:
    """The sizes of the components whose labels this rank owns."""
    distinct, counts = np.unique(labels, return_counts=True)
    route = Route(team, owners(distinct, team.size))
    _, component = np.unique(route.send(distinct), return_inverse=True)
    return np.bincount(component, route.send(counts)).astype(np.int64)


def _solve(team: Team, flags: Flags, connection: str, notes: list[str]) -> Flags:
    _check_flags(flags)
    if flags["output"] is not None:
        dataset.check_destination(flags["output"], input_files(flags["file"], None))
    started = time.perf_counter()
    sources, targets = reading.read_share(team, flags["file"], read_options(flags, notes))
    edge_count, read = team.total(sources.size), time.perf_counter()
    is_strong = connection == "strong" and not flags["undirected"]
    vertices, labels, device = decompose(team, sources, targets, is_strong, flags["device"])
    sizes, solved = _own_sizes(team, labels), time.perf_counter()
    largest = np.sort(team.gather(np.sort(sizes)[-5:]))[::-1][:5].tolist()
    if flags["output"] is not None:
        dataset.write(team, flags["output"], {"vertex": vertices, "component": labels})
    return {
        "vertices": team.total(vertices.size),
        "edges": edge_count,
        "count": team.total(sizes.size),
        "largest": max(largest, default=0),
        "largest_sizes": largest,
        "method": "ispan" if is_strong else "fastsv",
        "rounds": team.rounds,
        "ranks": team.size,
        "device": device.name,
        "read_seconds": round(read - started, 6),
        "solve_seconds": round(solved - read, 6),
    }


def run_on_ranks(flags: Flags, connection: str) -> int:
    use_threads(flags["threads"])
    team, notes = Team(None), list[str]()
    try:
        with team:
            facts = _solve(team, flags, connection, notes)
    except EXPECTED_ERRORS as error:
        if team.rank == 0:
            say(f"error: {describe(error)}")
        return ERROR_STATUS
    if team.rank == 0:
        for text in notes:
            note(text)
        sizes = "; ".join(f"{size:,}" for size in facts["largest_sizes"]) or "0"
        lines = {"components": f"{facts['count']:,}", "largest": f"{sizes} vertices"}
        print_summary(flags, facts, lines | {"ranks": str(team.size)})
    return 0
