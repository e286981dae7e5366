"""The sweep, `max_size`, `one_to_one` and `joins`, against plain oracles on tables full of ties."""

import decimal
import itertools
import json
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from cluster_support import in_batches
from hypothesis import given, settings, strategies
from support import ROOT

import gpuconn
from gpuconn._cluster import ranked

pytestmark = pytest.mark.filterwarnings("ignore::gpuconn.InputWarning")
WEIGHTED = ROOT.parent / "shared" / "weighted"
IDS = [(table, key) for table in "abc" for key in (-1, 2, 10)]
ROWS = strategies.lists(
    strategies.tuples(
        *[strategies.sampled_from(IDS)] * 2, strategies.sampled_from([None, -1, 0, 1, 2])
    ),
    max_size=20,
)
ENDS = ("t_l", "k_l"), ("t_r", "k_r")


def table_of(rows, sign=1):
    flat = [(*a, *b, None if p is None else sign * float(p)) for a, b, p in rows]
    names, kinds = [*ENDS[0], *ENDS[1], "p"], ["string", "int64"] * 2 + ["float32"]
    return pa.table({n: pa.array([row[k] for row in flat], kinds[k]) for k, n in enumerate(names)})


def groups(rows, ids, may_join=lambda *_: True):
    """By taking the rows in turn. Also gives the size of the smaller side for each."""
    group, joins = {id: frozenset([id]) for id in ids}, []
    for a, b, _ in rows:
        is_joined = group[a] != group[b] and may_join(group[a], group[b])
        joins.append(min(len(group[a]), len(group[b])) * is_joined)
        if is_joined:
            group |= dict.fromkeys(both := group[a] | group[b], both)
    return group, joins


def passing(rows, threshold):
    return [row for row in rows if row[2] is not None and row[2] >= threshold]


def ids_of(rows):
    return {id for row in rows for id in row[:2]}


def clusters_of(result):
    found = ([tuple(id.values()) for id in result[name].to_pylist()] for name in ("id", "cluster"))
    return dict(zip(*found, strict=True))


@given(rows=ROWS, most=strategies.integers(1, 6), is_distance=strategies.booleans())
@settings(max_examples=25)
def test_max_size(rows, most, is_distance, device, monkeypatch):
    monkeypatch.setattr(ranked, "_MIN_FOLDED_PAIRS", 0)
    monkeypatch.setattr("gpuconn._tables.table.ROWS_PER_BATCH", 12)
    levels = [groups(passing(rows, t), ids_of(rows))[0] for t in (0, 1, 2, 3)]
    expected = {id: min(next(g[id] for g in levels if len(g[id]) <= most)) for id in ids_of(rows)}
    measure = {"distance" if is_distance else "score": "p", "threshold": 0}
    table = table_of(rows, -1 if is_distance else 1)
    found = gpuconn.cluster_pairs(table, *ENDS, max_size=most, device=device, **measure)
    assert clusters_of(found) == expected


def linked(rows, limited, drop_ties):
    rows = [row for row in passing(rows, 0) if row[0] != row[1]]
    links = {(a, b, p) for x, y, p in rows for a, b in ((x, y), (y, x))}
    partners = Counter((a, b[0], p) for a, b, p in links if b[0] in limited)
    if drop_ties:
        rows = [
            (a, b, p) for a, b, p in rows if max(partners[a, b[0], p], partners[b, a[0], p]) < 2
        ]
    return sorted(rows, key=lambda row: (-row[2], sorted(row[:2])))


@given(
    rows=ROWS,
    limit=strategies.sampled_from([True, ["a"], ["c", "b"]]),
    drop_ties=strategies.booleans(),
)
def test_one_to_one(rows, limit, drop_ties, device):
    rows = [*rows, (IDS[0], IDS[3], None), (IDS[6], IDS[3], None)]
    limited = set("abc" if limit is True else limit)

    def are_apart(ours, theirs):
        return not limited & {t for t, _ in ours} & {t for t, _ in theirs}

    expected = groups(linked(rows, limited, drop_ties), ids_of(rows), are_apart)[0]
    options = {"score": "p", "threshold": 0, "one_to_one": limit, "drop_ties": drop_ties}
    found = gpuconn.cluster_pairs(table_of(rows), *ENDS, device=device, **options)
    assert clusters_of(found) == {id: min(group) for id, group in expected.items()}


def test_one_to_one_among_many_tables():
    rng = np.random.default_rng(0)
    ends = rng.integers([90, 3, 90, 3], size=(900, 4)).tolist()
    rows = [((f"t{a}", b), (f"t{c}", d), rng.integers(40)) for a, b, c, d in ends]
    order = linked(rows, (), False)
    expected, _ = groups(order, ids_of(rows), lambda x, y: not dict(x).keys() & dict(y).keys())
    found = gpuconn.cluster_pairs(in_batches(table_of(rows), 99), *ENDS, score="p", one_to_one=True)
    assert clusters_of(found) == {id: min(group) for id, group in expected.items()}


@given(
    rows=ROWS,
    truth=strategies.lists(strategies.sampled_from([None, *"xyz"]), min_size=9, max_size=9),
)
def test_the_sweep(rows, truth, device):
    records = {
        "t": [t for t, _ in IDS],
        "k": [k for _, k in IDS],
        "truth": pa.array(truth, "string"),
    }
    options = {"score": "p", "records": records, "id": ("t", "k"), "truth": "truth"}
    found = gpuconn.sweep_thresholds(table_of(rows), *ENDS, threshold=0, device=device, **options)
    known = [(id, label) for id, label in zip(IDS, truth, strict=True) if label]
    expected, before = [], len(IDS)
    for threshold in (2, 1, 0):
        group, _ = groups(passing(rows, threshold), IDS)
        pairs = Counter(
            (group[a] == group[b], x == y) for (a, x), (b, y) in itertools.combinations(known, 2)
        )
        right, wrong, missed = np.array([pairs[True, True], pairs[True, False], pairs[False, True]])
        with np.errstate(invalid="ignore"):
            shares = right / np.array([right + wrong, right + missed, right + (wrong + missed) / 2])
        if before != (before := len(set(group.values()))):
            expected.append([threshold, before, max(map(len, group.values())), *shares])
    np.testing.assert_allclose(found.to_pandas().to_numpy(float), np.reshape(expected, (-1, 6)))


@given(rows=ROWS)
@settings(max_examples=15)
def test_joins(rows, device):
    order = sorted(
        (k for k, row in enumerate(rows) if passing([row], 0)), key=lambda k: -rows[k][2]
    )
    joins = dict(zip(order, groups([rows[k] for k in order], IDS)[1], strict=True))
    found = gpuconn.review_pairs(
        table_of(rows), *ENDS, score="p", threshold=0, merges=True, device=device
    )
    assert found["joins"].to_pylist() == [joins.get(k, 0) for k in range(len(rows))]


@pytest.mark.parametrize(
    "scores",
    [
        np.array([3, 1, 2]) + 2**60,
        np.array([2**64 - 1, 1, 2**63], np.uint64),
        np.array([3, 1, 2], np.float16),
        list(map(decimal.Decimal, ["0.3", "0.1", "0.2"])),
    ],
)
def test_scores_of_any_type(scores):
    pairs = {"src": [1, 2, 3], "dst": [2, 3, 4], "p": scores}
    assert gpuconn.cluster_pairs(pairs, score="p", max_size=3)["size"].tolist() == [2] * 4
    assert gpuconn.sweep_thresholds(pairs, distance="p")["largest"].tolist() == [2, 3, 4]
    pairs = {"src": [1, 2, 1], "dst": [1, 1, 2], "p": scores}
    found = gpuconn.cluster_pairs(pairs, score="p", bipartite=True, one_to_one=True)
    assert found["size"].tolist() == [2, 2, 1, 1]


def test_several_thresholds_and_the_note():
    pairs = {"src": [1, 2, 3], "dst": [2, 3, 4], "p": [0.9, 0.5, 0.7]}
    with pytest.warns(gpuconn.InputWarning, match="1 of the clusters had more than 2 ids"):
        found = gpuconn.cluster_pairs(pairs, score="p", threshold=[0.8, 0.1], max_size=2)
    assert [found[name].tolist() for name in ("size_0.8", "size_0.1")] == [[2, 2, 1, 1], [2] * 4]


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        ("cluster_pairs", {"one_to_one": True}, "one_to_one= needs ids that name their tables"),
        ("cluster_pairs", {"one_to_one": ["top"], "bipartite": True}, "'top', which no id has"),
        ("cluster_pairs", {"one_to_one": [], "bipartite": True}, "one_to_one= names no table"),
        ("cluster_pairs", {"drop_ties": True}, "drop_ties=True needs one_to_one"),
        ("cluster_pairs", {"max_size": 0}, "max_size"),
        ("cluster_pairs", {"max_size": 2, "score": None}, "max_size= needs score="),
        ("cluster_pairs", {"max_size": 2, "previous": "x"}, "max_size= does not go with previous="),
        ("sweep_thresholds", {"score": None}, "a sweep needs score="),
        ("sweep_thresholds", {"truth": "t"}, "truth= names a column of records="),
        ("sweep_thresholds", {"threshold": [1, 2]}, "a sweep takes one threshold"),
        (
            "sweep_thresholds",
            {"truth": "t", "records": {"id": [1, 1], "t": [5, 6]}},
            r"t\[1\].* differs",
        ),
        ("review_pairs", {"max_size": 2}, "does not go with max_size="),
        ("review_pairs", {"merges": True, "previous": "x"}, "merges=True does not go with"),
    ],
)
def test_what_cannot_work_is_refused_by_name(function, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(gpuconn, function)({"src": [1], "dst": [2], "p": [1]}, **{"score": "p", **options})


def test_without_ties_it_equals_splinks_best_links():
    from bench.ranked import best_links_of_splink
    from bench.tables import matches

    pairs = matches(400, "hash").to_pandas().drop_duplicates(["left", "right"])
    ours = gpuconn.cluster_pairs(
        pairs, score="score", threshold=0.2, bipartite=True, one_to_one=True
    )
    expected = best_links_of_splink(pa.table(pairs), 0.2)
    assert set(ours.groupby("cluster")["id"].agg(frozenset)) == expected


def test_the_commands(command, tmp_path):
    (tmp_path / "p.csv").write_text("src,dst,p\n1,2,0.9\n3,4,0.8\n2,3,0.4\n")
    (tmp_path / "r.csv").write_text("id,who\n1,a\n2,a\n3,b\n4,b\n5,\n")
    flags = ("p.csv", "--score", "p")
    done = command(
        "sweep", *flags, "--records", "r.csv", "--truth", "who", "--plot", "s.png", "--json"
    )
    best = {"threshold": 0.8, "clusters": 3, "largest": 2, "precision": 1, "recall": 1, "f1": 1}
    assert (json.loads(done.stdout)["best"], (tmp_path / "s.png").read_bytes()[1:4]) == (
        best,
        b"PNG",
    )
    assert command("sweep", *flags, "-o", "-").stdout.splitlines()[-1] == "0.4,1,4"
    assert "2 - 3 (row 3) joins 2" in command("review", *flags, "--merges").stdout
    assert json.loads(command("cluster", *flags, "--max-size", 3, "--json").stdout)["count"] == 2
    done = command("cluster", *flags, "--bipartite", "--one-per", "left", "--drop-ties", "--json")
    assert json.loads(done.stdout)["count"] == 3


@pytest.mark.skipif(not WEIGHTED.is_dir(), reason="needs the real scored pairs")
@pytest.mark.parametrize(
    ("name", "options", "f1"),
    [
        ("historical", {"threshold": 0.5}, 0.749),
        ("historical", {}, 0.829),
        ("historical", {"threshold": 0.5, "max_size": 21}, 0.869),
        ("abt_buy", {"threshold": 0.5}, 0.082),
        ("abt_buy", {"threshold": 0.01, "one_to_one": True}, 0.630),
        ("abt_buy", {"threshold": 0.01, "one_to_one": True, "drop_ties": True}, 0.709),
        ("febrl_weak", {"threshold": 0.5}, 0.747),
        ("febrl_weak", {"threshold": 0.01, "one_to_one": True}, 0.941),
    ],
)
def test_real_pairs(name, options, f1):
    pairs, records = (
        pd.read_parquet(WEIGHTED / f"{name}_{k}.parquet") for k in ("pairs", "records")
    )
    parts = [part for part in ("source_dataset", "unique_id") if part in records]
    ends = ([f"{part}_{side}" for part in parts] for side in "lr")
    options = options | {"score": "match_probability", "records": records, "id": parts}
    found = gpuconn.sweep_thresholds(pairs, *ends, truth="true_cluster", **options)["f1"]
    assert (found.iloc[-1] if "threshold" in options else found.max()) == pytest.approx(
        f1, abs=6e-4
    )
