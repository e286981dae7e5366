"""The commands that answer a question about a graph."""

from collections.abc import Callable
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from .._api import biconnected, components, queries
from .._api.graph import Graph
from .._api.results import Components, Stats
from .._devices import CPU, Progress
from .._devices.arrays import move
from .._formats.writers.graph import GRAPH_SUFFIXES
from .._formats.writers.table import TABLE_SUFFIXES, Columns, write_table
from . import options
from .job import Flags, Job, output_of

_SIZES_SHOWN = 5


def _on_host(function: Callable[..., Any], *arguments: Any) -> Callable[[Graph, Any], Any]:
    return lambda graph, progress: move(function(graph, *arguments, progress=progress), CPU)


def _write(job: Job, columns: Callable[[], Columns]) -> None:
    if job.flags["output"] is not None:
        write_table(output_of(job.flags), columns())


def _edge_columns(job: Job, edges: NDArray[Any]) -> Columns:
    return {"source": job.graph.names_of(edges[:, 0]), "target": job.graph.names_of(edges[:, 1])}


def _finish_sizes(job: Job, title: str, unit: str, sizes: NDArray[Any], stats: Stats) -> None:
    if job.flags["plot"] is not None:
        from .plot import plot_sizes

        plot_sizes(job.flags["plot"], {"": sizes}, title, unit)
    largest = np.sort(sizes)[::-1][:_SIZES_SHOWN].tolist()
    lines = {title: f"{sizes.size:,}"}
    if largest:
        lines["largest"] = f"{'; '.join(f'{size:,}' for size in largest)} {unit}"
    if job.facts.get("verified"):
        lines["verified"] = "equal to SciPy"
    job.finish(
        lines,
        count=sizes.size,
        largest=max(largest, default=0),
        largest_sizes=largest,
        method=stats.method,
        plan=stats.plan,
        rounds=stats.rounds,
    )


def _decompose(
    flags: Flags, connection: str, function: Callable[..., Components], **keywords: Any
) -> None:
    keeps_list = connection == "weak" and keywords["method"] == "auto"
    job = Job(flags, TABLE_SUFFIXES, connection != "strong", keeps_list)
    result = job.solve(
        lambda g, progress: function(g, progress=progress, **keywords).to("cpu"), connection
    )
    if flags.get("verify"):
        from .verify import verify

        verify(job.graph, result, is_strong=connection == "strong")
        job.facts["verified"] = True
    vertices = np.arange(result.labels.size)
    _write(job, lambda: {"vertex": job.graph.names_of(vertices), "component": result.labels})
    _finish_sizes(job, "components", "vertices", result.sizes, result.stats)


def _distributed(flags: Flags, connection: str) -> int:
    from .distributed import decompose_on_ranks

    return decompose_on_ranks(flags, connection)


@click.command()
@options.components(components.STRONG_METHODS)
@options.rank_memory
def scc(**flags: Any) -> int:
    """Strongly connected components.

    \b
    Examples:
      gpuconn scc web.txt.gz -o labels.csv
      gpuconn scc matrix.mtx --method partition --device cuda --verify
    """
    if flags["mpi"]:
        return _distributed(flags, "strong")
    if flags["rank_memory"] is not None:
        raise click.UsageError("--rank-memory needs --mpi")
    flags["device"] = components.device_for(flags["method"], flags["device"])
    keywords = {name: flags[name] for name in ("method", "seed", "sources")}
    _decompose(flags, "strong", components.strongly_connected_components, **keywords)
    return 0


@click.command()
@options.components(components.WEAK_METHODS)
def cc(**flags: Any) -> int:
    """Connected components; weak ones, if the graph is directed.

    \b
    Examples:
      gpuconn cc pairs.csv --source left_id --target right_id -o clusters.parquet
      mpiexec -n 4 gpuconn cc edges.parquet --mpi -o labels
    """
    if flags["mpi"]:
        return _distributed(flags, "weak")
    _decompose(flags, "weak", components.connected_components, method=flags["method"])
    return 0


@click.command("2ecc")
@options.table_output
@options.plot
@options.graph_input
def two_edge(**flags: Any) -> None:
    """2-edge-connected components: what is left without the bridges.

    Example: gpuconn 2ecc roads.gr -o labels.tsv
    """
    _decompose(flags, "two-edge", biconnected.two_edge_connected_components)


@click.command()
@options.table_output
@options.plot
@options.graph_input
def bicc(**flags: Any) -> None:
    """Biconnected components, or blocks: a label for each edge.

    Example: gpuconn bicc grid.graph -o blocks.csv
    """

    def labelled(graph: Graph, progress: Progress | None) -> tuple[biconnected.Blocks, Any]:
        blocks = biconnected.biconnected_components(graph, progress=progress).to("cpu")
        return blocks, blocks.sizes

    job = Job(flags, TABLE_SUFFIXES)
    blocks, sizes = job.solve(labelled, "biconnected")
    _write(job, lambda: _edge_columns(job, blocks.edges) | {"block": blocks.labels})
    _finish_sizes(job, "blocks", "edges", sizes, blocks.stats)


@click.command()
@options.table_output
@options.graph_input
def bridges(**flags: Any) -> None:
    """The edges whose loss would split their component.

    Example: gpuconn bridges cables.csv --multigraph -o -
    """
    job = Job(flags, TABLE_SUFFIXES)
    edges = job.solve(_on_host(biconnected.bridges), "two-edge")
    job.note_repeated_bridge(edges)
    _write(job, lambda: _edge_columns(job, edges))
    job.finish({"bridges": f"{len(edges):,}"}, count=len(edges), method="skeleton")


@click.command("articulation-points")
@options.table_output
@options.graph_input
def articulation_points(**flags: Any) -> None:
    """The vertices whose loss would split their component.

    Example: gpuconn articulation-points network.csv -o points.csv
    """
    job = Job(flags, TABLE_SUFFIXES)
    points = job.solve(_on_host(biconnected.articulation_points), "biconnected")
    _write(job, lambda: {"vertex": job.graph.names_of(points)})
    job.finish({"articulation points": f"{points.size:,}"}, count=points.size, method="skeleton")


@click.command("is-connected")
@options.connection
@options.graph_input
def is_connected(connection: str, **flags: Any) -> int:
    """Exit with 0 if one component holds every vertex, and otherwise with 1.

    Example: gpuconn is-connected web.txt --connection strong
    """
    job = Job(flags | {"connection": connection}, ignores_direction=connection != "strong")
    answer = job.solve(
        lambda g, progress: queries.is_connected(g, connection, progress=progress), connection
    )
    lines = {"connection": connection, "connected": "yes" if answer else "no"}
    job.finish(
        lines, connection=connection, connected=answer, count=1 if answer else None, method="auto"
    )
    return 0 if answer else 1


@click.command()
@options.connection
@click.option(
    "-o", "--output", metavar="FILE", help=f"Write its graph as one of {', '.join(GRAPH_SUFFIXES)}."
)
@options.graph_output
@options.graph_input
def largest(connection: str, **flags: Any) -> None:
    """The component with most vertices, as a graph.

    Example: gpuconn largest web.txt.gz --connection strong -o core.parquet
    """
    job = Job(flags, GRAPH_SUFFIXES, connection != "strong" and flags["output"] is None)
    vertices = job.solve(_on_host(queries.largest_component, connection), connection)
    if flags["output"] is not None:
        job.write_graph(vertices)
    lines = {"connection": connection, "largest": f"{vertices.size:,} vertices"}
    job.finish(
        lines,
        connection=connection,
        count=min(vertices.size, 1),
        largest=vertices.size,
        method="auto",
    )


COMMANDS = [scc, cc, bicc, two_edge, bridges, articulation_points, is_connected, largest]
