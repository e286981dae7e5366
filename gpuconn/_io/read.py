"""`gpuconn.read`. The readers themselves are loaded at its first call."""

import os
import warnings
from typing import Any

from .._api.components import check_choice
from .._api.graph import Graph
from .._devices import MAX_VERTICES
from .._primitives.validate import whole_number


def read(
    path: str | os.PathLike[str],
    targets: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    directed: bool = True,
    multigraph: bool = False,
    num_vertices: int | None = None,
    drop_zeros: bool = False,
    device: str | None = None,
) -> Graph:
    """Read a graph file, whose format and compression are told by its content.

    A bad file raises a ValueError that names the place. What had to be assumed is said in a
    UserWarning. The keywords are the command line's reading flags; see docs/formats.md.

    Parameters
    ----------
    path : path
        A file, a folder of Parquet files, or "-" for standard input.
    targets : path, optional
        With it, the two files are the offsets and the targets of a CSR graph.
    source, target : str or int, optional
        An edge list's columns, by name or by number from 1.
    directed : bool
        False makes the edges undirected, whatever the format says.
    num_vertices : int, optional
        Makes an edge list's ids positions from 0, where they would be names.

    Examples
    --------
    >>> gpuconn.read("examples/flights.csv").names[:3].tolist()
    ['Alder', 'Birch', 'Cedar']
    """
    from .formats import FORMATS, read_graph
    from .model import ReadOptions

    if format is not None:
        check_choice("format", format, FORMATS)
    if num_vertices is not None:
        num_vertices = whole_number(num_vertices, "num_vertices", MAX_VERTICES)
    notes: list[str] = []
    table: tuple[Any, ...] = (source, target, header, delimiter, encoding)
    kind: tuple[Any, ...] = (directed, multigraph, num_vertices, drop_zeros, device)
    options = ReadOptions(notes.append, format, *table, *kind)
    graph = read_graph(
        os.fsdecode(path), None if targets is None else os.fsdecode(targets), options
    )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return graph


read.__module__ = "gpuconn"
