"""Run by mpiexec: every rank checks its part of each answer. Usage: on_ranks.py CASE [DEVICE]"""

import sys
from pathlib import Path

import numpy as np
import pytest
from mpi4py import MPI

sys.path += [str(Path(__file__).parents[1]), str(Path(__file__).parents[2])]

from support import host, scipy_labels, shape_edges

import gpuconn
from gpuconn._io.shapes import SHAPES, uniform
from gpuconn._mpi import strong
from gpuconn._mpi import team as exchange
from gpuconn._mpi.calls import decompose

WORLD = MPI.COMM_WORLD
FUNCTIONS = {
    "weak": gpuconn.mpi.connected_components,
    "strong": gpuconn.mpi.strongly_connected_components,
}


def check(edges, holders, device=None, comm=WORLD):
    n, sources, targets = edges
    rng = np.random.default_rng(0)
    names = rng.integers(-(2**63), 2**63 - 1, n)
    names[:2] = -(2**63), 2**63 - 1
    mine = rng.integers(holders, size=len(sources)) == comm.rank
    for connection, function in FUNCTIONS.items():
        labels = scipy_labels(*edges, connection)
        least = np.full(n, 2**63 - 1)
        np.minimum.at(least, labels, names)
        present = np.unique(np.r_[sources, targets]).astype(int)
        expected = sorted(np.c_[names[present], least[labels[present]]].tolist())
        owned = function(names[sources[mine]], names[targets[mine]], comm, device)
        assert isinstance(owned[0], np.ndarray) == (device is None)
        assert (
            sorted(
                row
                for rows in comm.allgather(np.c_[tuple(map(host, owned))].tolist())
                for row in rows
            )
            == expected
        )


def shapes(device=None):
    for shape in [*SHAPES, "hung_ring", "mid_sized", "pairs"]:
        check(shape_edges(shape, 300 if device else 1500), WORLD.size, device)
    if device:
        with exchange.Team(None) as team:
            assert decompose(team, [0], [1], False, device).device.name.startswith("cuda")


def corners():
    exchange.MESSAGE_BYTES, exchange._MAX_UNCHECKED_ITEMS = (
        1000,
        100,
    )  # As if every message were a huge one.
    check(shape_edges("road", 400), holders=1)
    check((2, np.empty(0, int), np.empty(0, int)), WORLD.size)
    check(shape_edges("sparse", 300), 1, comm=WORLD.Split(WORLD.rank % 2))
    for seed in range(25):
        check(uniform(3 + seed, 1.5, np.random.default_rng(seed)), WORLD.size)


def rounds():
    for is_strong in (False, True):
        for shape in ("ring", "hung_ring"):
            _, sources, targets = shape_edges(shape, 20_000)
            share = slice(WORLD.rank, None, WORLD.size)
            with exchange.Team(None) as team:
                decompose(team, sources[share], targets[share], is_strong, None)
            assert team.rounds < 400, (shape, team.rounds)


def faults():
    is_culprit = WORLD.rank == 1
    for function in FUNCTIONS.values():
        with pytest.raises(ValueError, match="rank 1: src and dst must have the same length"):
            function([1, 2], [3] if is_culprit else [3, 4])
        with pytest.raises(TypeError, match="rank 1: dst must hold integers"):
            function([1], [0.5] if is_culprit else [3])
    original = strong._trim
    if is_culprit:
        strong._trim = lambda *_: np.empty(2**60, np.uint8)
    with pytest.raises(MemoryError, match="rank 1: out of memory"):
        FUNCTIONS["strong"]([1, 2], [2, 1])
    strong._trim = original
    check(shape_edges("chain", 100), WORLD.size)


globals()[sys.argv[1]](*sys.argv[2:])
if WORLD.rank == 0:
    print("checked")
