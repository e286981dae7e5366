"""`--plot`: how many components there are of each size, or the curves of a sweep."""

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


def plot_sweep(
    path: str, columns: dict[str, NDArray[Any]], measure: object, best: int | None
) -> None:
    """`best` is the row with the greatest F1."""
    from matplotlib.figure import Figure

    thresholds = columns["threshold"].astype(float)
    panels: list[tuple[tuple[str, ...], str]] = [
        (("clusters", "largest"), "clusters, and ids in the largest")
    ]
    if "f1" in columns:
        panels.insert(0, (("precision", "recall", "f1"), "pairwise"))
    figure = Figure(figsize=(6.4, 1 + 2.8 * len(panels)), layout="constrained")
    all_axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (names, label) in zip(all_axes, panels, strict=True):
        for name in names:
            marker = "." if thresholds.size < 50 else None
            axes.step(
                thresholds,
                columns[name],
                where="post",
                marker=marker,
                label=name.replace("f1", "F1"),
            )
        if best is not None:
            axes.axvline(thresholds[best], color="black", linestyle=":", linewidth=1)
        axes.set(ylabel=label)
        axes.legend(fontsize=8)
        axes.grid(alpha=0.3)
    all_axes[-1].set_xlabel(f"threshold of {measure}", parse_math=False)
    all_axes[-1].set_yscale("log" if thresholds.size else "linear")
    if best is not None:
        title = f"the best F1 is {columns['f1'][best]:.3f}, at {thresholds[best]:.6g}"
        all_axes[0].set(title=title, ylim=(0, 1.02))
    with whole_file(path) as file:
        figure.savefig(file, format="png", dpi=130)
