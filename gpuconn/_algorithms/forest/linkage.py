"""Greedy one-to-one linking, and the pairs that a forest gets right: serial passes on the host.

The greedy order has chains as long as the input. See kernels/forest/linkage.cpp.
"""

from ..._devices import CPU, Array, EdgeList, Run
from .merges import is_last_of_weight


def link_one_to_one(pairs: EdgeList, table: Array) -> Array:
    """Whether each pair is taken. `table` numbers each record's table, or is -1 for no limit."""
    with Run(CPU) as run:
        is_taken = run.empty(pairs.m, bool)
        run.launch_serial("link_one_to_one", pairs, table, table.size, is_taken)
    return is_taken


def mark_ties(pairs: EdgeList, weights: Array, table: Array) -> Array:
    """The pairs are sorted by weight, and none is of one record with itself."""
    with Run(CPU) as run:
        is_tied = run.empty(pairs.m, bool)
        run.launch_serial("mark_ties", pairs, is_last_of_weight(weights), table, is_tied)
    return is_tied


def count_joined_pairs(forest: EdgeList, label: Array) -> tuple[Array, Array]:
    """For each edge, the pairs of labelled records that it joins, and those with equal labels."""
    with Run(CPU) as run:
        joined, correct = run.empty(forest.m, "int64"), run.empty(forest.m, "int64")
        run.launch_serial("count_joined_pairs", forest, label, label.size, joined, correct)
    return joined, correct
