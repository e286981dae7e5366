"""Runs suites, prints their tables, and writes results.md, results.json and the charts."""

import re
import sys
import tempfile
from pathlib import Path

import click

from gpuconn._formats.shapes import SHAPES

from . import (
    cores,
    counts,
    dependencies,
    figures,
    forests,
    linkage,
    occupancy,
    outages,
    ranked,
    ranks,
    reading,
    real,
    remote,
    scale,
    spark,
    speed,
    streams,
    tables,
    threads,
)
from .report import Settings, gpu_model, machine, save, table

_NOT_A_GRAPH = re.compile(r"\.|(credits|expected|readme|licen[cs]e)\b", re.IGNORECASE)
SUITES = {
    "real": real.run,
    "dependencies": dependencies.run,
    "forests": forests.run,
    "outages": outages.run,
    "speed": speed.run,
    "hard": speed.run_hard,
    "queries": speed.run_queries,
    "small": speed.run_small,
    "memory": scale.run_memory,
    "threads": threads.run,
    "cores": cores.run,
    "cliffs": cores.run_cliffs,
    "growth": scale.run_growth,
    "tables": tables.run,
    "linkage": linkage.run,
    "ranked": ranked.run,
    "streams": streams.run,
    "remote": remote.run,
    "reading": reading.run,
    "dot": reading.run_dot,
    "ranks": ranks.run,
    "commands": ranks.run_commands,
    "traffic": ranks.run_traffic,
    "counts": counts.run,
    "ranking": counts.run_ranking,
    "occupancy": occupancy.run,
    "host": counts.run_host,
    "figures": figures.run,
    "huge": scale.run_huge,
    "spark": spark.run,
}
_ON_REQUEST = ("huge", "spark")
_READ_PROC = (
    "memory",
    "threads",
    "cores",
    "cliffs",
    "ranked",
    "streams",
    "reading",
    "ranks",
    "commands",
)


def _require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"the results cannot be written to {folder.absolute()}: {error.strerror}"
        raise click.BadParameter(cause, param_hint="--output") from error


@click.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True))
@click.option(
    "--suite",
    "suites",
    multiple=True,
    type=click.Choice(list(SUITES)),
    help="May be repeated. [default: all but huge and spark]",
)
@click.option(
    "--shape",
    "shapes",
    multiple=True,
    type=click.Choice([*SHAPES, "none"]),
    help="May be repeated. [default: all ten]",
)
@click.option(
    "--graphs",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of real graphs, in any format that gpuconn reads.",
)
@click.option(
    "-n",
    type=click.IntRange(1000),
    default=1_000_000,
    show_default=True,
    help="Vertices. The targets are stated for the default.",
)
@click.option("--repeats", type=click.IntRange(1), default=5, show_default=True)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="build/bench",
    show_default=True,
)
def main(
    files: tuple[str, ...],
    suites: tuple[str, ...],
    shapes: tuple[str, ...],
    graphs: Path | None,
    n: int,
    repeats: int,
    output: Path,
) -> None:
    """Time gpuconn beside its peers, on graphs, shapes and any FILES. A wrong answer stops it."""
    _require_writable(output)
    print(table([machine()]), flush=True)
    if gpu_model() is None:
        print("\nNo GPU was found, so every time below is the CPU device's.", flush=True)
    if not suites:
        suites = tuple(name for name in SUITES if name not in _ON_REQUEST)
        if files:  # The suite that times them goes first.
            suites = tuple(sorted(suites, key=lambda name: name != "speed"))
    chosen = [shape for shape in shapes or SHAPES if shape != "none"]
    listed = sorted(graphs.iterdir()) if graphs else []
    real_graphs = tuple(path for path in listed if not _NOT_A_GRAPH.match(path.name))
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(n, repeats, chosen, list(files), output, Path(scratch), real_graphs)
        for suite in suites:
            print(f"\n## {suite}\n", flush=True)
            if suite in _READ_PROC and sys.platform != "linux":
                print("skipped, since it reads Linux's /proc")
                continue
            rows = SUITES[suite](settings)
            print(table(rows) if rows else "", flush=True)
            save(output, suite, rows)
    print(f"\nWritten to {output}")


main()
