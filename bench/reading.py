"""Text files: `gpuconn scc` on edge lists beside scripts that call SciPy, and opening DOT."""

import json
import subprocess
import sys
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np

import gpuconn
from gpuconn._formats.shapes import uniform
from gpuconn._formats.writers.table import write_rows

from .report import Row, Settings, target
from .timing import in_turn, once, require_equal

_SCRIPT = """
import json, sys, numpy, pandas, scipy.sparse, scipy.sparse.csgraph
table = pandas.read_csv(sys.argv[1], header=None, usecols=[0, 1], **json.loads(sys.argv[2]))
codes, names = pandas.factorize(table.to_numpy().ravel("F"))
ends = codes.reshape(2, -1)
matrix = scipy.sparse.csr_array((numpy.ones(len(table)), tuple(ends)), shape=(len(names),) * 2)
print(scipy.sparse.csgraph.connected_components(matrix, connection="strong")[0])
"""
_ARROW_SCRIPT = """
import sys, numpy, pyarrow, pyarrow.csv, scipy.sparse, scipy.sparse.csgraph
table = pyarrow.csv.read_csv(
    sys.argv[1],
    pyarrow.csv.ReadOptions(autogenerate_column_names=True),
    pyarrow.csv.ParseOptions(delimiter=sys.argv[2]),
)
ids = pyarrow.chunked_array(table[0].chunks + table[1].chunks).dictionary_encode()
ends = numpy.concatenate([chunk.indices.to_numpy() for chunk in ids.chunks]).reshape(2, -1)
n = len(ids.chunks[-1].dictionary)
matrix = scipy.sparse.csr_array((numpy.ones(len(table)), tuple(ends)), shape=(n, n))
print(scipy.sparse.csgraph.connected_components(matrix, connection="strong")[0])
"""
# Arrow's reader cannot take the other layouts.
_ARROW_DELIMITERS = {"integers": "\t", "names": ",", "quoted names": ","}
# A small parent, since a child's peak starts from its parent's.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
"""


# How each row is written, in turn, and what pandas needs to read that.
_LAYOUTS: dict[str, tuple[list[str], dict[str, str]]] = {
    "integers": (["{}\t{}"], {"sep": "\t"}),
    "names": (["user{},user{}"], {}),
    "quoted names": (['"user {}","user {}"'], {}),
    "commented names": (["user{},user{}"] * 999 + ["user{},user{}\n# more"], {"comment": "#"}),
    "ragged names": (["user{},user{}"] * 8 + ["user{},user{},", "user{},user{}\n"], {}),
    "unevenly spaced names": (["user{} user{}", " user{}  \tuser{} "], {"sep": r"\s+"}),
}


def _write_edges(path: Path, n: int, layout: str = "integers") -> list[str]:
    """Returns the command that solves it."""
    _, sources, targets = uniform(n, 12, np.random.default_rng(1))
    with path.open("wb") as file:
        if layout == "integers":
            write_rows(file, {"source": sources, "target": targets}, "\t")
        else:
            rows = zip(cycle(_LAYOUTS[layout][0]), sources.tolist(), targets.tolist())
            file.write("".join([row.format(u, v) + "\n" for row, u, v in rows]).encode())
    flags = ["--json", "--device", "cpu", "--no-header"]
    return [sys.executable, "-m", "gpuconn", "scc", str(path), *flags]


def peak_bytes(command: list[str]) -> int:
    return int(subprocess.check_output([sys.executable, "-c", _PEAK, *command]))


def _row(layout: str, lines: int, time: float, command: list[str]) -> Row:
    return {
        "layout": layout,
        "lines": lines,
        "gpuconn ms": time,
        "ns a line": 1e6 * time / lines,
        "peak bytes a line": peak_bytes(command) / lines,
    }


def run(settings: Settings) -> list[Row]:
    path, rows = settings.scratch / "edges.txt", []
    for layout, (_, keywords) in _LAYOUTS.items():
        command = _write_edges(path, settings.n, layout)
        script = [sys.executable, "-c", _SCRIPT, str(path), json.dumps(keywords)]
        calls = [partial(subprocess.check_output, one) for one in (command, script)]
        repeats = settings.repeats if layout == "integers" else 1
        (ours, theirs), (time, peer) = in_turn(list(calls), repeats)
        require_equal(json.loads(ours)["count"], int(theirs), f"the count of SCCs in {layout}")
        row = _row(layout, 12 * settings.n, time, command) | {"script ms": peer}
        if layout in _ARROW_DELIMITERS:
            script = [sys.executable, "-c", _ARROW_SCRIPT, str(path), _ARROW_DELIMITERS[layout]]
            (arrows,), (arrow,) = in_turn([partial(subprocess.check_output, script)], repeats)
            require_equal(int(arrows), int(theirs), f"Arrow's count of SCCs in {layout}")
            row |= {"Arrow script ms": arrow, "times Arrow's speed": arrow / time}
        least = 4 if layout == "integers" else 2
        rows.append(row | {"ratio": peer / time} | target(peer / time, least))
    command = _write_edges(path, 10 * settings.n)
    _, (time,) = in_turn([partial(subprocess.check_output, command)], 1)
    rows.append(_row("integers", 120 * settings.n, time, command))
    path.unlink()
    return rows


def run_dot(settings: Settings) -> list[Row]:
    path = settings.scratch / "edges.dot"
    ends = uniform(settings.n // 5, 5, np.random.default_rng(1))
    pairs = zip(ends.sources.tolist(), ends.targets.tolist(), strict=True)
    path.write_text("digraph {\n" + "".join(f'"m{u}" -> "m{v}";\n' for u, v in pairs) + "}\n")
    graph, time = once(partial(gpuconn.read, path))
    require_equal(graph.num_edges, ends.sources.size, "the edges of a DOT file")
    return [{"edges": graph.num_edges, "s": time / 1e3} | target(time / 1e3, most=60)]
