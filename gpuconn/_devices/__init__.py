"""The bottom layer: arrays, launches and counters, alike on the CPU and on CUDA."""

from .base import (
    MAX_VERTICES,
    NONE,
    Array,
    Csr,
    Device,
    Frontiers,
    IdTable,
    PairQueue,
    Queue,
    RankedSet,
    Summary,
    Text,
)
from .cpu import CPU
from .run import Progress, Run

__all__ = [
    "CPU",
    "MAX_VERTICES",
    "NONE",
    "Array",
    "Csr",
    "Device",
    "Frontiers",
    "IdTable",
    "PairQueue",
    "Progress",
    "Queue",
    "RankedSet",
    "Run",
    "Summary",
    "Text",
]
