"""Graph, the results and the functions: they validate, choose a method and wrap what it finds."""

from .biconnected import (
    Blocks,
    articulation_points,
    biconnected_components,
    bridges,
    two_edge_connected_components,
)
from .components import connected_components, strongly_connected_components
from .condensation import Condensation, condensation
from .cycles import Cycles
from .dependencies import find_cycles, find_path, reachable, topological_levels, topological_order
from .disjoint_sets import DisjointSets
from .forest import Forest, spanning_forest
from .graph import Graph
from .outages import Outages, outages
from .pieces import Pieces, split
from .queries import component_of, is_connected, largest_component
from .results import Components, Stats

__all__ = [
    "Blocks",
    "Components",
    "Condensation",
    "Cycles",
    "DisjointSets",
    "Forest",
    "Graph",
    "Outages",
    "Pieces",
    "Stats",
    "articulation_points",
    "biconnected_components",
    "bridges",
    "component_of",
    "condensation",
    "connected_components",
    "find_cycles",
    "find_path",
    "is_connected",
    "largest_component",
    "outages",
    "reachable",
    "spanning_forest",
    "split",
    "strongly_connected_components",
    "topological_levels",
    "topological_order",
    "two_edge_connected_components",
]

for _name in __all__:
    globals()[_name].__module__ = "gpuconn"  # So that pickles hold no private name.
