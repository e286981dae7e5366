"""`gpuconn entities`: numbers for clusters that last from one run to the next."""

import time
from typing import Any

import click

from .._formats.writers.table import TABLE_SUFFIXES, write_table
from . import options
from .cluster import columns_of, reading_tables
from .job import check_outputs, input_paths, output_of, print_summary


@click.command()
@options.table_files
@options.table_output
@click.option("--previous", metavar="FILE", help="An earlier result, with id and entity.")
@click.option(
    "--start",
    type=click.IntRange(0),
    metavar="N",
    help="The first new number. [default: after the greatest in --previous]",
)
@options.one_machine
@options.as_json
@options.device
@options.threads
@options.parsing
def entities(**flags: Any) -> None:
    """Add to a table of id and cluster a number for each cluster that lasts.

    Example: gpuconn entities clusters.parquet --previous monday.parquet -o tuesday.parquet
    """
    from .._cluster.entities import assign

    check_outputs(flags, TABLE_SUFFIXES)
    started = time.perf_counter()
    with reading_tables(flags) as (reading, _):
        found = assign(input_paths(flags), flags["previous"], flags["start"], reading)
    seconds = round(time.perf_counter() - started, 6)
    if flags["output"] is not None:
        write_table(output_of(flags), columns_of(found.table))
    counts = {"kept": found.kept, "new": found.new, "retired": found.retired}
    facts = {"vertices": found.id_count, "edges": found.rows, "count": found.kept + found.new}
    lines = {"entities": f"{facts['count']:,}"} | {name: f"{n:,}" for name, n in counts.items()}
    print_summary(
        flags,
        facts | counts | {"device": found.device, "solve_seconds": seconds},
        lines,
        ("ids", "rows"),
    )
