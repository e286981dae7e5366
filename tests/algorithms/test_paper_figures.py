"""Counts of rounds, which hold on any hardware."""

import math

import pytest
from support import shape_edges

import gpuconn
from bench import figures
from bench.figures import partition_rounds
from gpuconn._formats.shapes import DEEP, WIDE


@pytest.mark.parametrize(
    ("degree", "sources", "published"),
    [
        *((degree, 0, figures.WITHOUT_SOURCES[degree]) for degree in range(3, 7)),
        *((1, sources, depth) for sources, depth in figures.BY_SOURCES.items()),
    ],
)
def test_partition_reaches_the_papers_depths(degree, sources, published):
    depth = figures.depth_of(partition_rounds(degree, sources), sources)
    assert depth == pytest.approx(published, rel=0.25)


@pytest.mark.parametrize("degree", range(7))
def test_default_sources_keep_the_rounds_few(degree):
    assert partition_rounds(degree, None) <= 130


@pytest.mark.parametrize("shape", [*WIDE, *DEEP])
def test_fastsv_keeps_to_its_iteration_bounds(shape):
    graph = shape_edges(shape, 100_000).graph()
    bound = 10 if shape in WIDE else 2 * math.log2(graph.num_vertices)
    assert gpuconn.connected_components(graph, "fastsv").stats.rounds <= bound
