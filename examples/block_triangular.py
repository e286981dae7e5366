"""Permute a sparse matrix with a full diagonal into block upper triangular form."""

import numpy as np
import scipy.sparse

import gpuconn

matrix = scipy.sparse.csr_array(
    [[1, 0, 0, 2, 0], [0, 3, 0, 0, 4], [5, 0, 6, 0, 0], [7, 8, 0, 9, 0], [0, 1, 0, 0, 2]]
)
dag = gpuconn.condensation(matrix)
permutation = np.concatenate([dag.components.members(block) for block in dag.order])
print("block sizes:", dag.components.sizes[dag.order].tolist())
print(matrix[permutation][:, permutation].toarray())
