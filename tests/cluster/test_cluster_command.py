import json
import os
import uuid
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cluster_support import rows_of
from support import on_a_terminal

PAIRS = "p,key_l,key_r\n0.95,c,b\n0.9,a,b\n0.2,d,a\n,d,e\n"


@pytest.fixture(autouse=True)
def files(command):
    Path("pairs.csv").write_text(PAIRS)
    Path("people.csv").write_text("key,email,phone\nf,,1\ne,x,\nd,x,2\nc,,2\nb,,\na,1,\n")


def test_pairs_with_records(command, device):
    flags = "--score p --threshold 0.9 --records people.csv --id key -o out.parquet --json"
    done = command("cluster", "pairs.csv", *flags.split(), "--device", device)
    assert (done.returncode, done.stderr) == (0, "")
    facts = json.loads(done.stdout)
    assert (facts["count"], facts["largest"], facts["largest_clusters"][0]) == (4, 3, "a")
    assert pq.read_table("out.parquet")["cluster"].to_pylist() == list("fedaaa")


def test_scores_between_semicolons_may_have_decimal_commas(command):
    Path("excel.csv").write_text(PAIRS.replace(",", ";").replace(".", ","))
    flags = ["--score", "p", "--threshold", "0.9", "-o", "-"]
    expected = command("cluster", "pairs.csv", *flags).stdout
    assert "c,a,3" in expected
    assert command("cluster", "excel.csv", *flags).stdout == expected


def test_keys(command):
    done = command(
        *["cluster", "people.csv", "--key", "email", "--key", "phone", "--id", "key", "-o", "-"]
    )
    assert done.stdout == "id,cluster,size\nf,f,1\ne,c,3\nd,c,3\nc,c,3\nb,b,1\na,a,1\n"
    assert "3 in 'c'" in done.stderr


def test_several_thresholds_and_the_plot(command):
    flags = "--score p --threshold 0.95 --threshold 0 --plot sizes.png -o out.npy --json"
    facts = json.loads(command("cluster", "pairs.csv", *flags.split()).stdout)
    assert {at: level["count"] for at, level in facts["thresholds"].items()} == {"0.95": 4, "0": 2}
    assert np.load("out.npy")["size_0"].tolist() == [4, 4, 4, 4, 1]
    assert Path("sizes.png").read_bytes().startswith(b"\x89PNG")


def test_uuids_are_written_in_their_usual_form(command):
    ids = [uuid.UUID(int=2), uuid.UUID(int=1)]
    ends = [pa.array([one.bytes], pa.uuid()) for one in ids]
    pq.write_table(pa.table(ends, ["a", "b"]), "ids.parquet")
    assert f"{ids[0]},{ids[1]},2" in command("cluster", "ids.parquet", "-o", "-").stdout
    assert command("cluster", "ids.parquet", "-o", "out.parquet").returncode == 0
    assert rows_of(pq.read_table("out.parquet")) == [(one, ids[1], 2) for one in ids]


def test_a_header_alone_gives_a_header(command):
    Path("none.csv").write_text("left,right\n")
    assert command("cluster", "none.csv", "-o", "-").stdout == "id,cluster,size\n"


@pytest.mark.parametrize(
    ("row", "flags", "message"),
    [
        ("", "--score q --threshold 1", "no column 'q': the columns are 'p', 'key_l', 'key_r'"),
        ("1,,b\n", "", "line 6: key_l is empty"),
        ("high,a,b\n", "--score p --threshold 1", "line 6: p is 'high', which is not a number"),
        ("", "--threshold 1", "a threshold needs a score"),
        ("1,a,z\n", "--records people.csv --id key", "line 6: key_r is 'z', which is not in rec"),
        ("", "--key p --score p", "--score is for a table of pairs"),
    ],
)
def test_bad_input_gives_one_line_and_no_file(row, flags, message, command):
    Path("pairs.csv").write_text(PAIRS + row)
    done = command("cluster", "pairs.csv", *flags.split(), "-o", "out.csv")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
    assert sorted(os.listdir()) == ["pairs.csv", "people.csv"]


def test_a_terminal_sees_the_rows_read():
    assert b"4 rows" in on_a_terminal("gpuconn", "cluster", "pairs.csv")
