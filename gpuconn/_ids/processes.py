"""How the processes that share an input, as MPI's ranks do, tell one another what they found."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Gather: TypeAlias = Callable[[Any], list[Any]]  # Gives the value that each process has passed.


def from_this_process(value: T) -> list[T]:
    return [value]
