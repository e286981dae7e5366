"""Find the airports and routes whose loss would split a network, and draw them."""

import sys
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import gpuconn

graph = gpuconn.read(Path(__file__).with_name("flights.csv"))
airports = graph.names_of(gpuconn.articulation_points(graph)).tolist()
routes = graph.names_of(gpuconn.bridges(graph)).tolist()
print("airports:", airports)
print("routes:", routes)

# NetworkX only draws.
picture = nx.Graph(graph.names_of(gpuconn.biconnected_components(graph).edges).tolist())
places = nx.spring_layout(picture, seed=3, k=0.5, iterations=500)
figure = Figure(figsize=(8, 6), layout="constrained")
axes = figure.subplots()
colours = np.where(np.isin(list(picture), airports), "salmon", "lightgrey")
nx.draw(picture, places, axes, with_labels=True, node_color=colours, node_size=900, font_size=8)
nx.draw_networkx_edges(picture, places, routes, edge_color="red", width=3, ax=axes)
axes.set_title("Single points of failure, in red")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "failures.png")
