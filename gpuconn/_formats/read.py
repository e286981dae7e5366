"""`gpuconn.read`. The readers themselves are loaded at its first call."""

import os
from collections.abc import Sequence
from typing import Any

from .._api.graph import Graph
from .._devices import MAX_VERTICES
from .._keywords import check_keywords, takes
from .._primitives.validate import whole_number
from .._tables.options import ReadOptions, reading_with_warnings

_Path = str | os.PathLike[str]


@takes(ReadOptions)
def read(path: _Path | Sequence[_Path], targets: _Path | None = None, **options: Any) -> Graph:
    """Read a graph file, whose format and compression are told by its content.

    A bad file raises an InputError that names the place. What had to be assumed is said in an
    InputWarning. The keywords are the command line's reading flags; see docs/formats.md.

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
    multigraph : bool
        Each row is an edge of its own, so a doubled one is no bridge.
    drop_zeros : bool
        Leaves out the stored zeros of a matrix.
    device : str, optional
        Where the graph is built. By default that is the CPU.
    bipartite : bool
        The two columns, or a matrix's rows and columns, number different things. The names are
        then like ``left:7`` and ``right:7``.
    format : str, optional
        The name of a format, such as "csv", "dot" or "make", to use in place of a guess.
    header, comments, quotes : bool, optional
        Whether the first row names the columns, whether each line that begins with # or % is a
        comment, and whether a double quote encloses a cell.
    delimiter, encoding : str, optional
        The character between cells, and the text's encoding.
    member : str, optional
        The file to read in an archive, or the sheet in a workbook.
    list_separator : str, optional
        What parts the items of a list in a cell of text. Each item gives an edge.
    allow_missing : bool
        A row with one empty end gives a vertex without an edge.
    storage_options : dict, optional
        What fsspec needs to open a URL, such as credentials.

    Examples
    --------
    >>> gpuconn.read("examples/flights.csv").names[:3].tolist()
    ['Alder', 'Birch', 'Cedar']
    """
    from .loading import load_graph

    check_keywords(read, options)
    if options.get("num_vertices") is not None:
        options["num_vertices"] = whole_number(
            options["num_vertices"], "num_vertices", MAX_VERTICES
        )
    if options.get("vertices") is not None:
        options["vertices"] = os.fsdecode(options["vertices"])
    given: list[Any] = [path] if isinstance(path, str | bytes | os.PathLike) else list(path)
    if not given:
        raise ValueError("path is an empty list")
    paths = [os.fsdecode(one) for one in (*given, targets) if one is not None]
    with reading_with_warnings(ReadOptions(**options)) as reading:
        return load_graph(paths, reading).graph


read.__module__ = "gpuconn"
