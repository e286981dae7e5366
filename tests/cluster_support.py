"""A plain oracle for clusters."""

import networkx as nx
import pandas as pd
import pyarrow as pa

PAIRS = {"left": [3, 1, 4, 5], "right": [2, 2, 1, 5], "p": [0.95, 0.9, 0.2, 1.0]}
AT_90 = [(3, 1, 3), (2, 1, 3), (1, 1, 3), (4, 4, 1), (5, 5, 1)]


def as_text(number):
    return f"né{number}"


def _order(name):
    if isinstance(name, tuple):
        return tuple(map(_order, name))
    return name.encode() if isinstance(name, str) else name


def expected_rows(ids, joined):
    """(id, cluster, size) for each of `ids`, given the pairs that join."""
    graph = nx.Graph(list(joined))
    graph.add_nodes_from(ids)
    found = {}
    for members in nx.connected_components(graph):
        found |= dict.fromkeys(members, (min(members, key=_order), len(members)))
    return [(name, *found[name]) for name in ids]


def rows_of(table):
    """Of a result in any library, with tuples for composite ids."""
    names = table.column_names if isinstance(table, pa.Table) else getattr(table, "columns", table)
    columns = (table[name] for name in names)
    lists = (
        next(getattr(c, f) for f in ("to_pylist", "to_list", "tolist") if hasattr(c, f))()
        for c in columns
    )
    plain = (
        [tuple(v.values()) if isinstance(v, dict) else None if v is pd.NA else v for v in one]
        for one in lists
    )
    return list(zip(*plain, strict=True))


def in_batches(table, rows):
    return pa.RecordBatchReader.from_batches(table.schema, table.to_batches(rows))
