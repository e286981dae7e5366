import runpy

import numpy as np
import pytest
from support import HAS_GPU, ROOT, numba_view, python


def output_of(name, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    return capsys.readouterr().out


def test_cluster_duplicates(capsys):
    assert output_of("cluster_duplicates", capsys) == "[['007', '012', '023'], ['019'], ['031']]\n"


def test_link_two_tables(capsys):
    assert output_of("link_two_tables", capsys).splitlines() == [
        "sizes: [6, 1]",
        "to review: ['crm', 2, 'shop', 2, 0.91]",
        "sizes: [3, 3, 1]",
    ]


def test_minhash_removals(capsys, monkeypatch, tmp_path):
    index = 2**32 - 1
    np.array([[0, 9, 1, 2], [0, 9, 0, 4], [7, 1, 7, 3]], "<u4").tofile(tmp_path / "0.dups")
    np.array([[index, index, 7, 3], [1, 0, 1, 2]], "<u4").tofile(tmp_path / "1.dups")
    monkeypatch.setattr("sys.argv", ["example", str(tmp_path), str(tmp_path / "out")])
    output_of("minhash_removals", capsys)
    found = {path.name: np.fromfile(path, "<u4").tolist() for path in (tmp_path / "out").iterdir()}
    assert found == {"000000.remove": [9], "000001.remove": [0, 2], "000007.remove": [1, 3]}


def test_import_cycles(capsys, monkeypatch, tmp_path):
    files = {
        "__init__": "",
        "a": "import os\nfrom . import b",
        "b": "from .sub.c import thing",
        "d": "import shop.a",
        "sub/__init__": "from .c import thing",
        "sub/c": "def thing():\n    from ..a import x",
    }
    (tmp_path / "shop" / "sub").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / "shop" / f"{name}.py").write_text(text)
    monkeypatch.setattr("sys.argv", ["example", str(tmp_path / "shop")])
    assert (
        output_of("import_cycles", capsys)
        == "shop.a -> shop.b -> shop.sub.c -> shop.a\nmodules: 6, cycles: 1\n"
    )


def test_block_triangular(capsys):
    sizes, *rows = output_of("block_triangular", capsys).splitlines()
    permuted = np.array([row.strip(" []").split() for row in rows], int)
    assert sizes == "block sizes: [1, 2, 2]"
    assert not permuted[1:, :1].any()
    assert not permuted[3:, :3].any()


def test_single_points_of_failure(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["example", str(tmp_path / "picture.png")])
    assert "'Cedar': 6, 'Dogwood': 5, 'Fir': 2, 'Hazel': 1}" in output_of(
        "single_points_of_failure", capsys
    )
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_single_linkage(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["example", str(tmp_path / "picture.png")])
    assert output_of("single_linkage", capsys) == "cluster sizes: [100, 200, 300]\n"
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


def test_dask_clusters(tmp_path):
    """In a process of its own, since Dask leaves threads behind."""
    code = f"""if True:
        import runpy, dask.dataframe as dd, gpuconn
        from dask.distributed import Client, LocalCluster
        from bench import tables
        cluster = runpy.run_path("examples/dask_clusters.py")["cluster"]
        pairs, match = tables.matches(6000, "uuid").to_pandas(), dict(score="score", threshold=0.4)
        settings = dict(host="127.0.0.1", dashboard_address=None, worker_dashboard_address=None)
        settings["scheduler_kwargs"] = dict(dashboard=False, dashboard_address="127.0.0.1:0")
        settings |= dict(n_workers=2, local_directory={str(tmp_path)!r})
        with LocalCluster(**settings) as local, Client(local):
            found = cluster(dd.from_pandas(pairs, npartitions=19), **match)
        plain = gpuconn.cluster_pairs(pairs, **match)
        rows = [sorted(table.itertuples(index=False)) for table in (found, plain)]
        print(rows[0] == rows[1], found["size"].max() > 5)"""
    assert python(code, cwd=ROOT) == "True True\n"
