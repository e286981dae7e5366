import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import canonical, host, size_for

import gpuconn
from gpuconn._devices import CPU, Run
from gpuconn._devices.arrays import move
from gpuconn._devices.choice import named
from gpuconn._primitives import numbering, text


def numbered(batches, device="cpu"):
    with Run(named(device)) as run:
        table = numbering.IntegerNumbering(run)
        return np.concatenate([host(table.add(move(batch, run.device))) for batch in batches])


@pytest.mark.parametrize("mask", [0, 3, 0xC0000000])
def test_colliding_hashes_keep_ids_apart(mask, device, monkeypatch):
    monkeypatch.setattr(numbering, "_HASH_MASK", mask)
    monkeypatch.setenv("GPUCONN_THREADS", "4")
    ids = np.random.default_rng(1).integers(60, size=size_for(device)) << 56
    np.testing.assert_array_equal(numbered(np.split(ids, [30]), device), canonical(ids))
    with Run(CPU) as run:
        table, names = numbering.TextNumbering(run), pa.array(ids).cast("string")
        found = [table.add(text.from_arrow(part)) for part in (names[:30], names[30:])]
    np.testing.assert_array_equal(np.concatenate(found), canonical(ids))


def test_close_ids_that_drift_and_then_scatter(device):
    rng, size = np.random.default_rng(2), size_for(device)
    starts = [0, size, -3 * size, 2**63 - size - 1, 0, -(2**63)]
    batches = [start + rng.integers(size, size=size) for start in starts]
    np.testing.assert_array_equal(numbered(batches, device), canonical(np.concatenate(batches)))


@pytest.mark.filterwarnings("ignore:.*is empty")
@given(st.lists(st.text("a\0é", max_size=20), min_size=1, max_size=40), st.text(max_size=30))
def test_a_graph_has_its_names_in_ascending_order(tails, prefix):
    names = [prefix + tail for tail in tails]
    graph = gpuconn.Graph.from_named_edges(names, names[::-1])
    assert graph.names.tolist() == sorted(set(names), key=str.encode)
