import gzip
import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import canonical, run, shape_edges

import gpuconn

SCRIPT = Path(__file__).with_name("on_ranks.py")


def mpiexec(ranks, *command, **options):
    return run("mpiexec", "-n", ranks, *command, **options)


@pytest.mark.parametrize(
    ("ranks", "case"),
    [
        *((ranks, "shapes") for ranks in (1, 2, 3, 4)),
        (2, "shapes cuda"),
        (3, "corners"),
        (2, "rounds"),
        (3, "faults"),
    ],
)
def test_library(ranks, case):
    done = mpiexec(
        ranks, sys.executable, "-m", "mpi4py", SCRIPT, *case.split(), simulated="cuda" in case
    )
    assert (done.returncode, done.stdout) == (0, "checked\n"), done.stderr


@pytest.fixture
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, sources, targets = shape_edges("road", 900)
    return pd.DataFrame({"source": sources * 7 - 99, "target": targets * 7 - 99})


@pytest.mark.parametrize(
    ("command", "name"), [("cc", "g.parquet"), ("scc", "g.csv"), ("scc", "folder")]
)
def test_command_line_equals_one_machine(command, name, edges):
    edges.to_parquet("g.parquet", row_group_size=500)
    edges.to_csv("g.csv", index=False, encoding="utf-8-sig")
    edges.assign(part=edges.index % 2).to_parquet("folder", partition_cols=["part"])
    os.mkdir("labels")
    Path("labels/labels-00009.parquet").write_text("an earlier result")
    facts = json.loads(
        mpiexec(3, "gpuconn", command, name, "--mpi", "-o", "labels", "--json").stdout
    )
    graph = gpuconn.read(name)
    single = (
        gpuconn.connected_components if command == "cc" else gpuconn.strongly_connected_components
    )(graph)
    found = pd.read_parquet("labels").sort_values("vertex")
    np.testing.assert_array_equal(found["vertex"], graph.names)
    np.testing.assert_array_equal(canonical(found["component"]), single.labels)
    assert (facts["count"], facts["largest"], facts["edges"]) == (
        single.count,
        single.sizes.max(),
        len(edges),
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1 2\n" * 900 + b"3\n", "line 901: expected 2 columns, found 1"),
        (b"a b\nb c\n", "--mpi needs plain integer ids"),
        (gzip.compress(b"1 2\n"), "gpuconn convert input edges.parquet"),
        (b"p tw 2 1\n1 2\n", "in the dimacs format"),
    ],
    ids=["ragged", "text", "gzip", "pace"],
)
def test_bad_input_is_one_error_and_fails_every_rank(data, message, edges):
    Path("input").write_bytes(data)
    done = mpiexec(3, "sh", "-c", "gpuconn cc input --mpi -o labels; echo $?")
    assert (done.stdout.split(), done.stderr.count("\n")) == (["2"] * 3, 1)
    assert message in done.stderr
    assert os.listdir() == ["input"]


def test_a_killed_rank_leaves_no_output(edges):
    edges.to_parquet("g.parquet")
    code = """if True:
        import os, signal
        from mpi4py import MPI
        from gpuconn import _cli
        from gpuconn._mpi import dataset
        if MPI.COMM_WORLD.rank == 1:
            dataset.write_table = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
        _cli.main()"""
    assert (
        mpiexec(
            2, sys.executable, "-c", code, "cc", "g.parquet", "--mpi", "-o", "labels"
        ).returncode
        != 0
    )
    assert [name for name in os.listdir() if not name.startswith(".")] == ["g.parquet"]


def test_a_folder_of_other_files_is_never_replaced(edges):
    edges.to_parquet("g.parquet")
    os.mkdir("papers")
    Path("papers/draft.txt").write_text("mine")
    assert (
        "no earlier result"
        in mpiexec(2, "gpuconn", "cc", "g.parquet", "--mpi", "-o", "papers").stderr
    )
    assert os.listdir("papers") == ["draft.txt"]
