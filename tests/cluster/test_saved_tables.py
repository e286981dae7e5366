"""Tables as people and programs save them, with their clusters and what must be said of them."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from file_support import as_parquet, workbook

KEYS, SCORES = "--key k --id id", "--score p --threshold 0.9"
FRAME = pd.DataFrame({"id": [1, 2], "k": ["a", "a"]})
LATE = "".join(f'{{"id": {k}}}\n' for k in range(300))

# Each is (the file or a folder's files, flags, the counts of ids and clusters, and any note).
CASES = {
    "NaN in JSON": ('{"id":1,"k":"a"}\n{"id":2,"k":NaN}\n{"id":3,"k":NaN}\n', KEYS, (3, 3), None),
    "huge hashes in a list": (
        f'{{"id":1,"k":[{2**63},7]}}\n{{"id":2,"k":[7]}}\n',
        KEYS,
        (2, 1),
        None,
    ),
    "a late field": (LATE + '{"id":0,"k":"a"}\n{"id":1,"k":"a"}\n', KEYS, (300, 299), None),
    "a field of a later part": (
        {"a": LATE, "b": '{"id":0,"k":5}\n{"id":1,"k":5}\n'},
        KEYS,
        (300, 299),
        None,
    ),
    **{
        f"pandas' {form}": (FRAME.to_json(orient=form), KEYS, (2, 1), None)
        for form in ("columns", "index", "split", "table", "records")
    },
    "an empty record": ("k,j\na,1\n,\n\na,2\n", "--key k", (3, 2), None),
    "an empty record of one cell": ('k\na\n""\na\n', "--key k", (3, 2), None),
    "an empty row of a sheet": (
        workbook(s=[["k", "j"], ["a", 1], [], ["a", 2]]),
        "--key k",
        (3, 2),
        None,
    ),
    "floats in one part": (
        {"a": "id,k\n1,55\n", "b": "id,k\n2,55.0\n3,\n"},
        KEYS,
        (3, 2),
        "'55.0' is taken as the key 55",
    ),
    "floats in one typed part": (
        {"a": as_parquet(id=[1], k=[55]), "b": as_parquet(id=[2, 3], k=[55.0, 55.5])},
        KEYS,
        (3, 2),
        None,
    ),
    "rounded ids": ("id_l,id_r\n1.23457E+15,1\n", "", (2, 1), "rounded"),
    "rounded keys": ("id,k\n1,1.23457E+18\n2,1.23457E+18\n", KEYS, (2, 1), "rounded"),
    "inexact keys": (as_parquet(id=[1], k=[2.0**60]), KEYS, (1, 1), r"2\^53 or more"),
    "placeholders": (
        "id,k\n1,n/a\n2,n/a\n3,NaT\n4,NaT\n",
        KEYS,
        (4, 2),
        "'NaT' in k .* as do 'n/a'",
    ),
    "placeholder scores": ("u,v,p\n1,2,#VALUE!\n3,4,n/a\n5,6,1\n", SCORES, (6, 5), None),
    "an unsaved formula": (
        workbook(s=[["id", "k"], [1, "=1+1"]]),
        KEYS,
        (1, 1),
        "the formula in B2",
    ),
    "a cover sheet": (
        workbook(about=[["Today"]], data=[["id", "k"], [1, 2]]),
        KEYS,
        (1, 1),
        "the sheet 'data'",
    ),
    "unused scores": (
        "id_l,id_r,match_probability\n1,2,0.1\n",
        "",
        (2, 1),
        "match_probability is not used.*--score",
    ),
    "unused distances": ("id_l,id_r,hamming\n1,2,9\n", "", (2, 1), "--distance"),
    "two tables": ("idAbt,idBuy\n1,2\n2,1\n", "", (2, 1), "--bipartite"),
    "prefixes": ("_id,ltable_id,rtable_id\n0,a,b\n1,c,b\n", "", (3, 1), "--bipartite"),
    "datasets": (
        "source_dataset_l,id_l,source_dataset_r,id_r\nx,1,y,2\n",
        "",
        (2, 1),
        r"--source source_dataset_l\+id_l",
    ),
    "an index of pairs": (
        pd.DataFrame({"x": [1], "y": [1]}, [[5], [6]]).to_parquet(),
        "",
        (2, 1),
        "__index_level_0__",
    ),
    "a range as index": (
        FRAME[["k"]].set_axis(pd.RangeIndex(5, 7, name="id")).to_parquet(),
        KEYS,
        (2, 1),
        None,
    ),
    "a header after #": ("## by a tool\n#id\tk\n1\ta\n2\ta\n", KEYS, (2, 1), None),
    "cells like a header": ("id,k,x\n1,a,b\n2,source,target\n3,a,c\n", KEYS, (3, 2), None),
    "short rows": (
        "id\tk\tx\n1\ta\n2\ta\n3\tb\ty\n",
        KEYS,
        (3, 2),
        "line 2: .* lack its last cells",
    ),
    "Spark's quotes": ('id,t,k\n1,"a \\"b\\", c",x\n2,"5\\"",x\n', KEYS, (2, 1), "backslash"),
    "Spark's quotes, late": (
        "id,t,k\n" + "1,t,x\n" * 300 + '2,"a \\"b\\", c",x\n',
        KEYS,
        (2, 1),
        None,
    ),
    "a path that ends in a backslash": ('id,t,k\n1,"C:\\",x\n2,"D:\\",x\n', KEYS, (2, 1), None),
    "decimal commas": ("id_l\tid_r\tp\n1\t2\t0,95\n3\t4\t0,5\n", SCORES, (4, 3), None),
    "truth values": ("id_l,id_r,p\n1,2,True\n3,4,FALSE\n", SCORES, (4, 3), None),
}
REFUSED = {
    "cut short": ("# Nodes: 6 Edges: 7\n1\t2\n2\t3\n", "", "promises 7 edges"),
    "cut in a row": ("id_l,id_r,p\n1,2,0.5\n3,4", "", "line 3: expected 3 columns, found 2"),
    "a short row without its key": ("id,x,k\n1,a,b\n2,a\n", KEYS, "line 3: expected 3 columns"),
    "distances": (",a,b,c\na,0,2,4\nb,2,0,4\nc,4,4,0\n", "", "its format is matrix"),
    "METIS": ("3 3\n2 3\n1 3\n1 2\n", "", "its format is metis"),
    "an empty id": (
        '{"source":"a","target":""}\n{"source":"b","target":""}\n',
        "",
        "line 1: target is empty",
    ),
    "a field that never comes": (LATE, KEYS, "no column 'k'"),
}


def save(data, path=Path("table")):
    if not isinstance(data, dict):
        return path.write_bytes(data.encode() if isinstance(data, str) else data)
    path.mkdir()
    return [save(part, path / name) for name, part in data.items()]


@pytest.mark.parametrize("case", CASES)
def test_the_clusters_and_the_note(case, command):
    data, flags, counts, note = CASES[case]
    save(data)
    done = command("cluster", "table", *flags.split(), "--json")
    facts = json.loads(done.stdout or "{}")
    assert (facts.get("vertices"), facts.get("count")) == counts, done.stderr
    assert re.search(note, done.stderr) if note else done.stderr == "", done.stderr


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_refused(case, command):
    data, flags, message = REFUSED[case]
    save(data)
    done = command("cluster", "table", *flags.split())
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    "listing",
    [
        "rec_id,name\nr|1,x\nr2,y\nr3,z\n",
        "id\nr|1\nr2\nr3\n",
        "r2\nr3\nr|1\n",
        "name,person:ID\nx,r|1\ny,r2\nz,r3\n",
    ],
)
def test_a_list_of_records_or_vertices(listing, command):
    Path("pairs").write_text("id_l,id_r\nr|1,r2\n")
    Path("all").write_text(listing)
    for arguments in ("cluster pairs --records all", "cc pairs --vertices all"):
        done = command(*arguments.split(), "--json")
        assert [json.loads(done.stdout or "{}").get(key) for key in ("vertices", "count")] == [
            3,
            2,
        ], done.stderr


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        ("cc g --sources 3", "--sources"),
        ("cc g --seed 3", "--seed"),
        ("scc g --sources 3", "--sources"),
        ("scc g --multigraph", "--multigraph"),
        ("cc g --no-formula-guard", "--no-formula-guard"),
        ("cc g --delimiter ;", "--delimiter"),
        ("cluster g --encoding cp1252", "--encoding"),
        ("scc g --method partition --sources 3 --seed 1", None),
        ("bridges g --multigraph -o - --no-formula-guard", None),
    ],
)
def test_a_flag_without_effect_gets_a_note(arguments, flag, command):
    save(as_parquet(src=[1], dst=[2]), Path("g"))
    done = command(*arguments.split())
    assert (done.returncode, re.findall(r"(--[\w-]+).* no effect", done.stderr)) == (
        0,
        [flag] * bool(flag),
    )
