"""Single linkage of points, from the graph of their nearest neighbours, with its dendrogram.

Usage: python single_linkage.py [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import dendrogram
from scipy.spatial import KDTree

import gpuconn

NEIGHBOURS, REACH = 25, 0.4

rng = np.random.default_rng(0)
angles, radii = rng.uniform(0, 2 * np.pi, 600), np.repeat([0.5, 1.5, 2.5], [100, 200, 300])
points = np.c_[np.cos(angles), np.sin(angles)] * (radii + rng.normal(0, 0.05, 600))[:, None]

distances, nearest = KDTree(points).query(points, NEIGHBOURS)
graph = gpuconn.Graph.from_edges(np.repeat(np.arange(600), NEIGHBOURS), nearest.ravel())
forest = gpuconn.spanning_forest(graph, distances.ravel())
clusters = forest.cut(REACH)
print("cluster sizes:", clusters.sizes.tolist())

linkage = forest.linkage()
linkage[:, 2] = linkage[:, 2].clip(max=2 * REACH)  # Separate trees join at infinity.
figure = Figure(figsize=(10, 4), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=(2, 3))
left.scatter(*points.T, c=clusters.labels, s=8)
left.set(aspect="equal", title=f"Clusters at distance {REACH}")
dendrogram(linkage, 40, "lastp", color_threshold=REACH, no_labels=True, ax=right)
right.axhline(REACH, color="grey", linestyle=":")
right.set(title="The last 40 clusters", ylabel="distance")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "single_linkage.png")
