import runpy

import numpy as np
import pytest
from support import HAS_GPU, ROOT, numba_view


def output_of(name, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    return capsys.readouterr().out


def test_cluster_duplicates(capsys):
    assert output_of("cluster_duplicates", capsys) == "[['007', '012', '023'], ['019'], ['031']]\n"


def test_block_triangular(capsys):
    sizes, *rows = output_of("block_triangular", capsys).splitlines()
    permuted = np.array([row.strip(" []").split() for row in rows], int)
    assert sizes == "block sizes: [1, 2, 2]"
    assert not permuted[1:, :1].any()
    assert not permuted[3:, :3].any()


def test_single_points_of_failure(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["example", str(tmp_path / "picture.png")])
    assert "['Cedar', 'Dogwood', 'Fir', 'Hazel']" in output_of("single_points_of_failure", capsys)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


class NumbaWithoutDriver:
    """Runs a kernel thread by thread, on Numba's own arrays. Its launches need the real driver."""

    def __init__(self, cupy):
        self._cupy, self._thread = cupy, 0

    def grid(self, _):
        return self._thread

    def device_array(self, size, dtype):
        array = self._cupy.empty(size, dtype)
        return numba_view(array)

    def jit(self, kernel):
        self._kernel = kernel
        return self

    def __getitem__(self, shape):
        def launch(*arrays):
            for self._thread in range(shape[0] * shape[1]):
                self._kernel(*(self._cupy.asarray(view) for view in arrays))

        return launch


def test_from_numba(capsys, monkeypatch, cupy):
    pytest.importorskip("numba.cuda")
    if not HAS_GPU:
        monkeypatch.setattr("numba.cuda", NumbaWithoutDriver(cupy))
    assert output_of("from_numba", capsys) == "[1, 2, 4] on cuda:0\n"
