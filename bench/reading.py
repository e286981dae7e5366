"""`gpuconn scc` on a text edge list, as a whole process, beside a script of pandas and SciPy."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from gpuconn._io.shapes import uniform
from gpuconn._io.writing.table import write_rows

from .report import Row, Settings, target
from .timing import in_turn, require_equal

_SCRIPT = """
import sys, numpy, pandas, scipy.sparse, scipy.sparse.csgraph
table = pandas.read_csv(sys.argv[1], sep="\\t", header=None)
codes, names = pandas.factorize(table.to_numpy().ravel("F"))
ends = codes.reshape(2, -1)
matrix = scipy.sparse.csr_array((numpy.ones(len(table)), tuple(ends)), shape=(len(names),) * 2)
print(scipy.sparse.csgraph.connected_components(matrix, connection="strong")[0])
"""
# A small parent, since a child's peak starts from its parent's.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
"""


def _write_edges(path: Path, n: int) -> list[str]:
    """Returns the command that solves it."""
    _, sources, targets = uniform(n, 12, np.random.default_rng(1))
    with path.open("wb") as file:
        write_rows(file, {"source": sources, "target": targets}, "\t")
    return [sys.executable, "-m", "gpuconn", "scc", str(path), "--json", "--device", "cpu"]


def peak_bytes(command: list[str]) -> int:
    return int(subprocess.check_output([sys.executable, "-c", _PEAK, *command]))


def _row(lines: int, time: float, command: list[str]) -> Row:
    return {
        "lines": lines,
        "gpuconn ms": time,
        "ns a line": 1e6 * time / lines,
        "peak bytes a line": peak_bytes(command) / lines,
    }


def run(settings: Settings) -> list[Row]:
    path = settings.scratch / "edges.txt"
    command = _write_edges(path, settings.n)
    calls = [
        partial(subprocess.check_output, c)
        for c in (command, [sys.executable, "-c", _SCRIPT, str(path)])
    ]
    (ours, theirs), (time, peer) = in_turn(list(calls), settings.repeats)
    require_equal(json.loads(ours)["count"], int(theirs), "the count of SCCs in the file")
    first = _row(12 * settings.n, time, command) | {"script ms": peer, "ratio": peer / time}
    _write_edges(path, 10 * settings.n)
    _, (time,) = in_turn([calls[0]], 1)
    second = _row(120 * settings.n, time, command)
    path.unlink()
    return [first | target(first["ratio"], 2.5), second]
