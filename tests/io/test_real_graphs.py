import csv
import json

import pytest
from click.testing import CliRunner
from support import REAL_GRAPHS, needs_real_graphs, run

from gpuconn._cli import cli

pytestmark = needs_real_graphs
EXPECTED = REAL_GRAPHS / "expected.tsv"
ROWS = (
    list(csv.DictReader(EXPECTED.read_text().splitlines(), delimiter="\t"))
    if EXPECTED.exists()
    else []
)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"] + row["flags"])
def test_all_six_commands_match(row, device):
    if device == "cuda" and int(row["vertices"]) > 9000:
        pytest.skip("too slow for every run of the simulator")
    for command in ("cc", "scc", "bicc", "articulation-points", "bridges", "2ecc"):
        arguments = [
            command,
            str(REAL_GRAPHS / row["file"]),
            *row["flags"].split(),
            "--json",
            "--device",
            device,
        ]
        facts = json.loads(CliRunner().invoke(cli, arguments, catch_exceptions=False).stdout)
        assert (facts["vertices"], facts["count"]) == (int(row["vertices"]), int(row[command])), (
            command
        )
        if f"{command}_largest" in row:
            assert facts["largest"] == int(row[f"{command}_largest"])


def test_subprocess_slashdot(device):
    done = run(
        "gpuconn",
        "scc",
        REAL_GRAPHS / "soc-Slashdot0902.txt.gz",
        "--device",
        device,
        simulated=True,
    )
    assert "10,559" in done.stdout
    assert "71,307" in done.stdout


@pytest.mark.parametrize(
    ("name", "cause"), [("lp_afiro.mtx", "not square"), ("inf-power.mtx", "size line")]
)
def test_subprocess_refuses_the_bad_files(name, cause):
    done = run("gpuconn", "scc", REAL_GRAPHS / name)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr
