"""Sorts the vertices and edges of a graph by their labels, for all the pieces at once."""

from typing import NamedTuple

import numpy as np

from .._devices import CPU, Array, EdgeList, Run
from .._devices.arrays import move
from .._primitives import sorting, validate


class Layout(NamedTuple):
    vertices: Array
    vertex_offsets: Array
    edges: Array
    edge_offsets: Array
    local: Array


def keys_of(run: Run, labels: Array) -> tuple[Array, int]:
    """Checks a user's labels, and counts the pieces. That count becomes the key for -1."""
    n = int(labels.size)
    wide, counters = validate.as_dtype(run, move(labels, run.device), np.int64), run.counters(2)
    run.launch("check_labels", n, wide, n, counters[:1], counters[1:])
    fault, count = run.read(counters)
    if not fault and labels.dtype == np.uint64:  # Whose greatest value has become -1.
        fault = max(n - np.flatnonzero(run.fetch(wide) < 0)[:1], default=0)
    if fault:
        value = move(labels[n - fault : n - fault + 1], CPU)[0]
        raise ValueError(
            f"components[{n - fault}] = {value} is out of range: labels run from 0 to {n - 1:,}, "
            "and -1 drops a vertex"
        )
    keys = run.empty(n)
    run.launch("key_vertices", n, wide, n, count, keys)
    return keys, count


def lay_out(run: Run, edges: EdgeList, keys: Array, count: int) -> Layout:
    n = int(keys.size)
    grouped, vertex_offsets = sorting.group_by(run, keys, count + 1)
    vertices, local = run.empty(n), run.empty(n)
    run.launch("number_within_pieces", n, grouped, n, keys, vertex_offsets, count, vertices, local)
    del grouped
    edge_keys = run.empty(edges.m)
    run.launch("key_edges", edges.m, edges, keys, count, edge_keys)
    numbers, edge_offsets = sorting.group_by(run, edge_keys, count + 1)
    kept_vertices = run.read_one(vertex_offsets[count : count + 1])
    kept_edges = run.read_one(edge_offsets[count : count + 1])
    return Layout(
        vertices[:kept_vertices],
        vertex_offsets[:-1],
        numbers[:kept_edges],
        edge_offsets[:-1],
        local,
    )
