"""The commands that make graph files, or look at the machine."""

import json
import os
import platform
from typing import Any

import click
import numpy as np

from .. import __version__
from .._devices.choice import gpu
from .._devices.driver import gpu_count, versions
from .._devices.limits import cpu_model
from .._devices.threads import thread_count
from .._formats import shapes
from .._formats.writers.graph import EDGE_LIST_SUFFIXES, GRAPH_SUFFIXES, write_graph
from .._sources.memory import check_memory
from .._sources.output import check_destination, suffix_of
from . import options
from .errors import ERROR_STATUS
from .job import Job, output_of, print_summary, use_threads


@click.command(
    epilog=f"OUT ends in one of {', '.join(GRAPH_SUFFIXES)}; - is CSV on standard output."
)
@click.argument("paths", nargs=-1, metavar="FILE... OUT")
@options.graph_output
@options.as_json
@options.threads
@options.reading
def convert(paths: tuple[str, ...], **flags: Any) -> None:
    """Write a graph in another format.

    Example: gpuconn convert web.txt.gz web.parquet
    """
    if len(paths) < 2:
        raise click.UsageError("convert takes FILE... OUT")
    first, *more, output = paths
    # As after `convert *.csv`. Two .npy files may be a pair of arrays.
    is_alike = more and suffix_of(output) == suffix_of(more[-1]) != ".npy"
    if (
        is_alike
        and suffix_of(first) == suffix_of(output) in EDGE_LIST_SUFFIXES
        and os.path.exists(output)
    ):
        raise ValueError(f"{output}: it exists, and may be meant as an input; remove it first")
    job = Job(flags | {"file": first, "more_files": more, "output": output}, GRAPH_SUFFIXES, False)
    job.write_graph()
    job.finish({})


@click.command(epilog=f"Wide shapes: {', '.join(shapes.WIDE)}. Deep: {', '.join(shapes.DEEP)}.")
@click.argument("shape", type=click.Choice(list(shapes.SHAPES)), metavar="SHAPE")
@click.argument("n", type=click.IntRange(1, shapes.LARGEST))
@click.option(
    "-o", "--output", required=True, metavar="FILE", help=f"One of {', '.join(GRAPH_SUFFIXES)}."
)
@click.option("--seed", type=click.IntRange(0), metavar="N", default=1, show_default=True)
@options.as_json
def generate(shape: str, n: int, seed: int, **flags: Any) -> None:
    """Make a directed graph of about N vertices.

    Example: gpuconn generate kron 1000000 -o kron.npz
    """
    check_destination(flags["output"], GRAPH_SUFFIXES, [])
    check_memory(shape, f"{n:,} vertices", n * shapes.BYTES_PER_VERTEX[shape])
    graph = shapes.generate(shape, n, seed)
    write_graph(output_of(flags), graph)
    print_summary(flags, {"vertices": graph.num_vertices, "edges": graph.num_edges}, {})


def _survey() -> list[dict[str, Any]]:
    found = [{"device": "cpu", "usable": True, "detail": f"{thread_count()} threads"}]
    found[0] |= {"model": cpu_model()}
    try:
        count = gpu_count()
    except RuntimeError as error:
        return [*found, {"device": "cuda", "usable": False, "detail": str(error)}]
    for index in range(count):
        try:
            device = gpu(index)
            card: dict[str, Any] = {
                "detail": device.model,
                "capability": f"{device.architecture / 10}",
            }
            card |= {"multiprocessors": device.multiprocessors}
            card |= {"cooperative_launch": device.loops_on_device}
            found.append({"device": device.name, "usable": True} | card)
        except (RuntimeError, MemoryError) as error:
            found.append({"device": f"cuda:{index}", "usable": False, "detail": str(error)})
    return found


def _time_devices(found: list[dict[str, Any]], as_json: bool) -> list[dict[str, Any]]:
    from .self_bench import describe, time_devices

    rows = []
    for row in time_devices([entry["device"] for entry in found if entry["usable"]]):
        rows.append(row)
        if not as_json:
            print(describe(row), flush=True)
    return rows


@click.command()
@click.option(
    "--check", is_flag=True, help="Run every method on every usable device, against known answers."
)
@click.option(
    "--bench",
    is_flag=True,
    help="Time every usable device on generated graphs, and compare answers.",
)
@options.as_json
@options.threads
def devices(check: bool, bench: bool, as_json: bool, threads: int | None) -> int:
    """Say which devices are usable and, if no GPU is, why not.

    Example: gpuconn devices --check
    """
    use_threads(threads)
    found = _survey()
    software = {"gpuconn": __version__, "system": platform.platform()}
    software |= {"python": platform.python_version(), "numpy": np.__version__} | versions()
    if (check or bench) and not as_json:
        print("\n".join(f"{name:7} {version}" for name, version in software.items()), flush=True)
    for entry in found:
        line = f"{entry['device']:7} {entry['detail']}"
        if "capability" in entry:
            line += f", compute capability {entry['capability']}"
        if check and entry["usable"]:
            from .self_check import check_device

            entry["passed"], entry["failed"] = check_device(entry["device"])
            line += f": {entry['passed']} checks passed, {len(entry['failed'])} failed"
            line += "".join(f"\n        FAILED {failure}" for failure in entry["failed"])
        if not as_json:
            print(line, flush=True)
    timings = _time_devices(found, as_json) if bench else []
    if as_json:
        print(
            json.dumps(
                {"devices": found, "versions": software} | ({"timings": timings} if bench else {})
            )
        )
    is_sound = all(row["agrees"] for row in timings) and not any(e.get("failed") for e in found)
    return 0 if is_sound else ERROR_STATUS


COMMANDS = [convert, generate, devices]
