"""Ranks a call's kernels by what would limit them on a card, from the simulator's counts.

The rates are round assumptions for a large card. So the result is a share of the whole, to say
which kernel to tune and for what, and it is never a time.
"""

from collections import Counter
from typing import Any

from .report import Row

# What one of each is taken to cost, in nanoseconds.
_THROUGHPUT = {"instructions": 1 / 400, "sectors": 1 / 40, "span": 300, "contention": 2}
_LAUNCH, _BARRIER, _HOST_READ = 12_000, 3_000, 10_000
_RANKED = 4


def ranked_kernels(counts: Any) -> list[Row]:
    """A launch costs the greatest of its four limits, plus its barriers."""
    costs: dict[str, Counter[str]] = {"(the host)": Counter()}
    costs["(the host)"].update(
        launches=_LAUNCH * counts.launches, reads=_HOST_READ * counts.host_reads
    )
    for kernel in counts.kernels:
        cost, limit = max(
            (rate * getattr(kernel, name), name) for name, rate in _THROUGHPUT.items()
        )
        costs.setdefault(kernel.name, Counter()).update(
            {limit: cost, "barriers": _BARRIER * kernel.barriers}
        )
    whole = sum(cost.total() for cost in costs.values())
    ranked = sorted(costs.items(), key=lambda item: -item[1].total())[:_RANKED]
    return [
        {
            "kernel": name,
            "estimated share": cost.total() / whole,
            "limit": cost.most_common(1)[0][0],
        }
        for name, cost in ranked
    ]
