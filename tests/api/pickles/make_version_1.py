"""Writes version_1.pickle. Run it with the package installed from commit 41e8549."""

import pickle
from pathlib import Path

import numpy as np
import scipy.sparse

import gpuconn

named = gpuconn.Graph.from_named_edges(["x", "y", "y", "z"], ["y", "x", "z", "w"])
named.title = "kept"
by_columns = gpuconn.Graph.from_matrix(scipy.sparse.csc_array(np.tri(3, k=-1)))
multigraph = gpuconn.Graph.from_named_edges([7, 7, 9], [9, 9, -4], directed=False, multigraph=True)
components = gpuconn.strongly_connected_components(named, "ispan")
# These fill the caches, which that release stored too.
filled = components.members(0), by_columns.indices, gpuconn.connected_components(named, "hybrid")
objects = [named, by_columns, multigraph, components, gpuconn.condensation(named)]
protocols = {number: pickle.dumps(objects, number) for number in (0, 2, 5)}
Path(__file__).with_name("version_1.pickle").write_bytes(pickle.dumps(protocols, 4))
