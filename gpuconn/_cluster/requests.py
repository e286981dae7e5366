"""The keywords of the clustering functions. Python, MPI and the command line all take these."""

from dataclasses import dataclass
from typing import Any

from .._tables.options import ColumnName, ColumnNames


@dataclass(frozen=True)
class PairRequest:
    score: ColumnName | None = None
    distance: ColumnName | None = None
    threshold: Any = None
    records: Any = None
    id: ColumnNames | None = None
    bipartite: bool = False
    previous: Any = None


@dataclass(frozen=True)
class KeyRequest:
    id: ColumnNames | None = None
    pooled: bool = False
    max_key_rows: int | None = None
    previous: Any = None
