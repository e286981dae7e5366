"""`gpuconn sweep`: the clusters at every threshold, to choose one by."""

import math
import time
from typing import Any

import click
import numpy as np

from .._devices import Array
from .._formats.writers.table import TABLE_SUFFIXES, write_table
from . import options
from .cluster import columns_of, pair_request, reading_tables
from .job import aligned, check_outputs, input_paths, output_of, print_summary

_ROWS_SHOWN = 8


def _row(columns: dict[str, Array], k: int) -> dict[str, Any]:
    """As JSON can hold it. A threshold keeps every digit, so that it can be passed on."""
    row = {name: values[k].item() for name, values in columns.items()}
    return {name: value if math.isfinite(value) else None for name, value in row.items()}


def _cell(name: str, value: Any) -> str:
    if value is None or name == "threshold":
        return "-" if value is None else str(value)
    return f"{value:,}" if isinstance(value, int) else f"{value:.3f}"


@click.command()
@options.table_files
@options.table_output
@options.pairs
@options.ranked_pairs
@click.option("--truth", metavar="COLUMN", help="The true clusters of some of the --records.")
@click.option("--plot", metavar="FILE.png", help="Draw the curves.")
@options.one_machine
@options.as_json
@options.device
@options.threads
@options.table_reading
def sweep(**flags: Any) -> None:
    """The clusters at every threshold, with their precision and recall if the truth is known.

    Example: gpuconn sweep pairs.parquet --score p --records people.csv --truth person --plot f1.png
    """
    from .._cluster.sweep import sweep as sweep_table
    from .._ids.arrow import as_numpy

    check_outputs(flags, TABLE_SUFFIXES)
    started, request = time.perf_counter(), pair_request(flags)
    with reading_tables(flags) as (reading, progress):
        found = sweep_table(input_paths(flags), request, flags["truth"], reading, progress)
    seconds = round(time.perf_counter() - started, 6)
    if flags["output"] is not None:
        write_table(output_of(flags), columns_of(found.table))
    columns = {name: as_numpy(one.chunk(0)) for name, one in columns_of(found.table).items()}
    count, best = found.table.num_rows, None
    if "f1" in columns and not np.isnan(columns["f1"]).all():
        best = int(np.nanargmax(columns["f1"]))
    if flags["plot"] is not None:
        from .plot import plot_sweep

        plot_sweep(flags["plot"], columns, request.score or request.distance, best)

    spread = np.linspace(0, count - 1, min(count, _ROWS_SHOWN)).round().astype(int).tolist()
    rows = [_row(columns, k) for k in sorted({*spread, *([] if best is None else [best])})]
    facts = {"vertices": found.id_count, "edges": found.rows_read, "count": count, "rows": rows}
    lines = {"thresholds": f"{count:,}"}
    if best is not None:
        facts["best"] = row = _row(columns, best)
        lines["best F1"] = f"{row['f1']:.3f}, at {row['threshold']}"
    facts |= {"method": "forest", "device": found.device, "solve_seconds": seconds}
    cells = [[_cell(*item) for item in row.items()] for row in rows]
    print_summary(
        flags, facts, lines, ("ids", "rows"), aligned([list(columns), *cells]) if rows else ()
    )
