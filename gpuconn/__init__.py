"""Exact graph connectivity on CUDA and on threaded CPUs."""

from ._components import connected_components, strongly_connected_components
from ._graph import Graph
from ._results import Components, Stats

__all__ = ["Components", "Graph", "Stats", "connected_components", "strongly_connected_components"]
