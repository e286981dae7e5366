"""`gpuconn cluster`: a table of clusters from a table of pairs, or of records with keys."""

import dataclasses
import time
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from .._io.arrow_types import as_written
from .._io.model import distinct_notes
from .._io.writing.table import TABLE_SUFFIXES, write_table
from . import options
from .errors import note
from .job import Flags, check_outputs, output_of, print_summary, progress_bar, read_options

if TYPE_CHECKING:
    from .._cluster.clustering import Clustering

_CLUSTERS_SHOWN = 5
_PAIR_FLAGS = ("source", "target", "score", "thresholds", "records")


def _number(text: str) -> float:
    """An integer stays one, as it does in the names of its columns."""
    return int(text) if text.lstrip("-").isdecimal() else float(text)


def _cluster(flags: Flags, notes: list[str]) -> "Clustering":
    from .._cluster import clustering

    reading = dataclasses.replace(read_options(flags, notes), device=flags["device"])
    with progress_bar("reading", unit="rows") as progress:
        if flags["keys"]:
            return clustering.of_keys(
                flags["file"], reading, flags["keys"], flags["id"], progress, True
            )
        listed = list(flags["thresholds"])
        threshold = listed if len(listed) > 1 else next(iter(listed), None)
        chosen = (flags["score"], threshold, flags["records"], flags["id"])
        return clustering.of_pairs(flags["file"], reading, *chosen, progress, True)


def _largest(found: "Clustering", suffix: str) -> dict[str, Any]:
    sizes = found.sizes[suffix]
    least = (
        np.partition(sizes, -_CLUSTERS_SHOWN)[-_CLUSTERS_SHOWN]
        if sizes.size > _CLUSTERS_SHOWN
        else 0
    )
    (large,) = np.nonzero(sizes >= least)
    top = large[np.argsort(-sizes[large], kind="stable")[:_CLUSTERS_SHOWN]]
    column = found.table[f"cluster{suffix}"]
    names = [
        as_written(column.slice(row, 1))[0].as_py() for row in found.rows[suffix][top].tolist()
    ]
    return {
        "count": sizes.size,
        "largest": int(sizes.max(initial=0)),
        "largest_sizes": sizes[top].tolist(),
        "largest_clusters": [
            name if isinstance(name, (int, float)) else str(name) for name in names
        ],
    }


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
@options.as_json
@options.device
@options.threads
@options.table_reading
def cluster(**flags: Any) -> None:
    """Clusters of duplicates, from matched pairs or from shared keys.

    \b
    Examples:
      gpuconn cluster pairs.parquet --score p --threshold 0.9 -o clusters.parquet
      gpuconn cluster people.csv --key email --key phone --id key -o clusters.csv
    """
    if flags["keys"] and (given := [name for name in _PAIR_FLAGS if flags[name]]):
        flag = given[0].replace("thresholds", "threshold")
        raise click.UsageError(f"--{flag} is for a table of pairs, and --key for one of records")
    check_outputs(flags, TABLE_SUFFIXES)
    notes: list[str] = []
    started = time.perf_counter()
    found = _cluster(flags, notes)
    seconds = round(time.perf_counter() - started, 6)
    for text in distinct_notes(notes):
        note(text)
    if flags["output"] is not None:
        write_table(
            output_of(flags), dict(zip(found.table.column_names, found.table.columns, strict=True))
        )
    levels = {suffix: _largest(found, suffix) for suffix in found.sizes}
    titles = {suffix: suffix.replace("_", " at ") for suffix in levels}
    if flags["plot"] is not None:
        from .plot import plot_sizes

        plot_sizes(
            flags["plot"], {titles[s]: sizes for s, sizes in found.sizes.items()}, "clusters", "ids"
        )
    lines = {}
    for suffix, level in levels.items():
        lines[f"clusters{titles[suffix]}"] = f"{level['count']:,}"
        if named := list(zip(level["largest_clusters"], level["largest_sizes"], strict=True)):
            lines[f"largest{titles[suffix]}"] = "; ".join(
                f"{size:,} in {name!r}" for name, size in named
            )
    facts = {"vertices": found.id_count, "edges": found.rows_read, **next(iter(levels.values()))}
    if "" not in levels:
        facts["thresholds"] = {suffix[1:]: level for suffix, level in levels.items()}
    facts |= {"method": "union-find", "device": found.device, "solve_seconds": seconds}
    print_summary(flags, facts, lines, counted=("ids", "rows"))
