"""What a written table keeps, and what the command says of the rest."""

import json
import os
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest
from file_support import as_parquet
from support import run

ROWS = "from,to,weight,code\na,b,0.50,007\nx,y,9,8\nb,c,-2.5e-3,\n"


def test_lost_columns_are_noted(command):
    Path("g.csv").write_text(ROWS)
    for arguments in (["largest", "g.csv", "-o", "o.csv"], ["convert", "g.csv", "o.npz"]):
        assert "without the columns 'weight', 'code'; --keep-columns" in command(*arguments).stderr


def test_rows_stay_whole(command):
    Path("g.csv").write_text(ROWS)
    assert command("largest", "g.csv", "--keep-columns", "-o", "o.csv").stderr == ""
    assert Path("o.csv").read_text() == ROWS.replace("x,y,9,8\n", "")
    command("convert", "g.csv", "o.parquet", "--keep-columns")
    kept = pd.read_parquet("o.parquet")
    assert (kept["weight"].tolist(), kept["code"].tolist()) == ([0.5, 9, -0.0025], ["007", "8", ""])
    assert "must end in one of" in command("convert", "g.csv", "o.mtx", "--keep-columns").stderr


def test_any_column_can_be_kept_as_text(command):
    Path("g").write_bytes(
        as_parquet(src=[1, 2], dst=[2, 3], **{"=x": [[1], None], "b": [None, b"\xff"]})
    )
    command("convert", "g", "o.csv", "--keep-columns")
    assert Path("o.csv").read_text() == "src,dst,'=x,b\n1,2,[1],\n2,3,,ff\n"


@pytest.mark.parametrize("suffix", ["csv", "tsv", "txt"])
def test_the_guard_never_joins_two_names(suffix, command):
    Path("g").write_text("src,dst\n=a,x\n'=a,y\n")
    assert ("--no-formula-guard" in command("convert", "g", f"o.{suffix}").stderr) == (
        suffix != "txt"
    )
    assert ("\n=a" in Path(f"o.{suffix}").read_text()) == (suffix == "txt")
    facts = json.loads(command("cc", f"o.{suffix}", "--json").stdout)
    assert (facts["vertices"], facts["count"]) == (4, 2)
    done = command("cc", "g", "-o", "-", "--no-formula-guard")
    assert ("\n=a," in done.stdout, "note" in done.stderr) == (True, False)


def test_several_files_and_vertices(command):
    for name, text in {
        "a.csv": "u,v\n0,1\n1,2\n",
        "b.csv": "u,v\n2,3\n",
        "c.csv": "u,v\n4,5\n",
    }.items():
        Path(name).write_text(text)
    Path("all").write_text("".join(f"{v}\n" for v in range(7)))
    facts = json.loads(
        command("cc", "a.csv", "b.csv", "c.csv", "--vertices", "all", "--json").stdout
    )
    assert (facts["vertices"], facts["count"]) == (7, 3)
    assert "may be meant as an input" in command("convert", "a.csv", "b.csv", "c.csv").stderr
    assert "it is an input" in command("cc", "a.csv", "b.csv", "c.csv", "-o", "c.csv").stderr


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_no_draft(number, tmp_path):
    code = f"""if True:
        import os, signal
        from gpuconn import _cli
        signal.signal({number}, signal.SIG_DFL)
        os.fsync = lambda _: signal.raise_signal({number})
        _cli.main()"""
    done = run(sys.executable, "-c", code, "generate", "ring", 9, "-o", tmp_path / "g.csv")
    assert (done.returncode, os.listdir(tmp_path)) == (128 + number, [])
