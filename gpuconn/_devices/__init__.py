"""The bottom layer: arrays, launches and counters, alike on the CPU and on CUDA."""

from .base import (
    MAX_VERTICES,
    NONE,
    Array,
    Csr,
    Device,
    DeviceLike,
    EdgeList,
    Frontiers,
    IdTable,
    PairQueue,
    Queue,
    RankedSet,
    Ranking,
    Segments,
    Summary,
    Text,
    Weights,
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
    "DeviceLike",
    "EdgeList",
    "Frontiers",
    "IdTable",
    "PairQueue",
    "Progress",
    "Queue",
    "RankedSet",
    "Ranking",
    "Run",
    "Segments",
    "Summary",
    "Text",
    "Weights",
]
