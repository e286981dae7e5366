"""The NetworkX backend. Every `import networkx` loads this module, so it imports nothing."""

# NetworkX answers these with one plain search, which takes less time than converting the graph.
SEARCHES = (
    "connected_components",
    "number_connected_components",
    "is_connected",
    "node_connected_component",
    "weakly_connected_components",
    "number_weakly_connected_components",
    "is_weakly_connected",
    "descendants",
    "ancestors",
    "has_path",
)
DECOMPOSITIONS = (
    "strongly_connected_components",
    "number_strongly_connected_components",
    "is_strongly_connected",
    "condensation",
    "is_directed_acyclic_graph",
    "topological_generations",
    "attracting_components",
    "number_attracting_components",
    "is_attracting_component",
    "biconnected_components",
    "biconnected_component_edges",
    "is_biconnected",
    "articulation_points",
    "bridges",
    "has_bridges",
    "bridge_components",
)


def backend_info() -> dict[str, object]:
    return {
        "backend_name": "gpuconn",
        "project": "gpuconn",
        "package": "gpuconn",
        "short_summary": "Exact connectivity on CUDA and on threaded CPUs.",
        "functions": {name: {} for name in (*SEARCHES, *DECOMPOSITIONS)},
    }
