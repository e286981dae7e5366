"""`gpuconn review`: the pairs on which the most of their clusters depends."""

import time
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from .._formats.writers.table import TABLE_SUFFIXES, write_table
from . import options
from .cluster import columns_of, pair_request, reading_tables
from .errors import printable
from .job import check_outputs, input_paths, output_of, print_summary

if TYPE_CHECKING:
    from .._cluster.review import Review

_PAIRS_SHOWN = 10


def _largest(found: "Review", measure: str) -> list[dict[str, Any]]:
    """A link that is listed twice is shown once."""
    from .._cluster.builder import for_json, largest_positions
    from .._ids.arrow import as_arrow, as_numpy

    sizes = as_numpy(found.table[measure].chunk(0))
    top, shown = largest_positions(sizes, 100 * _PAIRS_SHOWN), dict[frozenset[object], Any]()
    ends = (for_json(ids.take(as_arrow(top))) for ids in found.ends)
    for row, source, target in zip(top.tolist(), *ends, strict=True):
        pair = {"source": source, "target": target, measure: int(sizes[row]), "row": row + 1}
        shown.setdefault(frozenset((source, target)), pair)
    return list(shown.values())[:_PAIRS_SHOWN]


@click.command()
@options.table_files
@options.table_output
@options.pairs
@click.option(
    "--merges", is_flag=True, help="Rank the pairs by the clusters that they join, best first."
)
@options.one_machine
@options.as_json
@options.device
@options.threads
@options.table_reading
def review(**flags: Any) -> None:
    """The pairs that are bridges: each alone holds two parts of a cluster together.

    Example: gpuconn review pairs.parquet --score p --threshold 0.9 -o review.csv
    """
    from .._cluster.review import review as review_table
    from .._ids.arrow import as_numpy

    check_outputs(flags, TABLE_SUFFIXES)
    started = time.perf_counter()
    with reading_tables(flags) as (reading, progress):
        found = review_table(
            input_paths(flags),
            pair_request(flags),
            reading,
            progress,
            flags["merges"],
            with_pairs=True,
        )
    seconds = round(time.perf_counter() - started, 6)
    if flags["output"] is not None:
        write_table(output_of(flags), columns_of(found.table))
    count = int(np.count_nonzero(as_numpy(found.table["splits_off"].chunk(0))))
    facts: dict[str, Any] = {
        "vertices": found.id_count,
        "edges": found.table.num_rows,
        "count": count,
    }
    facts["largest_bridges"] = largest = _largest(found, "splits_off")
    measure = "joins" if flags["merges"] else "splits_off"
    if flags["merges"]:
        facts["largest_merges"] = largest = _largest(found, measure)
    facts |= {"method": "skeleton", "device": found.device, "solve_seconds": seconds}
    listing = [
        printable(
            f"{one['source']!r} - {one['target']!r} (row {one['row']:,}) "
            f"{measure.replace('_', ' ')} {one[measure]:,}"
        )
        for one in largest
    ]
    print_summary(flags, facts, {"bridges": f"{count:,}"}, ("ids", "rows"), listing)
