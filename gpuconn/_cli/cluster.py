"""`gpuconn cluster`: a table of clusters from a table of pairs, or of records with keys."""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from .._cluster.requests import KeyRequest, PairRequest
from .._devices import Progress
from .._formats.writers.table import TABLE_SUFFIXES, Columns, write_table
from .._keywords import picked
from .._tables.options import Reading
from . import options
from .errors import say_notes
from .idle_flags import idle_flag_notes
from .job import Flags, Summary, check_outputs, input_paths, output_of, print_summary, start_reading
from .progress import progress_bar

if TYPE_CHECKING:
    import pyarrow as pa

    from .._cluster.builder import Clusters

_PAIR_FLAGS: tuple[str, ...] = (
    "source",
    "target",
    "score",
    "distance",
    "thresholds",
    "records",
    "bipartite",
)
_PAIR_FLAGS += ("max_size", "one_to_one", "one_per", "drop_ties")
_KEY_FLAGS = ("pooled", "max_key_rows")


def _title(suffix: str) -> str:
    return suffix.replace("_", " at ")


def columns_of(table: "pa.Table") -> Columns:
    return dict(zip(table.column_names, table.columns, strict=True))


@contextlib.contextmanager
def reading_tables(flags: Flags) -> Iterator[tuple[Reading, Progress | None]]:
    """Shows the progress, and afterwards the notes."""
    notes = idle_flag_notes(flags)
    reading = start_reading(flags, notes).with_options(device=flags["device"])
    with progress_bar("reading") as bar, reading.watch:
        if bar is None:
            yield reading, None
        else:
            yield dataclasses.replace(reading, report=bar.show_input), bar.show_rows
    say_notes(notes)


def _summary(found: "Clusters", seconds: float) -> Summary:
    lines, levels = {}, {}
    for suffix, (count, largest, _) in found.summaries.items():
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


def pair_request(flags: Flags) -> PairRequest:
    listed = list(flags["thresholds"])
    threshold = listed if len(listed) > 1 else next(iter(listed), None)
    one_to_one = list(flags.get("one_per", ())) or flags.get("one_to_one", False)
    return picked(PairRequest, flags | {"threshold": threshold, "one_to_one": one_to_one})


def _cluster(
    flags: Flags, reading: Reading, progress: Progress | None, **start: Any
) -> tuple["Clusters", Summary]:
    from .._cluster.clusters import cluster_by_pairs
    from .._cluster.keys import cluster_by_keys

    started, paths = time.perf_counter(), input_paths(flags)
    if flags["keys"]:
        keys = (flags["keys"], picked(KeyRequest, flags))
        found = cluster_by_keys(paths, *keys, reading, progress, with_summary=True, **start)
    else:
        request = pair_request(flags)
        found = cluster_by_pairs(paths, request, reading, progress, with_summary=True, **start)
    return found, _summary(found, time.perf_counter() - started)


def _on_ranks(flags: Flags) -> int:
    from .._mpi.clusters import DistributedClusterBuilder, on_ranks
    from .distributed import run_on_ranks

    def work(team: Any, reading: Reading) -> tuple[Columns, Summary]:
        start = functools.partial(DistributedClusterBuilder, team, flags["device"])
        found, summary = _cluster(flags, on_ranks(team, reading), None, start=start)
        summary.facts["method"] = "fastsv"
        return columns_of(found.table), summary

    return run_on_ranks(flags, work)


@click.command()
@options.table_files
@options.table_output
@options.pairs
@options.ranked_pairs
@click.option(
    "--key",
    "keys",
    multiple=True,
    metavar="COLUMN",
    help="Join the rows that share a value; a+b is a compound key. May be repeated.",
)
@click.option("--pooled", is_flag=True, help="Let a value match in any of the key columns.")
@click.option(
    "--max-key-rows",
    type=click.IntRange(1),
    metavar="N",
    help="A value that more than N rows hold joins nothing.",
)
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
        flag = given[0].replace("thresholds", "threshold").replace("_", "-")
        raise click.UsageError(f"--{flag} is for a table of pairs, and --key for one of records")
    if not flags["keys"] and (given := [name for name in _KEY_FLAGS if flags[name]]):
        raise click.UsageError(f"--{given[0].replace('_', '-')} needs --key")
    if flags["mpi"]:
        return _on_ranks(flags)
    check_outputs(flags, TABLE_SUFFIXES)
    with reading_tables(flags) as (reading, progress):
        found, summary = _cluster(flags, reading, progress)
    if flags["output"] is not None:
        write_table(output_of(flags), columns_of(found.table))
    if flags["plot"] is not None:
        from .plot import plot_sizes

        sizes = {_title(suffix): level.sizes for suffix, level in found.summaries.items()}
        plot_sizes(flags["plot"], sizes, "clusters", "ids")
    print_summary(flags, *summary)
    return 0
