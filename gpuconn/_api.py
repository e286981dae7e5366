"""The public names."""

from ._biconnected import (
    Blocks,
    articulation_points,
    biconnected_components,
    bridges,
    two_edge_connected_components,
)
from ._components import connected_components, strongly_connected_components
from ._condensation import Condensation, condensation
from ._disjoint_sets import DisjointSets
from ._graph import Graph
from ._queries import component_of, is_connected, largest_component
from ._read import read
from ._results import Components, Stats

__all__ = [
    "Blocks",
    "Components",
    "Condensation",
    "DisjointSets",
    "Graph",
    "Stats",
    "articulation_points",
    "biconnected_components",
    "bridges",
    "component_of",
    "condensation",
    "connected_components",
    "is_connected",
    "largest_component",
    "read",
    "strongly_connected_components",
    "two_edge_connected_components",
]
