"""Refuses what could not be held, before anything is allocated for it."""

from .._devices import MAX_VERTICES
from .._devices.limits import usable_memory
from .._messages import InputError

BYTES_PER_VERTEX = 48  # What reading a graph and decomposing it take for a vertex, at the least.


def check_memory(name: str, claim: str, needed: int, line: int | None = None) -> None:
    if needed > (memory := usable_memory()):
        raise InputError(
            name,
            f"{claim} would need {needed / 2**30:,.1f} GiB, "
            f"and this process may use {memory / 2**30:,.1f} GiB",
            line,
        )


def unpacked_limit() -> int:
    return usable_memory() // 2


def check_unpacked(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            name,
            f"unpacked, it would pass the limit of {limit / 2**30:,.1f} GiB, which is half of the "
            "memory that this process may use; save it as a plain file first",
        )


def check_vertex_count(name: str, n: int, line: int | None = None) -> None:
    """Refuse a claim that cannot be met, before anything is allocated for it."""
    if not 0 <= n <= MAX_VERTICES:
        raise InputError(name, f"{n:,} vertices are claimed; the limit is {MAX_VERTICES:,}", line)
    check_memory(name, f"the {n:,} vertices that are claimed", n * BYTES_PER_VERTEX, line)
