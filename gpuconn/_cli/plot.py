"""`--plot`: how many components there are of each size."""

import importlib.util
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._sources.output import check_destination, whole_file


def check_plot(path: str, inputs: Sequence[str]) -> None:
    if path == "-":
        raise ValueError("--plot needs a file name that ends in .png")
    check_destination(path, [".png"], inputs)
    if importlib.util.find_spec("matplotlib") is None:
        raise ImportError("--plot needs Matplotlib; install gpuconn's plot extra")


def plot_sizes(path: str, series: dict[str, NDArray[Any]], title: str, unit: str) -> None:
    """`series` has each decomposition's sizes, by the words that tell it from the others."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes, captions, width, height = figure.subplots(), [], 1, 1
    for words, sizes in series.items():
        distinct, counts = np.unique(sizes, return_counts=True)
        width, height = int(distinct.max(initial=width)), int(counts.max(initial=height))
        captions.append(
            f"{sizes.size:,} {title}{words}; the largest has {sizes.max(initial=0):,} {unit}"
        )
        axes.scatter(distinct, counts, s=24, label=captions[-1])
    axes.set(xlim=(0.7, max(10, 1.5 * width)), ylim=(0.7, max(10, 1.5 * height)))
    axes.set(xscale="log", yscale="log", xlabel=f"size, in {unit}", ylabel=f"{title} of that size")
    if len(series) == 1:
        axes.set_title(captions[0])
    else:
        axes.legend(fontsize=8)
    axes.grid(alpha=0.3)
    with whole_file(path) as file:
        figure.savefig(file, format="png", dpi=130)
