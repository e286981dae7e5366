import csv
import json
import os

import numpy as np
import pandas as pd
import pytest
from file_support import edges_of
from support import ROOT, on_a_terminal, run

import gpuconn
from gpuconn import _cli
from gpuconn._formats.shapes import SHAPES
from gpuconn._formats.writers.graph import GRAPH_SUFFIXES

FLIGHTS = ROOT / "examples" / "flights.csv"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            "scc --verify --method partition --seed 3 --sources 2",
            {"count": 5, "largest": 4, "verified": True},
        ),
        ("cc --verify --method hybrid --threads 1", {"count": 2, "largest": 9, "method": "hybrid"}),
        ("scc --undirected", {"count": 2}),
        ("bicc", {"count": 6, "largest": 5}),
        ("2ecc", {"count": 6, "largest": 4}),
        ("bridges", {"count": 4}),
        ("bridges --multigraph", {"count": 3}),
        ("articulation-points", {"count": 4}),
        ("largest --connection strong", {"count": 1, "largest": 4}),
    ],
)
def test_json_summaries(arguments, expected, command, device):
    done = command(*arguments.split(), FLIGHTS, "--json", "--device", device)
    facts = json.loads(done.stdout)
    assert facts.items() >= (expected | {"vertices": 11, "edges": 14}).items()
    assert facts["device"].startswith(device)
    assert (done.returncode, done.stderr) == (0, "")


def test_is_connected_answers_by_its_status(command):
    assert command("is-connected", FLIGHTS).returncode == 1
    assert command("largest", FLIGHTS, "--connection", "strong", "-o", "core.csv").returncode == 0
    assert gpuconn.read("core.csv").names.tolist() == ["Dogwood", "Elm", "Fir", "Ginkgo"]
    assert command("is-connected", "core.csv", "--connection", "strong").returncode == 0


@pytest.mark.parametrize(
    ("suffix", "load"),
    [
        (".csv", pd.read_csv),
        (".tsv", lambda path: pd.read_csv(path, sep="\t")),
        (".parquet", pd.read_parquet),
        (".npy", lambda path: pd.DataFrame(np.load(path))),
    ],
)
def test_output_uses_the_files_own_ids(suffix, load, command, tmp_path):
    (tmp_path / "g.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n3 2\n"
    )
    command("cc", "g.mtx", "-o", f"out{suffix}")
    assert load(f"out{suffix}").to_dict("list") == {"vertex": [1, 2, 3], "component": [0, 1, 1]}
    command("bicc", FLIGHTS, "-o", f"out{suffix}")
    assert load(f"out{suffix}").iloc[-1].to_dict() == {
        "source": "Larch",
        "target": "Maple",
        "block": 5,
    }


def test_standard_output_holds_only_the_table(command):
    done = command("articulation-points", FLIGHTS, "-o", "-")
    assert done.stdout == "vertex\nCedar\nDogwood\nFir\nHazel\n"
    assert "articulation points  4" in done.stderr


def test_a_file_with_only_a_header(command, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\n")
    assert command("scc", "g.csv", "-o", "out.csv", "--plot", "out.png", "--verify").returncode == 0
    assert (tmp_path / "out.csv").read_text() == "vertex,component\n"


def test_formulas_stay_text(command, tmp_path):
    names = ["+1+1", "-2+3", "-5", "=cmd()", "@SUM(A1)", 'a,"b"']
    pd.DataFrame({"source": names, "target": names}).to_parquet("g.parquet")
    for name in ("out.csv", "out.tsv", "out.parquet"):
        command("cc", "g.parquet", "-o", name)
    for name, delimiter in (("out.csv", ","), ("out.tsv", "\t")):
        rows = csv.reader((tmp_path / name).read_text().splitlines()[1:], delimiter=delimiter)
        assert [row[0] for row in rows] == ["'+1+1", "'-2+3", "-5", "'=cmd()", "'@SUM(A1)", 'a,"b"']
    assert pd.read_parquet("out.parquet")["vertex"].tolist() == names


@pytest.mark.parametrize("suffix", GRAPH_SUFFIXES)
def test_convert_keeps_the_graph(suffix, command):
    command("generate", "ring", 50, "-o", "ring.npz")
    assert command("convert", "ring.npz", f"out{suffix}").returncode == 0
    base = suffix == ".mtx"
    assert edges_of(gpuconn.read(f"out{suffix}")) == [
        (u + base, v + base) for u, v in edges_of(gpuconn.read("ring.npz"))
    ]
    command("convert", FLIGHTS, f"both{suffix}", "--undirected")
    assert json.loads(command("scc", f"both{suffix}", "--json").stdout)["count"] == 2


@pytest.mark.parametrize("shape", SHAPES)
def test_generate_is_seeded(shape, command, tmp_path):
    for name, seed in (("a.egr", 1), ("b.egr", 1), ("c.egr", 2)):
        command("generate", shape, 1000, "-o", name, "--seed", seed)
    a, b, c = ((tmp_path / f"{name}.egr").read_bytes() for name in "abc")
    assert a == b != c
    assert gpuconn.read("a.egr").num_vertices == pytest.approx(1000, rel=0.2)
    assert command("generate", shape, 1, "-o", "tiny.npz").returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("scc missing.csv", "missing.csv: No such file"),
        ("scc bad.csv -o out.csv", "bad.csv, line 3: expected 2 columns, found 1"),
        ("scc good.csv -o good.csv", "it is an input"),
        ("convert good.csv link.csv", "it is an input"),
        ("scc good.csv -o out.xlsx", "must end in one of"),
        ("scc good.csv -o nowhere/out.csv", "there is no folder nowhere"),
        ("scc good.csv --method fastsv", "--method"),
        ("scc good.csv --device tpu", "unknown device"),
        ("scc good.csv --encoding klingon", "unknown encoding"),
        ("generate random 1000000000 -o out.npz", "would need"),
    ],
)
def test_errors_are_one_line_and_leave_no_output(
    arguments, message, command, tmp_path, monkeypatch
):
    monkeypatch.setattr("gpuconn._sources.memory.usable_memory", lambda: 2**33)
    (tmp_path / "good.csv").write_text("1,2\n")
    (tmp_path / "bad.csv").write_text("1,2\n2,3\n4\n")
    (tmp_path / "link.csv").symlink_to("good.csv")
    done = command(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert sorted(os.listdir()) == ["bad.csv", "good.csv", "link.csv"]
    assert (tmp_path / "good.csv").read_text() == "1,2\n"


@pytest.mark.parametrize(
    ("error", "status"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failed_write_keeps_the_old_output(error, status, command, tmp_path, monkeypatch):
    def fail(*_):
        raise error

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr("gpuconn._formats.writers.table.write_rows", fail)
    assert command("scc", FLIGHTS, "-o", "out.csv").returncode == status
    assert (os.listdir(), (tmp_path / "out.csv").read_text()) == (["out.csv"], "old")


def test_verify_and_check_can_fail(command, monkeypatch):
    monkeypatch.setattr(
        "gpuconn._api.components.auto",
        lambda run, graph, seed: gpuconn._algorithms.wcc.auto.components(run, graph),
    )
    assert "verification failed" in command("scc", FLIGHTS, "--verify").stderr
    monkeypatch.setattr("gpuconn._cli.tools.gpu_count", lambda: 0)
    done = command("devices", "--check")
    assert done.returncode == 2
    assert "FAILED scc auto, on wheels: wrong answer" in done.stdout


def test_devices_check_passes_on_every_device(command):
    done = command("devices", "--check", "--json")
    devices = json.loads(done.stdout)["devices"]
    assert [entry["device"] for entry in devices][:2] == ["cpu", "cuda:0"]
    assert all(entry["passed"] > 10 and not entry["failed"] for entry in devices)


def test_plot_and_help(command, tmp_path):
    command("scc", FLIGHTS, "--plot", "sizes.png")
    assert (tmp_path / "sizes.png").read_bytes().startswith(b"\x89PNG")
    for name in _cli.cli.commands:
        assert f"gpuconn {name}" in command(name, "--help").stdout.partition("Example")[2]


def test_a_closed_pipe_is_quiet():
    done = run("bash", "-c", "gpuconn generate ring 200000 -o - | head -n 1")
    assert (done.stdout, done.stderr) == ("source,target\n", "")


def test_progress_shows_on_a_terminal_only():
    assert run("gpuconn", "scc", "-", input="1 2\n").stderr == ""
    assert b"reading" in on_a_terminal("gpuconn", "scc", FLIGHTS)
