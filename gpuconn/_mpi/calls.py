"""What the library and the command line both do on every rank: check, pick a device, and solve."""

from typing import Any

import numpy as np

from .._devices import CPU, Array, Device, Run
from .._devices.arrays import common_device, move
from .._devices.choice import MIN_GPU_WORK, gpu, named
from .._devices.cpu import CpuDevice
from .._devices.driver import gpu_count
from .._primitives import validate
from .exchange import Team, Vector
from .share import Share
from .strong import strong_labels
from .weak import WeakLabels


def _rank_device(team: Team, name: str | None, home: Device, edge_count: int) -> Device:
    device = home
    if name == "cuda" and not home.is_gpu:
        device = gpu(team.rank_on_node % gpu_count())
    elif name != "auto":
        device = named(name, home)
    elif edge_count >= MIN_GPU_WORK:
        try:
            device = _rank_device(team, "cuda", home, edge_count)
        except RuntimeError:
            device = CPU
    return device if device.is_gpu else CpuDevice(sharers=team.ranks_on_node)


def _as_int64(run: Run, ids: Array, name: str) -> Array:
    signed = validate.as_dtype(run, move(ids, run.device), np.int64)
    if ids.dtype == np.uint64 and ids.size and int(signed.min()) < 0:
        raise ValueError(f"{name}[{int((signed < 0).argmax())}] does not fit an int64")
    return signed


def decompose(
    team: Team, src: Any, dst: Any, is_strong: bool, device: str | None
) -> tuple[Vector, Vector, Device]:
    """The owned vertices and their labels, on the host, and the device that did the work."""
    sources, targets = validate.integer_vector(src, "src"), validate.integer_vector(dst, "dst")
    validate.same_length(sources, targets)
    chosen = _rank_device(team, device, common_device(src=sources, dst=targets), sources.size)
    with Run(chosen) as run:
        share = Share(team, run, _as_int64(run, sources, "src"), _as_int64(run, targets, "dst"))
        labels = (
            strong_labels(team, run, share)
            if is_strong
            else WeakLabels(team, run, share).of_owned()
        )
    return share.owned, labels, chosen
