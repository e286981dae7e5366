"""`--plot`: how many components there are of each size."""

import importlib.util
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._io.output import check_destination, whole_file


def check_plot(path: str, inputs: Sequence[str]) -> None:
    if path == "-":
        raise ValueError("--plot needs a file name that ends in .png")
    check_destination(path, [".png"], inputs)
    if importlib.util.find_spec("matplotlib") is None:
        raise ImportError("--plot needs Matplotlib; install gpuconn's plot extra")


def plot_sizes(path: str, sizes: NDArray[Any], title: str, unit: str) -> None:
    from matplotlib.figure import Figure

    distinct, counts = np.unique(sizes, return_counts=True)
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", xlabel=f"size, in {unit}", ylabel=f"{title} of that size")
    axes.set(
        xlim=(0.7, max(10, 1.5 * sizes.max(initial=1))),
        ylim=(0.7, max(10, 1.5 * counts.max(initial=1))),
    )
    axes.set_title(f"{sizes.size:,} {title}; the largest has {sizes.max(initial=0):,} {unit}")
    axes.scatter(distinct, counts, s=24)
    axes.grid(alpha=0.3)
    with whole_file(path) as file:
        figure.savefig(file, format="png", dpi=130)
