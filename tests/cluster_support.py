"""A plain oracle for clusters."""

import networkx as nx
import pyarrow as pa

PAIRS = {"left": [3, 1, 4, 5], "right": [2, 2, 1, 5], "p": [0.95, 0.9, 0.2, 1.0]}
AT_90 = [(3, 1, 3), (2, 1, 3), (1, 1, 3), (4, 4, 1), (5, 5, 1)]


def as_text(number):
    return f"né{number}"


def _order(name):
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
    """Of a result in any library."""
    if isinstance(table, pa.Table):
        return list(zip(*table.to_pydict().values(), strict=True))
    columns = (table[name] for name in getattr(table, "columns", table))
    return list(
        zip(*(c.tolist() if hasattr(c, "tolist") else list(c) for c in columns), strict=True)
    )


def in_batches(table, rows):
    return pa.RecordBatchReader.from_batches(table.schema, table.to_batches(rows))
