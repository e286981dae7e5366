"""The harness must run and must catch a wrong answer. No time is asserted on."""

import json
import sys

import pytest
from support import ROOT, run

from bench import reading, remote, speed
from bench.report import Settings


def test_it_writes_its_table_json_and_chart(tmp_path):
    suites = [
        f"--suite={name}"
        for name in ("real", "speed", "queries", "memory", "growth", "dependencies", "linkage")
    ]
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / "loop.txt").write_text("0 1\n1 2\n2 0\n2 3\n")
    (tmp_path / "graphs" / "credits.tsv").write_text("graph\n")
    options = [
        f"--graphs={tmp_path / 'graphs'}",
        "-n",
        1000,
        "--repeats",
        1,
        "--shape",
        "road",
        "-o",
        tmp_path,
        "examples/flights.csv",
    ]
    done = run(sys.executable, "-m", "bench", *suites, *options, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    results = json.loads((tmp_path / "results.json").read_text())
    assert {row["graph"] for row in results["suites"]["speed"]} == {"road", "flights.csv"}
    assert {(row["graph"], row.get("order")) for row in results["suites"]["real"]} == {
        *(("loop.txt", order) for order in ("published", "reversed", "shuffled")),
        ("least", None),
        ("geometric mean", None),
    }
    assert results["machine"]["scipy"] in (tmp_path / "results.md").read_text()
    assert (tmp_path / "speed.png").read_bytes().startswith(b"\x89PNG")


def test_only_a_real_gpu_is_timed(simulator, monkeypatch, tmp_path):
    settings = Settings(200, 1, ["road"], [], tmp_path, tmp_path)
    assert not any("cuda ms" in row for row in speed.run(settings))
    monkeypatch.setattr(speed, "gpu_model", lambda: "a real one")
    assert {"cuda ms", "transfer ms"} <= set(speed.run(settings)[0])


def test_a_wrong_answer_stops_it(monkeypatch, tmp_path):
    monkeypatch.setitem(speed.OURS, "strong", speed.OURS["weak"])
    with pytest.raises(AssertionError, match="wrong answer: strong of road"):
        speed.run(Settings(200, 1, ["road"], [], tmp_path, tmp_path))


def test_a_remote_file_and_a_dot_file_are_timed(tmp_path):
    settings = Settings(1000, 1, [], [], tmp_path, tmp_path)
    (parquet,), (dot,) = remote.run(settings), reading.run_dot(settings)
    assert parquet["MB"] == (tmp_path / "pairs.parquet").stat().st_size / 1e6
    assert dot["edges"] == 1000
