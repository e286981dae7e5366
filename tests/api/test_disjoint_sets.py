import numpy as np
import pytest
from support import host

import gpuconn


@pytest.mark.parametrize("chunk", [1, 2, 3, 4])
def test_disjoint_sets_however_chunked(chunk, device, tmp_path, monkeypatch):
    monkeypatch.setattr("gpuconn._api.disjoint_sets._EDGES_PER_SLICE", 2)
    np.save(tmp_path / "edges.npy", [[0, 1], [2, 3], [4, 5], [1, 2]])
    edges, sets = (
        np.load(tmp_path / "edges.npy", mmap_mode="r"),
        gpuconn.DisjointSets(6, device=device),
    )
    for start in range(0, 4, chunk):
        sets.add_edges(*edges[start : start + chunk].T)
        assert sets.components().count == 6 - min(4, start + chunk)
    assert host(sets.components().labels).tolist() == [0, 0, 0, 0, 1, 1]


def test_a_rejected_chunk_changes_nothing(device, monkeypatch):
    monkeypatch.setattr("gpuconn._api.disjoint_sets._EDGES_PER_SLICE", 2)
    sets = gpuconn.DisjointSets(4, device=device)
    sets.add_edges([0], [1])
    with pytest.raises(ValueError, match=r"dst\[2\] = 4 is out of range"):
        sets.add_edges([1, 2, 3], [2, 3, 4])
    with pytest.raises(ValueError, match="same length, not 2 and 1"):
        sets.add_edges([1, 2], [2])
    assert host(sets.components().labels).tolist() == [0, 0, 1, 2]
