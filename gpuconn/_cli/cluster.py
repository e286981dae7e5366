"""`gpuconn cluster`: a table of clusters from a table of pairs, or of records with keys."""

import dataclasses
import functools
import time
from typing import TYPE_CHECKING, Any

import click

from .._devices import Progress
from .._io.model import ReadOptions, distinct_notes
from .._io.writing.table import TABLE_SUFFIXES, Columns, write_table
from . import options
from .errors import note
from .job import Flags, Summary, check_outputs, output_of, print_summary, progress_bar, read_options

if TYPE_CHECKING:
    from .._cluster.reading import Clustering

_PAIR_FLAGS = ("source", "target", "score", "thresholds", "records")


def _number(text: str) -> float:
    """An integer stays one, as it does in the names of its columns."""
    return int(text) if text.lstrip("-").isdecimal() else float(text)


def _title(suffix: str) -> str:
    return suffix.replace("_", " at ")


def _columns(found: "Clustering") -> Columns:
    return dict(zip(found.table.column_names, found.table.columns, strict=True))


def _summary(found: "Clustering", seconds: float) -> Summary:
    lines, levels = {}, {}
    for suffix, (count, largest, _) in found.levels.items():
        lines[f"clusters{_title(suffix)}"] = f"{count:,}"
        if largest:
            lines[f"largest{_title(suffix)}"] = "; ".join(f"{n:,} in {id!r}" for n, id in largest)
        levels[suffix] = {
            "count": count,
            "largest": largest[0][0] if largest else 0,
            "largest_sizes": [size for size, _ in largest],
            "largest_clusters": [name for _, name in largest],
        }
    facts = {"vertices": found.id_count, "edges": found.rows_read, **next(iter(levels.values()))}
    if "" not in levels:
        facts["thresholds"] = {suffix[1:]: level for suffix, level in levels.items()}
    facts |= {"method": "union-find", "device": found.device, "solve_seconds": round(seconds, 6)}
    return Summary(facts, lines, ("ids", "rows"))


def _cluster(
    flags: Flags, reading: ReadOptions, progress: Progress | None, **start: Any
) -> tuple["Clustering", Summary]:
    from .._cluster.clustering import of_keys, of_pairs

    started = time.perf_counter()
    if flags["keys"]:
        found = of_keys(flags["file"], reading, flags["keys"], flags["id"], progress, True, **start)
    else:
        listed = list(flags["thresholds"])
        threshold = listed if len(listed) > 1 else next(iter(listed), None)
        chosen = (flags["score"], threshold, flags["records"], flags["id"])
        found = of_pairs(flags["file"], reading, *chosen, progress, True, **start)
    return found, _summary(found, time.perf_counter() - started)


def _on_ranks(flags: Flags) -> int:
    from .._mpi.clusters import SharedReading
    from .distributed import run_on_ranks

    def work(team: Any, reading: ReadOptions) -> tuple[Columns, Summary]:
        reading = dataclasses.replace(reading, device="cpu", span=team.span)
        start = functools.partial(SharedReading, team, flags["device"])
        found, summary = _cluster(flags, reading, None, start=start)
        summary.facts["method"] = "fastsv"
        return _columns(found), summary

    return run_on_ranks(flags, work)


@click.command()
@click.argument("file")
@options.table_output
@click.option("--score", metavar="COLUMN", help="The pairs' scores.")
@click.option(
    "--threshold",
    "thresholds",
    type=_number,
    multiple=True,
    metavar="X",
    help="A pair joins if its score is at least this. Repeat it for several clusterings.",
)
@click.option("--records", metavar="FILE", help="All the records, so that unmatched ones are kept.")
@click.option(
    "--key",
    "keys",
    multiple=True,
    metavar="COLUMN",
    help="Join the rows that share a value. May be repeated.",
)
@click.option("--id", metavar="COLUMN", help="The ids of the records.")
@options.plot
@options.mpi
@options.as_json
@options.device
@options.threads
@options.table_reading
def cluster(**flags: Any) -> int:
    """Clusters of duplicates, from matched pairs or from shared keys.

    \b
    Examples:
      gpuconn cluster pairs.parquet --score p --threshold 0.9 -o clusters.parquet
      gpuconn cluster people.csv --key email --key phone --id key -o clusters.csv
    """
    if flags["keys"] and (given := [name for name in _PAIR_FLAGS if flags[name]]):
        flag = given[0].replace("thresholds", "threshold")
        raise click.UsageError(f"--{flag} is for a table of pairs, and --key for one of records")
    if flags["mpi"]:
        return _on_ranks(flags)
    check_outputs(flags, TABLE_SUFFIXES)
    notes: list[str] = []
    with progress_bar("reading", unit="rows") as progress:
        reading = dataclasses.replace(read_options(flags, notes), device=flags["device"])
        found, summary = _cluster(flags, reading, progress)
    for text in distinct_notes(notes):
        note(text)
    if flags["output"] is not None:
        write_table(output_of(flags), _columns(found))
    if flags["plot"] is not None:
        from .plot import plot_sizes

        sizes = {_title(suffix): level.sizes for suffix, level in found.levels.items()}
        plot_sizes(flags["plot"], sizes, "clusters", "ids")
    print_summary(flags, *summary)
    return 0
