"""Figures 2 and 3 of Li, Zhu, Cong and Yang (2013): the rounds that `partition` takes."""

import statistics
from pathlib import Path

import numpy as np

import gpuconn
from gpuconn._formats.shapes import uniform

from .report import Row, Settings, target

_VERTICES = 100_000
# The depths as the paper prints them.
WITHOUT_SOURCES = {0: 100_000, 1: 50_485, 2: 16_330, 3: 5_545, 4: 1_925, 5: 715, 6: 233}
WITH_DEFAULT = {0: 203, 1: 187, 2: 159, 3: 141, 4: 119, 5: 93, 6: 69}
BY_SOURCES = {100: 7_295, 1_000: 1_195, 5_000: 315}


def depth_of(rounds: int, sources: int | None) -> int:
    """With sources, the paper seems to count Partition and the search as two levels of depth."""
    return rounds if sources == 0 else 2 * rounds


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
        goal = target(depth_of(rounds, sources), round(0.75 * published), round(1.25 * published))
    return (
        row | {"rounds": rounds, "as depth": depth_of(rounds, sources), "paper": published} | goal
    )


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
        (line,) = axes.semilogy(places, [row["as depth"] for row in curve], "o-", label=label)
        axes.semilogy(
            places, [row["paper"] for row in curve], "x:", color=line.get_color(), label="paper"
        )
        axes.set(xlabel=across, ylabel="depth (with sources, twice our rounds)")
        axes.legend()
    right.set_xscale("log")
    figure.savefig(path, dpi=110)


def run(settings: Settings) -> list[Row]:
    rows = [_row(2, degree, 0, rounds) for degree, rounds in WITHOUT_SOURCES.items()]
    rows += [_row(2, degree, None, rounds) for degree, rounds in WITH_DEFAULT.items()]
    rows += [_row(3, 1, sources, rounds) for sources, rounds in BY_SOURCES.items()]
    _draw(rows, settings.output / "partition.png")
    return rows
