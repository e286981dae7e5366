"""Clusters of the records that a table of matched pairs joins."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._algorithms.wcc.clusters import RecordSets
from .._devices import Progress
from .._devices.arrays import move
from .._messages import Note, Option, OptionError, Phrase
from .._primitives.thresholds import passing
from .._tables.options import Reading
from .builder import ClusterBuilder, Clusters, L, StartBuilder, build
from .local import LocalBuilder
from .one_to_one import linked_forest
from .pairs import PairTables, open_pair_tables, read_pairs, read_records
from .ranked import ScoredPairs, capped, folded_forest
from .requests import PairRequest


def ranked_forest(builder: LocalBuilder, tables: PairTables, request: PairRequest) -> ScoredPairs:
    """Reads the pairs. The clusters at any threshold are those of the edges that pass it."""
    if request.one_to_one is not False:
        forest = linked_forest(builder, tables, request)
    else:
        forest = folded_forest(builder, tables)
    if request.max_size is None:
        return forest
    fits, oversized = capped(forest, builder.ids.count, int(request.max_size))
    if oversized.size and (count := int(oversized[-1])):
        kind = "{:,} of the clusters had more than {:,} ids, and were split at a stricter threshold"
        builder.reading.note(Note(tables.pairs.name, kind, count, request.max_size))
    return forest.at(np.flatnonzero(fits))


def _ranked_links(
    builder: LocalBuilder, tables: PairTables, request: PairRequest
) -> Mapping[str, RecordSets]:
    read_records(builder, tables, {})
    forest, links = ranked_forest(builder, tables, request), {}
    for suffix in tables.suffixes:
        kept = forest
        if tables.criterion is not None and len(tables.suffixes) > 1:
            threshold = tables.criterion.thresholds[suffix]
            kept = forest.at(passing(forest.weights, threshold, tables.is_distance))
        links[suffix] = sets = builder.new_links()
        sets.grow_to(builder.ids.count)
        sets.unite_pairs(move(np.stack(kept[:2], axis=1).ravel(), builder.run.device), None)
    return links


def cluster_by_pairs(
    pairs: object,
    request: PairRequest,
    reading: Reading,
    progress: Progress | None,
    start: StartBuilder[ClusterBuilder[Any]] = LocalBuilder,
    with_summary: bool = False,
) -> Clusters:
    ranking = request.options_that_rank_pairs()
    if ranking and start is not LocalBuilder:
        raise OptionError(
            Phrase("{} does not go with MPI; it runs on one machine", Option(ranking[0]))
        )
    tables = open_pair_tables(pairs, request, reading)
    arguments = (tables.pairs, tables.other_id_columns, tables.ends, reading, progress)

    def read(builder: ClusterBuilder[L]) -> Clusters:
        return builder.finish(tables.pairs, read_pairs(builder, tables), with_summary)

    def read_ranked(builder: LocalBuilder) -> Clusters:
        return builder.finish(tables.pairs, _ranked_links(builder, tables, request), with_summary)

    return (
        build(*arguments, LocalBuilder, read_ranked) if ranking else build(*arguments, start, read)
    )
