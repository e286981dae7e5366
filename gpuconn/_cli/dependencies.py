"""`gpuconn cycles`, `order` and `reach`: the commands for a graph of dependencies."""

import graphlib
import re
import sys
from typing import Any

import click
import numpy as np

from .._api import dependencies
from .._api.graph import Graph
from .._api.results import Stats
from .._devices import CPU, Array
from .._devices.arrays import move
from .._formats.writers.table import TABLE_SUFFIXES, write_table
from .._messages import Note
from . import options
from .errors import note, printable
from .job import Flags, Job, output_of

_CONTROL = re.compile(r"[\x00-\x08\n-\x1f\x7f-\x9f\u2028\u2029]")
_LINE_END = re.compile(r"[\n\r\u2028\u2029]")


def _job(flags: Flags) -> Job:
    return Job(flags, TABLE_SUFFIXES, ignores_direction=False)


@click.command()
@click.option("--check", is_flag=True, help="Exit with 1 if there is a cycle.")
@options.table_output
@options.graph_input
def cycles(check: bool, **flags: Any) -> int:
    """A shortest cycle from each group of vertices that depend on one another.

    Example: gpuconn cycles imports.csv --check
    """
    job = _job(flags)
    found = job.solve(
        lambda g, progress: dependencies.find_cycles(g, progress=progress).to("cpu"), "cycles"
    )
    vertices = job.graph.names_of(found.vertices)
    if flags["output"] is not None:
        numbers = np.repeat(np.arange(len(found)), np.diff(found.offsets))
        write_table(output_of(flags), {"cycle": numbers, "vertex": vertices})
    is_listed = flags["as_json"] or flags["output"] is None
    named = (
        [one.tolist() for one in np.split(vertices, found.offsets[1:])[:-1]] if is_listed else []
    )
    listing = (
        [] if flags["as_json"] else [printable(dependencies.describe_cycle(one)) for one in named]
    )
    facts = {
        "count": len(found),
        "cycles": named,
        "method": found.stats.method,
        "plan": found.stats.plan,
    }
    job.finish({"cycles": f"{len(found):,}"}, listing, **facts)
    return int(check and len(found) > 0)


def _print_names(names: list[str]) -> None:
    """One to a line. A pipe gets them unchanged, but for characters that could steer a terminal."""
    if sys.stdout.isatty():
        names = list(map(printable, names))
    elif odd := list(filter(_CONTROL.search, names)):
        if broken := [name for name in odd if _LINE_END.search(name)]:
            raise ValueError(f"the name {broken[0]!r} holds a line end; --json lists such names")
        kind = "the control characters in names like {!r} are spelled out"
        note(Note("standard output", kind, odd[0], remedy="--json keeps them"))
        names = [_CONTROL.sub(lambda found: printable(found[0]), name) for name in names]
    sys.stdout.writelines(f"{name}\n" for name in names)


def _list_vertices(job: Job, key: str, vertices: Array, stats: Stats) -> None:
    """Without -o or --json, standard output has the names alone, for another program to read."""
    flags, names = job.flags, job.graph.names_of(move(vertices, CPU))
    if flags["output"] is not None:
        write_table(output_of(flags), {"vertex": names})
    elif not flags["as_json"]:
        _print_names(list(map(dependencies.name_as_text, names.tolist())))
        job.flags = flags | {"output": "-"}
    listed = {key: names.tolist()} if flags["as_json"] else {}
    job.finish(
        {key: f"{names.size:,} vertices"},
        count=names.size,
        method=stats.method,
        plan=stats.plan,
        **listed,
    )


@click.command()
@options.table_output
@options.graph_input
def order(**flags: Any) -> None:
    """The vertices in an order in which every edge points forwards. A cycle is an error.

    Example: gpuconn order tasks.csv
    """
    job = _job(flags)
    try:
        found = job.solve(
            lambda g, progress: dependencies.order_with_stats(g, None, progress), "order"
        )
    except graphlib.CycleError as error:
        raise ValueError(f"{flags['file']}: {error.args[0]}; gpuconn cycles lists more") from error
    _list_vertices(job, "order", *found)


def _positions(graph: Graph, spelled: tuple[str, ...], file: str) -> Array:
    """Of names as they are typed."""
    wanted: list[object] = list(spelled)
    if graph.names is None or graph.names.dtype != object:
        wanted = [int(name) if re.fullmatch(r"-?[0-9]{1,20}", name) else name for name in spelled]
    elif graph.names.size and isinstance(graph.names[0], tuple):
        composite = {dependencies.name_as_text(name): name for name in graph.names.tolist()}
        wanted = [composite.get(name, name) for name in spelled]
    try:
        return graph.positions_of(wanted)
    except KeyError as error:
        raise ValueError(f"{file}: {error.args[0]}") from error


@click.command()
@click.option(
    "--from",
    "starts",
    multiple=True,
    required=True,
    metavar="NAME",
    help="A vertex to start from. May be repeated.",
)
@click.option("--reverse", is_flag=True, help="Follow the edges backwards.")
@options.table_output
@options.graph_input
def reach(starts: tuple[str, ...], reverse: bool, **flags: Any) -> None:
    """The vertices that some vertices lead to, or with --reverse those that lead to them.

    Example: gpuconn reach imports.csv --from utils --reverse
    """
    job = _job(flags)
    sources, direction = _positions(job.graph, starts, flags["file"]), "in" if reverse else "out"
    found = job.solve(
        lambda g, progress: dependencies.reach_with_stats(g, sources, direction, None, progress),
        "reach",
    )
    _list_vertices(job, "reached", *found)


COMMANDS = [cycles, order, reach]
