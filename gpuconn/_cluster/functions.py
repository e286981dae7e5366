"""The two public functions. What does the work is loaded at their first call."""

import warnings
from typing import Any

from .._devices import Progress


def warn(notes: list[str]) -> None:
    from .._io.model import distinct_notes

    for note in distinct_notes(notes):
        warnings.warn(note, stacklevel=3)


def cluster_pairs(
    pairs: Any,
    source: Any = None,
    target: Any = None,
    *,
    score: Any = None,
    threshold: Any = None,
    records: Any = None,
    id: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> Any:
    """The clusters that a table of matched pairs implies. See docs/clustering.md.

    Parameters
    ----------
    pairs : table
        A pandas or Polars frame, an Arrow table or stream, a DuckDB relation, a dict of arrays, or
        the path of a file or folder. Streams and files are read a batch at a time.
    source, target : str, optional
        The two columns of ids. By default they are found as `read` finds them.
    score : str, optional
        A column of numbers.
    threshold : number or list of numbers, optional
        A pair joins if its score is at least this. A list gives two columns for each.
    records, id : table and str, optional
        A table of all the records, and its column of ids. The result then follows its rows.
    device : str, optional
        By default, where the columns are.
    progress : callable, optional
        Called as ``progress(phase, rows_read, rows)``, where `rows` is 0 if it is not known.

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
    from .._io.model import ReadOptions
    from .clustering import of_pairs

    notes: list[str] = []
    options = ReadOptions(notes.append, source=source, target=target, device=device)
    table = of_pairs(pairs, options, score, threshold, records, id, progress).table
    warn(notes)
    return table


def cluster_keys(
    records: Any,
    keys: Any,
    *,
    id: Any = None,
    device: str | None = None,
    progress: Progress | None = None,
) -> Any:
    """The clusters of records that share a value in any one key column. See docs/clustering.md.

    Parameters
    ----------
    records : table
        As for `cluster_pairs`.
    keys : str or list of str
        Columns are apart. A null or empty key joins nothing, and a list column gives several keys.
    id : str, optional
        Rows with the same id are one record. By default the ids are the row numbers, from 0.
    device, progress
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
    from .._io.model import ReadOptions
    from .clustering import of_keys

    notes: list[str] = []
    table = of_keys(records, ReadOptions(notes.append, device=device), keys, id, progress).table
    warn(notes)
    return table
