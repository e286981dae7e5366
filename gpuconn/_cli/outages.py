"""`gpuconn outages`: what the failure of each edge and vertex cuts off."""

import os
from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from .._api.biconnected import articulation_points
from .._api.cycles import name_as_text
from .._api.graph import Graph
from .._api.outages import Outages
from .._api.outages import outages as find_outages
from .._devices import CPU, Array, Progress
from .._devices.arrays import move
from .._formats.writers.table import TABLE_SUFFIXES, write_table
from .._messages import Note
from .._sources.output import check_destination
from . import options
from .errors import printable, say_notes
from .job import Flags, Job, aligned, all_inputs, output_of, start_reading

_SHOWN = 10


def _check(flags: Flags) -> None:
    if flags["weight"] is not None and flags["vertices"] is None:
        raise click.UsageError("--weight names a column of --vertices, which was not given")
    if (path := flags["vertex_output"]) is not None:
        if flags["output"] is not None and os.path.realpath(path) == os.path.realpath(
            flags["output"]
        ):
            raise click.UsageError("-o and --vertex-output name the same file")
        check_destination(path, TABLE_SUFFIXES, all_inputs(flags))


def _weights(job: Job) -> Array:
    from .._cluster.vertex_weights import read_vertex_weights

    flags, notes = job.flags, list[Note]()
    if flags["weight"] is None:
        return None
    reading = start_reading(flags, notes)
    with reading.watch:
        weights = read_vertex_weights(
            flags["vertices"], flags["weight"], job.graph.num_vertices, reading
        )
    say_notes(notes)
    return weights


def _first_rows(graph: Graph, rows: Array) -> Array:
    """Of each link among these edges. Without --multigraph, a link may be listed again."""
    if graph.multigraph:
        return rows
    ends = np.sort([end[rows] for end in graph.edges], axis=0).astype(np.int64)
    return rows[np.sort(np.unique(ends[0] << 32 | ends[1], return_index=True)[1])]


def _worst(loss: Array, candidates: Array) -> Array:
    return candidates[np.argsort(-loss[candidates], kind="stable")[:_SHOWN]]


def _table(title: str, rows: Sequence[dict[str, Any]]) -> list[str]:
    def cell(name: str, value: Any) -> str:
        return f"{value:,}" if name in ("row", "loss") else printable(name_as_text(value))

    cells = [[cell(*item) for item in row.items()] for row in rows]
    return [title, *aligned([list(rows[0]), *cells]), ""] if rows else []


def _write(job: Job, found: Outages, classes: Array) -> None:
    flags, graph = job.flags, job.graph
    if flags["output"] is not None:
        sources, targets = map(graph.names_of, graph.edges)
        columns = {
            "source": sources,
            "target": targets,
            "is_bridge": found.is_bridge,
            "loss": found.edge_loss,
        }
        write_table(output_of(flags), columns | ({} if classes is None else {"cut_class": classes}))
    if flags["vertex_output"] is not None:
        columns = {
            "vertex": graph.names_of(np.arange(graph.num_vertices)),
            "loss": found.vertex_loss,
        }
        write_table(output_of(flags)._replace(path=flags["vertex_output"]), columns)
        if flags["vertex_output"] == "-":
            job.flags = flags | {"output": "-"}


@click.command()
@click.option("--weight", metavar="COLUMN", help="The weights in --vertices. [default: 1 each]")
@click.option(
    "--root",
    metavar="NAME",
    help="The vertex that supplies the rest. [default: the heaviest piece stays]",
)
@click.option("--pairs", is_flag=True, help="Also find the pairs of edges that split the graph.")
@options.table_output
@click.option("--vertex-output", metavar="FILE", help="Write each vertex's loss, as for -o.")
@options.graph_input
def outages(**flags: Any) -> None:
    """What the failure of each edge and vertex cuts off. -o has a row for each edge.

    Example: gpuconn outages lines.csv --vertices buses.csv --weight load --root 1 --multigraph
    """
    _check(flags)
    job = Job(flags, TABLE_SUFFIXES, keeps_list=True)
    graph, weights = job.graph, _weights(job)
    root = None if flags["root"] is None else job.positions_of([flags["root"]])

    def solve(placed: Graph, progress: Progress | None) -> tuple[Outages, Array, Array]:
        found = find_outages(placed, weights, root=root, progress=progress)
        classes = move(found.cut_class, CPU) if flags["pairs"] else None
        return found.to("cpu"), classes, move(articulation_points(placed), CPU)

    found, classes, points = job.solve(solve, "outages")
    bridges = _first_rows(graph, np.flatnonzero(found.is_bridge))
    ends = np.sort([end[bridges] for end in graph.edges], axis=0)
    job.note_repeated_bridge(ends.T[np.lexsort(ends[::-1])])
    _write(job, found, classes)

    rows = _worst(found.edge_loss, bridges)
    vertices = _worst(found.vertex_loss, np.union1d(points, points[:0] if root is None else root))
    sources, targets = (graph.names_of(end[rows]).tolist() for end in graph.edges)
    worst_edges = [
        {"row": row + 1, "source": source, "target": target, "loss": found.edge_loss[row].item()}
        for row, source, target in zip(rows.tolist(), sources, targets, strict=True)
    ]
    worst_vertices = [
        {"vertex": name, "loss": loss}
        for name, loss in zip(
            graph.names_of(vertices).tolist(), found.vertex_loss[vertices].tolist(), strict=True
        )
    ]
    counts = {"bridges": bridges.size, "articulation_points": points.size}
    if classes is not None:
        sizes = np.bincount(classes[_first_rows(graph, np.flatnonzero(classes >= 0))])
        counts |= {"pairs": int((sizes * (sizes - 1) // 2).sum()), "classes": sizes.size}
    lines = {name.replace("_", " "): f"{count:,}" for name, count in counts.items()}
    listing = _table("The worst edges:", worst_edges) + _table(
        "The worst vertices:", worst_vertices
    )
    facts = counts | {"worst_edges": worst_edges, "worst_vertices": worst_vertices}
    job.finish(lines, listing[:-1], count=bridges.size, method="skeleton", **facts)
