"""The public functions. What does the work is loaded at their first call."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from .._devices import DeviceLike, Progress
from .._keywords import check_keywords, picked, takes
from .._tables.options import (
    ColumnName,
    ColumnNames,
    Parsing,
    Reading,
    ReadOptions,
    reading_with_warnings,
)
from .requests import KeyRequest, PairRequest


def reading_for(
    function: Callable[..., Any], options: Mapping[str, Any], **own: Any
) -> AbstractContextManager[Reading]:
    """`options` are the function's `**options`, and `own` its other arguments for the reading."""
    check_keywords(function, options)
    return reading_with_warnings(picked(ReadOptions, {**options, **own}))


@takes(PairRequest, Parsing)
def cluster_pairs(
    pairs: Any,
    source: ColumnNames | None = None,
    target: ColumnNames | None = None,
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
    **options: Any,
) -> Any:
    """The clusters that a table of matched pairs implies. See docs/clustering.md.

    Parameters
    ----------
    pairs : table
        A pandas or Polars frame, an Arrow table, stream or data set, a DuckDB relation, a dict of
        arrays, or an iterable of those; a Dask frame; or a list or an array of pairs. Or else a
        path, a folder, a glob or a URL, or a list of them. It is read a batch at a time.
    source, target : str or tuple of str, optional
        The two columns of ids. By default they are found as `read` finds them. A tuple of columns
        gives a composite id.
    score, distance : str, optional
        A column of numbers. Give at most one of the two.
    threshold : number or list of numbers, optional
        A pair joins if its score is at least this, or its distance at most this. A list gives two
        columns for each.
    records, id : table and str, optional
        A table of all the records, and its column of ids. The result then follows its rows.
    bipartite : bool
        The two columns number different tables, so each id becomes (side, id).
    previous : table, optional
        An earlier result. Its clusters stay joined, and keep their names.
    max_size : int, optional
        A larger cluster is split, by making the threshold stricter within it alone.
    one_to_one : bool or list of tables
        A cluster holds at most one record of each table, or of each that is listed. An id's table
        is its side or its first part. Pairs are taken best first.
    drop_ties : bool
        With `one_to_one`, first drop the pairs in which a record has two equally good partners.
    device : str, optional
        By default, where the columns are.
    progress : callable, optional
        Called as ``progress(phase, rows_read, rows)``, where `rows` is 0 if it is not known.
    format, header, delimiter, storage_options and the rest
        How to parse `pairs`, as for `read`.

    Returns
    -------
    table
        In the library of `pairs`, with a row for each id: `id`, `cluster` (the smallest id in the
        cluster) and `size` (how many ids that has).

    Examples
    --------
    >>> pairs = {"left": ["c", "a", "d"], "right": ["b", "b", "a"], "p": [0.95, 0.9, 0.2]}
    >>> clusters = gpuconn.cluster_pairs(pairs, score="p", threshold=0.9)
    >>> clusters["id"].tolist(), clusters["cluster"].tolist(), clusters["size"].tolist()
    (['c', 'b', 'a', 'd'], ['a', 'a', 'a', 'd'], [3, 3, 3, 1])
    """
    from .clusters import cluster_by_pairs

    with reading_for(
        cluster_pairs, options, source=source, target=target, device=device
    ) as reading:
        return cluster_by_pairs(pairs, picked(PairRequest, options), reading, progress).table


@takes(KeyRequest, Parsing)
def cluster_keys(
    records: Any,
    keys: Any,
    *,
    device: DeviceLike = None,
    progress: Progress | None = None,
    **options: Any,
) -> Any:
    """The clusters of records that share a value in any one key column. See docs/clustering.md.

    Parameters
    ----------
    records : table
        As for `cluster_pairs`.
    keys : str, or list of str and tuples
        A value matches only within its own column. A null or empty key joins nothing, and a list
        column gives several keys. A tuple in the list is a compound key, which matches only if all
        its parts do.
    id : str or tuple of str, optional
        Rows with the same id are one record. By default the ids are the row numbers, from 0.
    pooled : bool
        A value also matches in the other key columns, as a home and a work phone number may.
    max_key_rows : int, optional
        A value that more rows than this hold joins nothing.
    previous, device, progress, format and the rest
        As for `cluster_pairs`.

    Returns
    -------
    table
        As for `cluster_pairs`, with a row for each row of `records`.

    Examples
    --------
    >>> people = {"email": ["a@x", None, "a@x", ""], "phone": [1, 2, 2, 3]}
    >>> gpuconn.cluster_keys(people, ["email", "phone"])["cluster"].tolist()
    [0, 0, 0, 3]
    """
    from .keys import cluster_by_keys

    with reading_for(cluster_keys, options, device=device) as reading:
        return cluster_by_keys(records, keys, picked(KeyRequest, options), reading, progress).table


@takes(PairRequest, Parsing)
def review_pairs(
    pairs: Any,
    source: ColumnNames | None = None,
    target: ColumnNames | None = None,
    *,
    merges: bool = False,
    device: DeviceLike = None,
    progress: Progress | None = None,
    **options: Any,
) -> Any:
    """For each pair, how much of its cluster depends on it. See docs/clustering.md.

    The arguments are those of `cluster_pairs`, with at most one threshold.

    Returns
    -------
    table
        In the library of `pairs`, with a row for each pair, in order. `cluster` is that of the
        pair, or null if the pair fails the threshold. `is_bridge` says whether the cluster would
        split without it, and `splits_off` how many ids the smaller side would then have. With
        `merges`, `joins` is the size of the smaller of the two clusters that the pair joins when
        pairs are taken best first, or else 0.

    Examples
    --------
    >>> pairs = {"left": [1, 2, 3, 3, 4], "right": [2, 3, 1, 4, 5]}
    >>> gpuconn.review_pairs(pairs)["splits_off"].tolist()
    [0, 0, 0, 2, 1]
    """
    from .review import review

    with reading_for(review_pairs, options, source=source, target=target, device=device) as reading:
        return review(pairs, picked(PairRequest, options), reading, progress, bool(merges)).table


@takes(PairRequest, Parsing)
def sweep_thresholds(
    pairs: Any,
    source: ColumnNames | None = None,
    target: ColumnNames | None = None,
    *,
    truth: ColumnName | None = None,
    device: DeviceLike = None,
    progress: Progress | None = None,
    **options: Any,
) -> Any:
    """What the clusters would be at every threshold. See docs/clustering.md.

    The arguments are those of `cluster_pairs`. A `threshold` is the loosest to go to, and `truth`
    names a column of `records` that holds the true cluster of some of them.

    Returns
    -------
    table
        In the library of `pairs`, with a row for each score at which clusters merge, strictest
        first: `threshold`, `clusters` and `largest`. With `truth` it also has the pairwise
        `precision`, `recall` and `f1`, among the records whose truth is not null.

    Examples
    --------
    >>> pairs = {"left": [1, 2, 1], "right": [2, 3, 3], "p": [0.9, 0.6, 0.5]}
    >>> found = gpuconn.sweep_thresholds(pairs, score="p")
    >>> found["threshold"].tolist(), found["clusters"].tolist(), found["largest"].tolist()
    ([0.9, 0.6], [2, 1], [2, 3])
    """
    from .sweep import sweep

    with reading_for(
        sweep_thresholds, options, source=source, target=target, device=device
    ) as reading:
        return sweep(pairs, picked(PairRequest, options), truth, reading, progress).table


@takes(Parsing)
def assign_entities(
    clusters: Any,
    previous: Any = None,
    *,
    start: int | None = None,
    device: DeviceLike = None,
    **options: Any,
) -> Any:
    """Give each cluster a number that lasts through new, changed and deleted records.

    Each earlier entity goes to at most one cluster, and the greatest overlaps are served first.

    Parameters
    ----------
    clusters : table
        Any table that has the columns `id` and `cluster`.
    previous : table, optional
        An earlier result, with `id`, and `entity` or else an integer `cluster`.
    start : int, optional
        The first number for a new entity. By default it follows the greatest in `previous`.
    device, format and the rest
        As for `cluster_pairs`.

    Returns
    -------
    table
        The columns of `clusters`, and the int64 column `entity`.

    Examples
    --------
    >>> yesterday = {"id": ["a", "b", "c"], "entity": [4, 4, 7]}
    >>> today = {"id": ["b", "c", "d"], "cluster": ["b", "c", "d"]}
    >>> gpuconn.assign_entities(today, yesterday)["entity"].tolist()
    [4, 7, 8]
    """
    from .entities import assign

    with reading_for(assign_entities, options, device=device) as reading:
        return assign(clusters, previous, start, reading).table
