import doctest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import gpuconn
from bench.spark import local_session
from bench.tables import matches
from gpuconn._spark import levels

pytestmark = pytest.mark.filterwarnings("error::gpuconn.InputWarning")


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    session = local_session(tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()


def rows(table):
    return sorted(map(repr, table.to_pylist()))


def check(spark, table, *ends, max_task_rows=10**6, partitions=3, **options):
    frame = spark.createDataFrame(table).repartition(partitions)
    found = gpuconn.spark.cluster_pairs(frame, *ends, max_task_rows=max_task_rows, **options)
    assert rows(found.toArrow()) == rows(gpuconn.cluster_pairs(table, *ends, **options))


@pytest.mark.parametrize(("kind", "measure"), [("serial", "score"), ("uuid", "distance")])
def test_scored_pairs(spark, kind, measure):
    check(spark, matches(3000, kind), **{measure: "score"}, threshold=0.4)


def test_a_long_path_takes_several_levels(spark, monkeypatch):
    deal, dealt = levels._dealt_by_better_end, []
    monkeypatch.setattr(levels, "_dealt_by_better_end", lambda *a: dealt.append(a) or deal(*a))
    ids = np.random.default_rng(1).permutation(2001)
    order = np.random.default_rng(2).permutation(2000)
    check(spark, pa.table({"a": ids[order], "b": ids[order + 1]}), max_task_rows=300, partitions=1)
    assert len(dealt) >= 2


def test_a_hub(spark):
    check(spark, pa.table({"a": [500] * 900, "b": range(900)}), max_task_rows=300, partitions=1)


def test_composite_ids_through_several_levels(spark):
    ids = np.random.default_rng(2).permutation(601)
    parts = [pa.array(ids % 3).cast(pa.string()), pa.array(ids // 3)]
    table = pa.table(
        [*(p[:-1] for p in parts), *(p[1:] for p in parts)], ["t.l", "n_l", "t.r", "n_r"]
    )
    check(spark, table, ("t.l", "n_l"), ("t.r", "n_r"), max_task_rows=250)


def test_two_tables_and_ids_of_two_widths(spark):
    table = matches(500, "serial").drop_columns("score")
    table = table.set_column(0, "left", pc.cast(table["left"], pa.int32()))
    check(spark, table, bipartite=True, max_task_rows=400)
    check(spark, table)


@pytest.mark.parametrize("size", [0, 2])
def test_empty_partitions_give_no_warning(spark, size):
    frame = spark.createDataFrame([("b", "a"), ("c", "b")][:size], "l string, r string")
    found = gpuconn.spark.cluster_pairs(frame.repartition(6))
    assert sorted(map(tuple, found.collect())) == [(id, "a", 3) for id in "abc" if size]


@pytest.mark.parametrize("row", [0, 400])
def test_a_null_id(spark, row):
    frame = spark.range(0, 500, 1, 2).selectExpr("id as a", f"nullif(id, {row}) + 1 as b")
    with pytest.raises(gpuconn.InputError, match=r"b\[\d+\] .* is null"):
        gpuconn.spark.cluster_pairs(frame)
    assert gpuconn.spark.cluster_pairs(frame, allow_missing=True).count() == 501


def test_a_fault_late_in_a_partition_says_where_its_rows_count_from(spark):
    frame = spark.range(0, 1000, 1, 2).selectExpr("id as a", "nullif(id, 930) + 1 as b")
    place = r"partition 1, after its first 400 rows: .*b\[30\] .* is null"
    with pytest.raises(gpuconn.InputError, match=place):
        gpuconn.spark.cluster_pairs(frame, max_task_rows=200)


def test_bad_arguments(spark):
    frame = spark.createDataFrame([(1, 2, 0.5)], "a long, b long, p double")
    with pytest.raises(gpuconn.InputError, match="no column 'q'"):
        gpuconn.spark.cluster_pairs(frame, score="q", threshold=0.5)
    with pytest.raises(ValueError, match="threshold takes one number"):
        gpuconn.spark.cluster_pairs(frame, score="p", threshold=[0.1, 0.5])
    with pytest.raises(ValueError, match="max_task_rows"):
        gpuconn.spark.cluster_pairs(frame, max_task_rows=0)
    with pytest.raises(TypeError, match="Spark data frame, not dict"):
        gpuconn.spark.cluster_pairs({"a": [1], "b": [2]})
    with pytest.warns(gpuconn.InputWarning, match="p is not used") as caught:
        gpuconn.spark.cluster_pairs(frame, "a", "b")
    assert [one.category for one in caught].count(gpuconn.InputWarning) == 1


def test_the_docstrings_example(spark):
    text, names = gpuconn.spark.cluster_pairs.__doc__, {"gpuconn": gpuconn, "spark": spark}
    example = doctest.DocTestParser().get_doctest(text, names, "cluster_pairs", None, 0)
    assert tuple(doctest.DocTestRunner().run(example)) == (0, 2)
