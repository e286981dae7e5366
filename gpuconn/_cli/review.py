"""`gpuconn review`: the pairs on which the most of their clusters depends."""

import time
from typing import Any

import click
import numpy as np

from .._formats.writers.table import TABLE_SUFFIXES, write_table
from . import options
from .cluster import columns_of, pair_request, reading_tables
from .errors import printable
from .job import check_outputs, input_paths, output_of, print_summary

_BRIDGES_SHOWN = 10


@click.command()
@options.table_files
@options.table_output
@options.pairs
@click.option("--mpi", is_flag=True, hidden=True)
@options.as_json
@options.device
@options.threads
@options.table_reading
def review(**flags: Any) -> None:
    """The pairs that are bridges: each alone holds two parts of a cluster together.

    Example: gpuconn review pairs.parquet --score p --threshold 0.9 -o review.csv
    """
    from .._cluster.builder import for_json, largest_positions
    from .._cluster.review import review as review_table
    from .._ids.arrow import as_arrow, as_numpy

    if flags["mpi"]:
        raise click.UsageError("review does not go with --mpi; it runs on one machine")
    check_outputs(flags, TABLE_SUFFIXES)
    started = time.perf_counter()
    with reading_tables(flags) as (reading, progress):
        found = review_table(
            input_paths(flags), pair_request(flags), reading, progress, with_pairs=True
        )
    seconds = round(time.perf_counter() - started, 6)
    if flags["output"] is not None:
        write_table(output_of(flags), columns_of(found.table))
    splits_off = as_numpy(found.table["splits_off"].chunk(0))
    # A link that is listed twice is shown once.
    top, shown = largest_positions(splits_off, 100 * _BRIDGES_SHOWN), dict[frozenset[object], Any]()
    ends = (for_json(ids.take(as_arrow(top))) for ids in found.ends)
    for row, source, target in zip(top.tolist(), *ends, strict=True):
        bridge = {
            "source": source,
            "target": target,
            "splits_off": int(splits_off[row]),
            "row": row + 1,
        }
        shown.setdefault(frozenset((source, target)), bridge)
    largest = list(shown.values())[:_BRIDGES_SHOWN]
    facts: dict[str, Any] = {
        "vertices": found.id_count,
        "edges": splits_off.size,
        "count": int(np.count_nonzero(splits_off)),
    }
    facts |= {
        "largest_bridges": largest,
        "method": "skeleton",
        "device": found.device,
        "solve_seconds": seconds,
    }
    listing = [
        printable(
            f"{one['source']!r} - {one['target']!r} (row {one['row']:,}) splits off "
            f"{one['splits_off']:,}"
        )
        for one in largest
    ]
    print_summary(flags, facts, {"bridges": f"{facts['count']:,}"}, ("ids", "rows"), listing)
