"""The driver's plan: cluster each partition, and then the links between those clusters."""

import pickle
from dataclasses import replace
from functools import partial

from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
from pyspark.sql.types import BinaryType, LongType, StructType

from .._cluster.clusters import cluster_by_pairs
from .._cluster.pairs import open_pair_tables, with_one_threshold
from .._messages import InputError, Notify
from .._primitives.validate import whole_number
from .tasks import Call, cluster_links, cluster_partition, finish

_SAMPLE_ROWS = 100


def _partitions_for(rows: int, max_task_rows: int) -> int:
    """Half full on average, since hashes deal unevenly."""
    return -(-2 * rows // max_task_rows)


def _narrowed(frame: DataFrame, call: Call, note: Notify) -> tuple[DataFrame, Call, StructType]:
    """The columns that are used, a call that names them, and the schema of the tasks' rows.

    The driver settles these from a few rows, so that no two tasks can decide differently.
    """
    sample = frame.limit(_SAMPLE_ROWS).toArrow()
    tables = open_pair_tables(sample, call.request, call.reading(note))
    ends = tables.ends
    source, target = (
        tuple(sample.column_names[k] for k in end.columns) for end in (ends.source, ends.target)
    )
    options = replace(
        call.options,
        source=source if len(source) > 1 else source[0],
        target=target if len(target) > 1 else target[0],
    )
    call = call._replace(options=options)
    id_type = cluster_by_pairs(sample, call.request, call.reading(), None).table["id"].type
    used = sorted({*ends.columns, *([tables.criterion.column] if tables.criterion else [])})
    schema = StructType()
    for name in ("id", "cluster"):
        schema.add(name, from_arrow_type(id_type))
    call = call._replace(columns=[sample.column_names[k] for k in used])
    # Spark takes a dot in a name for the field of a struct.
    numbered = frame.toDF(*(f"c{k}" for k in range(sample.num_columns)))
    return numbered.select([f"c{k}" for k in used]), call, schema.add("report", BinaryType())


def _pass_on_reports(rows: DataFrame, note: Notify) -> None:
    reported = rows.select(sql.spark_partition_id(), "report").where("report is not null")
    for partition, report in reported.toLocalIterator():
        fault, rows_before, notes = pickle.loads(report)
        if fault is not None:
            after = f", after its first {rows_before:,} rows" if rows_before else ""
            raise InputError(f"partition {partition}{after}", fault)
        for one in notes:
            note(one)


def _roots(members: DataFrame, schema: StructType, max_task_rows: int, level: int) -> DataFrame:
    """A row for each `id`, with one member of its whole cluster as the `root`.

    `members` has the `id` and `cluster` that each partition found, so an id may have many rows.
    """
    homes = members.groupBy("id").agg(sql.min("cluster").alias("home")).localCheckpoint()
    away = members.join(homes, "id").where("cluster != home")
    links = away.select(sql.col("home").alias("a"), sql.col("cluster").alias("b"))
    links = links.distinct().localCheckpoint()
    count = links.count()
    if count == 0:
        return homes.withColumnRenamed("home", "root")

    task = partial(cluster_links, to_arrow_schema(schema))
    if count <= max_task_rows:
        whole = links.toDF("id", "cluster").repartition(1).mapInArrow(task, schema)
        above = whole.select("id", sql.col("cluster").alias("root")).localCheckpoint()
    else:
        dealt = _dealt_by_better_end(links, _partitions_for(count, max_task_rows), level)
        found = dealt.mapInArrow(task, schema).drop("report").localCheckpoint()
        above = _roots(found, schema, max_task_rows, level + 1)
    joined = homes.join(above.withColumnRenamed("id", "home"), "home", "left")
    return joined.select("id", sql.coalesce("root", "home").alias("root")).localCheckpoint()


def _dealt_by_better_end(links: DataFrame, partitions: int, level: int) -> DataFrame:
    """Sorted so that each cluster's best member comes first, and so names it.

    The worst id of a component then names nothing, so every level has fewer ids than the last.
    """
    ranked = [
        sql.struct(sql.xxhash64(sql.lit(level), end).alias("priority"), sql.col(end).alias("id"))
        for end in ("a", "b")
    ]
    ends = links.select(sql.least(*ranked).alias("better"), sql.greatest(*ranked).alias("worse"))
    dealt = ends.repartition(partitions, "better").sortWithinPartitions("better")
    return dealt.select(sql.col("better.id").alias("id"), sql.col("worse.id").alias("cluster"))


def cluster_frame(frame: object, call: Call, max_task_rows: int, note: Notify) -> DataFrame:
    if not isinstance(frame, DataFrame):
        raise TypeError(f"frame must be a Spark data frame, not {type(frame).__name__}")
    max_task_rows = whole_number(max_task_rows, "max_task_rows", 2**63 - 1, least=1)
    request = with_one_threshold(call.request, "on Spark, threshold takes one number")
    pairs, call, schema = _narrowed(frame, call._replace(request=request), note)

    task = partial(cluster_partition, call, to_arrow_schema(schema), max_task_rows)
    found = pairs.mapInArrow(task, schema).localCheckpoint()
    _pass_on_reports(found, note)

    members = found.where("report is null").drop("report")
    if members.count() <= max_task_rows:
        sized = StructType(schema.fields[:2]).add("size", LongType())
        merge = partial(finish, to_arrow_schema(sized))
        return members.coalesce(1).mapInArrow(merge, sized).localCheckpoint()

    roots = _roots(members, schema, max_task_rows, 0)
    # A window would put all of a giant cluster in one task.
    clusters = roots.groupBy("root").agg(
        sql.min("id").alias("cluster"), sql.count("*").alias("size")
    )
    return roots.join(clusters, "root").select("id", "cluster", "size")
