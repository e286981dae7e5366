"""`gpuconn cycles`, `order`, `reach` and `path`: the commands for a graph of dependencies."""

import graphlib
import re
import sys
from typing import Any

import click
import numpy as np

from .._api import dependencies
from .._api.cycles import describe_cycle, name_as_text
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


def _knot(cycle: list[object], size: int) -> str:
    return f"  (among {size:,} that depend on one another)" if size > len(cycle) else ""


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
    vertices, sizes = job.graph.names_of(found.vertices), found.sizes.tolist()
    if flags["output"] is not None:
        numbers = np.repeat(np.arange(len(found)), np.diff(found.offsets))
        write_table(output_of(flags), {"cycle": numbers, "vertex": vertices})
    is_listed = flags["as_json"] or flags["output"] is None
    named = (
        [one.tolist() for one in np.split(vertices, found.offsets[1:])[:-1]] if is_listed else []
    )
    listing = (
        []
        if flags["as_json"]
        else [
            printable(describe_cycle(one) + _knot(one, size))
            for one, size in zip(named, sizes, strict=False)
        ]
    )
    facts = {
        "count": len(found),
        "cycles": named,
        "sizes": sizes,
        "method": found.stats.method,
        "plan": found.stats.plan,
    }
    job.finish({"cycles": f"{len(found):,}"}, listing, **facts)
    return int(check and len(found) > 0)


def _print_names(names: list[str], levels: Array) -> None:
    """One to a line. A pipe gets them unchanged, but for characters that could steer a terminal."""
    if sys.stdout.isatty():
        names = list(map(printable, names))
    elif odd := list(filter(_CONTROL.search, names)):
        if broken := [name for name in odd if _LINE_END.search(name)]:
            raise ValueError(f"the name {broken[0]!r} holds a line end; --json lists such names")
        kind = "the control characters in names like {!r} are spelled out"
        note(Note("standard output", kind, odd[0], remedy="--json keeps them"))
        names = [_CONTROL.sub(lambda found: printable(found[0]), name) for name in names]
    if levels is not None:
        names = [f"{level}\t{name}" for level, name in zip(levels.tolist(), names, strict=True)]
    sys.stdout.writelines(f"{name}\n" for name in names)


def _list_vertices(job: Job, key: str, vertices: Array, stats: Stats, levels: Array = None) -> None:
    """Without -o or --json, standard output has the names alone, for another program to read.

    With `levels`, each follows its level and a tab.
    """
    flags, names = job.flags, job.graph.names_of(move(vertices, CPU))
    if flags["output"] is not None:
        write_table(
            output_of(flags), {"vertex": names} | ({} if levels is None else {"level": levels})
        )
    elif not flags["as_json"]:
        _print_names(list(map(name_as_text, names.tolist())), levels)
        job.flags = flags | {"output": "-"}
    lines, listed = {key: f"{names.size:,} vertices"}, {}
    if flags["as_json"]:
        listed = {key: names.tolist()} | ({} if levels is None else {"levels": levels.tolist()})
    if levels is not None:
        lines["levels"] = f"{levels.max(initial=-1) + 1:,}"
    job.finish(lines, count=names.size, method=stats.method, plan=stats.plan, **listed)


@click.command()
@click.option(
    "--levels", is_flag=True, help="Give each vertex its level, which a cycle's vertices share."
)
@click.option(
    "--reverse",
    is_flag=True,
    help="Let every edge point backwards, so that what is needed comes first.",
)
@options.table_output
@options.graph_input
def order(levels: bool, reverse: bool, **flags: Any) -> None:
    """The vertices in an order in which every edge points forwards.

    Example: gpuconn order tasks.csv --levels --reverse
    """
    job, direction = _job(flags), "in" if reverse else "out"
    if levels:
        found, stats = job.solve(
            lambda g, progress: dependencies.levels_with_stats(g, direction, None, progress),
            "strong",
        )
        vertices = np.argsort(found := move(found, CPU), kind="stable")
        return _list_vertices(job, "order", vertices, stats, found[vertices])
    try:
        ordered = job.solve(
            lambda g, progress: dependencies.order_with_stats(g, None, progress, reverse), "order"
        )
    except graphlib.CycleError as error:
        hint = "gpuconn cycles lists more, and --levels gives an order in spite of them"
        raise ValueError(f"{flags['file']}: {error.args[0]}; {hint}") from error
    _list_vertices(job, "order", *ordered)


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
    sources, direction = job.positions_of(starts), "in" if reverse else "out"
    found = job.solve(
        lambda g, progress: dependencies.reach_with_stats(g, sources, direction, None, progress),
        "reach",
    )
    _list_vertices(job, "reached", *found)


@click.command()
@click.option("--from", "start", required=True, metavar="NAME", help="Where the path starts.")
@click.option("--to", "end", required=True, metavar="NAME", help="Where it ends.")
@options.table_output
@options.graph_input
def path(start: str, end: str, **flags: Any) -> int:
    """A shortest chain by which one vertex leads to another. Exit with 1 if there is none.

    Example: gpuconn path imports.csv --from app --to utils
    """
    job = _job(flags)
    source, target = job.positions_of([start, end])
    vertices, stats = job.solve(
        lambda g, progress: dependencies.path_with_stats(g, source, target, None, progress), "path"
    )
    _list_vertices(job, "path", vertices, stats)
    return int(vertices.size == 0)


COMMANDS = [cycles, order, reach, path]
