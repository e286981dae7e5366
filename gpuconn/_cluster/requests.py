"""The keywords of the clustering functions. Python, MPI and the command line all take these."""

from dataclasses import dataclass
from typing import Any

import numpy as np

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
    max_size: int | None = None
    one_to_one: Any = False
    drop_ties: bool = False

    def __post_init__(self) -> None:
        if self.one_to_one is None or isinstance(self.one_to_one, np.bool_):
            object.__setattr__(self, "one_to_one", bool(self.one_to_one))

    def options_that_rank_pairs(self) -> list[str]:
        """Those given that take the pairs best first, and so need them on one machine."""
        given = {"max_size": self.max_size is not None, "one_to_one": self.one_to_one is not False}
        return [name for name, is_given in given.items() if is_given]


@dataclass(frozen=True)
class KeyRequest:
    id: ColumnNames | None = None
    pooled: bool = False
    max_key_rows: int | None = None
    previous: Any = None
