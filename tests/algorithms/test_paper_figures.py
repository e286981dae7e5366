"""Counts of rounds, which hold on any hardware."""

import math

import pytest
from support import shape_edges

import gpuconn
from bench.figures import partition_rounds
from gpuconn._formats.shapes import DEEP, WIDE


@pytest.mark.parametrize(
    ("degree", "sources", "published"),
    [
        (3, 0, 5545),
        (4, 0, 1925),
        (5, 0, 715),
        (6, 0, 233),
        (1, 100, 3648),
        (1, 1000, 598),
        (1, 5000, 158),
    ],
)
def test_partition_takes_the_papers_rounds(degree, sources, published):
    assert partition_rounds(degree, sources) == pytest.approx(published, rel=0.25)


@pytest.mark.parametrize("degree", range(7))
def test_default_sources_keep_the_rounds_few(degree):
    assert partition_rounds(degree, None) <= 130


@pytest.mark.parametrize("shape", [*WIDE, *DEEP])
def test_fastsv_keeps_to_its_iteration_bounds(shape):
    graph = shape_edges(shape, 100_000).graph()
    bound = 10 if shape in WIDE else 2 * math.log2(graph.num_vertices)
    assert gpuconn.connected_components(graph, "fastsv").stats.rounds <= bound
