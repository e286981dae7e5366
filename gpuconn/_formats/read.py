"""`gpuconn.read`. The readers themselves are loaded at its first call."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from .._api.components import check_choice
from .._api.graph import Graph
from .._devices import MAX_VERTICES, DeviceLike
from .._messages import notes_as_warnings
from .._primitives.validate import whole_number

_Path = str | os.PathLike[str]
_Columns = str | int | Sequence[str | int]


def read(
    path: _Path | Sequence[_Path],
    targets: _Path | None = None,
    *,
    format: str | None = None,
    source: _Columns | None = None,
    target: _Columns | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    directed: bool = True,
    multigraph: bool = False,
    num_vertices: int | None = None,
    drop_zeros: bool = False,
    device: DeviceLike = None,
    vertices: _Path | None = None,
    member: str | None = None,
    comments: bool | None = None,
    quotes: bool | None = None,
    bipartite: bool = False,
    storage_options: Mapping[str, Any] | None = None,
) -> Graph:
    """Read a graph file, whose format and compression are told by its content.

    A bad file raises a ValueError that names the place. What had to be assumed is said in a
    UserWarning. The keywords are the command line's reading flags; see docs/formats.md.

    Parameters
    ----------
    path : path or list of paths
        A file, an archive, a folder of parts, a glob, a URL, or "-" for standard input. Several
        tables of edges are one graph.
    targets : path, optional
        The targets of a CSR graph whose offsets `path` holds, or a second table of edges.
    source, target : str, int or tuple, optional
        An edge list's columns, by name or by number from 1. A tuple gives a composite id.
    directed : bool
        False makes the edges undirected, whatever the format says.
    num_vertices : int, optional
        Makes an edge list's ids positions from 0, where they would be names.
    vertices : path, optional
        A table of all the vertices, so that isolated ones count. It gives their order.
    member : str, optional
        The file to read in an archive, or the sheet in a workbook.
    bipartite : bool
        The two columns, or a matrix's rows and columns, number different things. The names are
        then like ``left:7`` and ``right:7``.
    storage_options : dict, optional
        What fsspec needs to open a URL, such as credentials.

    Examples
    --------
    >>> gpuconn.read("examples/flights.csv").names[:3].tolist()
    ['Alder', 'Birch', 'Cedar']
    """
    from .._tables.files import FORMATS
    from .._tables.options import ReadOptions
    from .loading import load_graph

    if format is not None:
        check_choice("format", format, FORMATS)
    if num_vertices is not None:
        num_vertices = whole_number(num_vertices, "num_vertices", MAX_VERTICES)
    given: list[Any] = [path] if isinstance(path, str | bytes | os.PathLike) else list(path)
    if not given:
        raise ValueError("path is an empty list")
    paths = [os.fsdecode(one) for one in (*given, targets) if one is not None]
    with notes_as_warnings() as note:
        options = ReadOptions(
            note,
            format,
            source,
            target,
            header,
            delimiter,
            encoding,
            comments,
            quotes,
            member,
            storage_options,
            directed=directed,
            multigraph=multigraph,
            bipartite=bipartite,
            num_vertices=num_vertices,
            vertices=None if vertices is None else os.fsdecode(vertices),
            drop_zeros=drop_zeros,
            device=device,
        )
        return load_graph(paths, options).graph


read.__module__ = "gpuconn"
