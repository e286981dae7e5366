import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from file_support import FILES
from support import canonical, reported_files, run, shape_edges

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
        (3, "many_ranks"),
        (3, "ids"),
        (3, "uneven_shares"),
        *((ranks, "clusters") for ranks in (1, 2, 4)),
        (2, "clusters cuda"),
    ],
)
def test_library(ranks, case):
    done = mpiexec(
        ranks, sys.executable, "-m", "mpi4py", SCRIPT, *case.split(), simulated="cuda" in case
    )
    assert (done.returncode, done.stdout) == (0, "checked\n"), done.stderr


def test_a_fault_in_an_exchange_ends_every_rank():
    done = mpiexec(3, sys.executable, SCRIPT, "interrupted")
    assert (done.returncode != 0, done.stdout) == (True, "")
    assert "rank 1: KeyboardInterrupt" in done.stderr


def test_a_rank_that_never_comes_ends_the_job_at_the_wait_limit():
    code = """if True:
        import time, gpuconn
        from mpi4py import MPI
        time.sleep(300 * MPI.COMM_WORLD.rank)
        gpuconn.mpi.cluster_pairs({"a": [1], "b": [2]}, wait_limit=0.5)"""
    done = mpiexec(2, sys.executable, "-c", code, timeout=120)
    assert done.returncode != 0
    assert "rank 0: the other ranks did not answer within the wait limit of 0.5" in done.stderr


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "1"])
def test_a_bad_wait_limit(limit):
    code = (
        "from math import nan; import gpuconn; gpuconn.mpi.cluster_keys([], 'a', "
        f"wait_limit={limit!r})"
    )
    assert (
        "wait_limit= must be a number of seconds above 0" in run(sys.executable, "-c", code).stderr
    )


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
        (b"", "it is empty"),
        (b"src,dst\n" + b"a,b\n" * 900 + b"c,\n", "line 902: dst is empty"),
        (b"p tw 2 2\n1 2\n", "is it truncated?"),
    ],
    ids=["ragged", "empty", "text", "pace"],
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


@pytest.mark.parametrize(
    ("place", "fault", "said"),
    [
        ("team.Team.__init__", "signal.raise_signal(signal.SIGTERM)", "(signal 15)"),
        ("reading.open_paths", "signal.raise_signal(signal.SIGHUP)", "rank 1: ended by SIGHUP"),
        ("team.bounds", "signal.raise_signal(signal.SIGTERM)", "rank 1: ended by SIGTERM"),
        ("dataset.write_table", "signal.raise_signal(signal.SIGINT)", "rank 1: ended by SIGINT"),
        ("dataset.write_table", "{}[0]", "rank 1: KeyError"),
        ("team.bounds", "{}[0]", "rank 1: KeyError"),
        ("reading.open_paths", "{}[0]; time.sleep(600)", "rank 1: KeyError"),
    ],
)
def test_a_fault_on_one_rank_ends_them_all(place, fault, said, edges):
    edges.to_parquet("g.parquet")
    own, _, others = fault.partition("; ")
    code = f"""if True:
        import os, signal, time
        from gpuconn import _cli
        from gpuconn._mpi import dataset, reading, team
        if action := {own!r} if os.environ["PMI_RANK"] == "1" else {others!r}:
            {place} = lambda *_: eval(action)
        _cli.main()"""
    done = mpiexec(2, sys.executable, "-c", code, "scc", "g.parquet", "--mpi", "-o", "labels")
    assert (done.returncode != 0, said in done.stderr + done.stdout) == (True, True), done
    assert os.listdir() == ["g.parquet"]


def test_ranks_accept_refuse_and_note_what_one_machine_does(tmp_path):
    texts = {
        "comments": "# nothing\n% at all\n",
        "late name": "1 2\n" * 50 + "2 007\n",
        "late float": "1 2\n" * 50 + "2 7.0\n",
        "counts": "3 3\n1 2\n2 3\n3 1\n",
        "cut": "# Nodes: 3 Edges: 9\n1 2\n2 3\n3 1\n",
        "signs": "-1 2\n" * 20 + f"2 {2**63}\n" * 20,
        "broken cells": "src,dst,x\n" + '1,2,"a\n3,4,b"\n' * 20,
    }
    files = {name: text.encode() for name, text in texts.items()}
    files["latin"] = ("src,dst\n" + "a,b\n" * 30_000 + "é,b\n").encode("cp1252")
    files |= {name: data for name, (data, *_) in FILES.items()}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "all").write_text("".join(f"{v}\n" for v in range(9)))
    commands = [["scc", str(tmp_path / name)] for name in files]
    commands += [["cc", str(tmp_path / "csv"), "--vertices", str(tmp_path / "all")]]
    commands += [
        row["arguments"]
        for row in reported_files()
        if row["arguments"][0] in ("cc", "scc", "cluster")
    ]
    commands += [["cluster", arguments[1]] for arguments in commands if len(arguments) == 2]
    done = mpiexec(3, sys.executable, "-m", "mpi4py", SCRIPT, "commands", json.dumps(commands))
    assert done.returncode == 0, done.stderr
    outcomes = json.loads(done.stdout.removesuffix("checked\n"))
    counts = {
        (Path(c[1]).name, c[0]): (status, facts[-1])
        for c, (status, _, facts) in zip(commands, outcomes, strict=True)
    }
    expected = {name: (0, 3 if is_directed else 1) for name, (*_, is_directed) in FILES.items()}
    assert {name: counts[name, "scc"] for name in FILES} == expected
    assert (counts["csv", "cluster"], counts["cut", "cluster"], counts["cut", "scc"]) == (
        (0, 1),
        (2, None),
        (2, None),
    )


@pytest.mark.parametrize("flags", ["--score p --threshold 0.5", "--key target --id source"])
def test_the_clusters_have_the_rows_of_one_machine(flags, edges):
    edges.map("id{}".format).assign(p=edges.index % 3 / 2).to_csv("g.csv", index=False)
    run("gpuconn", "cluster", "g.csv", *flags.split(), "-o", "plain.parquet")
    mpiexec(3, "gpuconn", "cluster", "g.csv", *flags.split(), "--mpi", "-o", "shared")
    plain, shared = (
        pd.read_parquet(name).sort_values("id") for name in ("plain.parquet", "shared")
    )
    pd.testing.assert_frame_equal(shared.reset_index(drop=True), plain.reset_index(drop=True))


def test_ranks_share_out_the_parts_of_a_table(edges):
    os.mkdir("parts")
    for k in range(7):
        edges[k::7].to_parquet(f"parts/{k}.parquet", index=False)
    done = mpiexec(3, sys.executable, "-m", "mpi4py", SCRIPT, "parts", Path("parts").resolve())
    assert (done.returncode, done.stdout) == (0, "checked\n"), done.stderr
    edges[5::7].to_csv("five.csv.gz", index=False)
    command = ["gpuconn", "cluster", "parts/[0-4].parquet", "five.csv.gz", "parts/6.parquet"]
    mpiexec(3, *command, "--mpi", "-o", "shared")
    found, expected = pd.read_parquet("shared"), gpuconn.cluster_pairs(edges)
    assert sorted(found.to_numpy().tolist()) == sorted(expected.to_numpy().tolist())


def test_the_memory_flag_makes_ranks_cut_a_piece(edges):
    edges.to_parquet("g.parquet")
    whole, cut = (
        json.loads(mpiexec(2, "gpuconn", "scc", "g.parquet", "--mpi", "--json", *flags).stdout)
        for flags in ([], ["--rank-memory", "20K"])
    )
    assert (whole["rounds"], cut["rounds"] > 0, cut["count"]) == (0, True, whole["count"])


def test_a_folder_of_other_files_is_never_replaced(edges):
    edges.to_parquet("g.parquet")
    os.mkdir("papers")
    Path("papers/draft.txt").write_text("mine")
    assert (
        "no earlier result"
        in mpiexec(2, "gpuconn", "cc", "g.parquet", "--mpi", "-o", "papers").stderr
    )
    assert os.listdir("papers") == ["draft.txt"]
