"""Figures 2 and 3 of Li, Zhu, Aggarwal and Das (2014): the rounds that `partition` takes."""

import statistics
from pathlib import Path

import numpy as np

import gpuconn
from gpuconn._formats.shapes import uniform

from .report import Row, Settings, target

_VERTICES = 100_000
# As published. The paper's depths with Partition on count it and the search apart, so are halved.
_WITHOUT_SOURCES = {0: 100_000, 1: 50_485, 2: 16_330, 3: 5_545, 4: 1_925, 5: 715, 6: 233}
_WITH_DEFAULT = {0: 102, 1: 94, 2: 80, 3: 71, 4: 60, 5: 47, 6: 35}
_BY_SOURCES = {100: 3_648, 1_000: 598, 5_000: 158}


def partition_rounds(degree: int, sources: int | None, graphs: int = 3) -> int:
    """The median over uniform random graphs."""
    made = (
        uniform(_VERTICES, degree, np.random.default_rng(seed)).graph() for seed in range(graphs)
    )
    results = (gpuconn.strongly_connected_components(g, "partition", sources=sources) for g in made)
    return statistics.median_low(result.stats.rounds for result in results)


def _row(figure: int, degree: int, sources: int | None, published: int) -> Row:
    is_quadratic = sources == 0 and degree < 3  # One such graph takes up to a minute.
    rounds = partition_rounds(degree, sources, 1 if is_quadratic else 3)
    row = {"figure": figure, "degree": degree, "sources": "default" if sources is None else sources}
    if sources is None:
        goal = target(rounds, most=130)
    else:
        goal = target(rounds, round(0.75 * published), round(1.25 * published))
    return row | {"rounds": rounds, "paper": published} | goal


def _draw(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    curves = [
        (left, "degree", "no Partition", [row for row in rows if row["sources"] == 0]),
        (left, "degree", "default sources", [row for row in rows if row["sources"] == "default"]),
        (right, "sources", "degree 1", [row for row in rows if row["figure"] == 3]),
    ]
    for axes, across, label, curve in curves:
        places = [row[across] for row in curve]
        (line,) = axes.semilogy(places, [row["rounds"] for row in curve], "o-", label=label)
        axes.semilogy(
            places, [row["paper"] for row in curve], "x:", color=line.get_color(), label="paper"
        )
        axes.set(xlabel=across, ylabel="rounds")
        axes.legend()
    right.set_xscale("log")
    figure.savefig(path, dpi=110)


def run(settings: Settings) -> list[Row]:
    rows = [_row(2, degree, 0, rounds) for degree, rounds in _WITHOUT_SOURCES.items()]
    rows += [_row(2, degree, None, rounds) for degree, rounds in _WITH_DEFAULT.items()]
    rows += [_row(3, 1, sources, rounds) for sources, rounds in _BY_SOURCES.items()]
    _draw(rows, settings.output / "partition.png")
    return rows
