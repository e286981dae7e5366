"""Find how many airports each failure would cut off from a hub, and draw the weak points."""

import sys
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import gpuconn

graph = gpuconn.read(Path(__file__).with_name("flights.csv"))
(hub,) = graph.positions_of(["Alder"])
found = gpuconn.outages(graph, root=hub)

# The results follow the file's rows and the graph's vertices, so masks pick out the names.
routes = graph.names_of(np.stack(graph.edges, axis=1))
is_weak = found.vertex_loss > 0
airports = dict(
    zip(graph.names[is_weak].tolist(), found.vertex_loss[is_weak].tolist(), strict=True)
)
bridges = {
    tuple(sorted(route)): loss
    for route, loss in zip(
        routes[found.is_bridge].tolist(), found.edge_loss[found.is_bridge].tolist(), strict=True
    )
}
print("airports:", airports)
print("routes:", bridges)

# NetworkX only draws.
picture = nx.Graph(routes.tolist())
places = nx.spring_layout(picture, seed=3, k=0.5, iterations=500)
figure = Figure(figsize=(8, 6), layout="constrained")
axes = figure.subplots()
colours = ["salmon" if name in airports else "lightgrey" for name in picture]
labels = {name: f"{name}\n{airports[name]}" if name in airports else name for name in picture}
nx.draw(picture, places, axes, labels=labels, node_color=colours, node_size=1100, font_size=8)
nx.draw_networkx_edges(picture, places, list(bridges), edge_color="red", width=3, ax=axes)
nx.draw_networkx_edge_labels(picture, places, bridges, rotate=False, ax=axes)
axes.set_title("How many airports each failure cuts off")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "failures.png")
