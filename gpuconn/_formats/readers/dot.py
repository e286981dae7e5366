"""Graphviz DOT, by way of dot_parser.py."""

import json
import os
import re
import subprocess
import sys
from typing import Any

import numpy as np

from ..._api.graph import Graph
from ..._messages import InputError, Note, import_extra, quote_for_message
from ..._sources.encoding import as_utf8
from ..._sources.marks import SECOND_DOT_GRAPH, are_dot_edges
from ..._sources.source import Source
from ..._tables.options import Reading
from . import dot_parser
from .building import can_name, from_positions, with_names

_PERCENT = "\ue025"  # Stands in for %, since Graphviz forgets a name that begins with that.
_GENERATED_NAME = re.compile(r"(node|n|v)?_?(0x[0-9a-f]+|\d+)", re.IGNORECASE)


def _parse(source: Source) -> Any:
    import_extra(source.name, "pygraphviz", "dot")
    text = bytes(source.data).replace(b"%", _PERCENT.encode())
    if are_dot_edges(source):
        text = b"digraph { " + text + b"\n}"
    command = [sys.executable, "-P", dot_parser.__file__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    done = subprocess.run(command, input=text, capture_output=True, env=environment)
    said = done.stderr.decode(errors="replace").replace(_PERCENT, "%")
    if done.returncode == 0 and "Error:" not in said:
        return json.loads(done.stdout)
    if fault := re.search(r"Error: (?:.*?: )?(.*?) in line (\d+)(.*)", said):
        raise InputError(source.name, f"bad DOT: {fault[1]}{fault[3][:80]}", int(fault[2]))
    last = quote_for_message(said.strip().rpartition("\n")[2] or "it holds no graph")
    raise source.error(f"Graphviz cannot parse it: {last}")


def read(source: Source, reading: Reading) -> Graph:
    source = as_utf8(source, reading.note)
    if second := SECOND_DOT_GRAPH.search(source.data):
        raise source.error("a second graph; save each in a file of its own", second.end())
    found = _parse(source)
    names, labels = ([one.replace(_PERCENT, "%") for one in found[k]] for k in ("names", "labels"))
    labels = [None if label in ("", "\\N") else label for label in labels]
    if labels != names and can_name(labels) and all(map(_GENERATED_NAME.fullmatch, names)):
        kind = "its nodes have names like {}, so the vertices are named by their labels"
        reading.note(Note(source.name, kind, quote_for_message(names[0])))
        names = labels
    sources = np.repeat(np.arange(len(names), dtype=np.int32), list(map(len, found["heads"])))
    targets = np.fromiter((head for row in found["heads"] for head in row), np.int32, sources.size)
    graph = from_positions(reading, sources, targets, len(names), directed=found["is_directed"])
    graph._drop_list()
    return with_names(graph, names)
