"""The MPI functions on local ranks, with one thread to a rank."""

import importlib.util
import json
import os
import shutil
import statistics
import subprocess
import sys
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import gpuconn
from gpuconn._formats.shapes import DEEP
from gpuconn._ids.names import encode_named_edges
from gpuconn._mpi.calls import Labelled, decompose
from gpuconn._mpi.team import Team

from .reading import peak_bytes
from .report import Row, Settings, target
from .scale import resident_bytes
from .tables import matches
from .timing import in_turn, once, real_matrices, require_equal, shape_graph

_PLAIN: dict[str, Any] = {
    "weak": gpuconn.connected_components,
    "strong": gpuconn.strongly_connected_components,
}
_REPEATS = 3


def _mpiexec() -> str | None:
    return shutil.which(
        "mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    )


def _lacks_mpi() -> bool:
    if lacks := importlib.util.find_spec("mpi4py") is None or _mpiexec() is None:
        print("skipped, since mpi4py or mpiexec is missing")
    return lacks


def _ratio(above: float, below: float, **limits: float) -> Row:
    row = {"figures": f"{above:,.0f} / {below:,.0f}", "ratio": above / below}
    return row | target(above / below, **limits)


def _save_edges(path: Path, shape: str, n: int) -> int:
    """In random order, so that no rank's share is a neighbourhood."""
    graph = shape_graph(shape, n)
    order = np.random.default_rng(1).permutation(graph.num_edges)
    sources = np.repeat(np.arange(graph.num_vertices, dtype=np.int32), np.diff(graph.indptr))
    np.save(path, np.stack([sources[order], graph.indices[order]], dtype=np.int64))
    return graph.num_edges


def _launch(ranks: int, problem: str, path: Path, repeats: int) -> Row:
    """0 ranks means the plain call."""
    command = [sys.executable, "-m", __name__, problem, str(path), str(ranks), str(repeats)]
    if ranks:
        command = [_mpiexec() or "mpiexec", "-n", str(ranks), *command]
    return json.loads(subprocess.check_output(command, env=os.environ | {"GPUCONN_THREADS": "1"}))


def run(settings: Settings) -> list[Row]:
    if _lacks_mpi():
        return []
    path, rows = settings.scratch / "edges.npy", []
    for shape in ("random", "kron"):
        _save_edges(path, shape, 4 * settings.n)
        for problem in _PLAIN:
            plain, one, two, four = (
                _launch(k, problem, path, _REPEATS if k < 4 else 1) for k in (0, 1, 2, 4)
            )
            require_equal(
                [r["check"] for r in (one, two, four)], [plain["check"]] * 3, f"{problem} on ranks"
            )
            measures: list[tuple[str, Any, Any, dict[str, float]]] = [
                ("one rank / plain call, ms", one["ms"], plain["ms"], {"most": 1.25}),
                ("one rank / two, ms", one["ms"], two["ms"], {"least": 1.3}),
                (
                    "peak of four ranks / of one, MiB",
                    four["peak MiB"],
                    one["peak MiB"],
                    {"most": 0.5},
                ),
            ]
            for measure, above, below, limit in measures:
                row = {"graph": shape, "problem": problem, "measure": measure}
                rows.append(row | _ratio(above, below, **(limit if problem == "weak" else {})))
    return rows


def _save_scattered(path: Path, graph: gpuconn.Graph) -> None:
    rng = np.random.default_rng(1)
    ids, order = rng.integers(2**63, size=graph.num_vertices), rng.permutation(graph.num_edges)
    ends = (np.repeat(ids, np.diff(graph.indptr))[order], ids[graph.indices][order])
    pq.write_table(pa.table(list(ends), ["source", "target"]), path)


def _command(ranks: int, *arguments: Any) -> list[str]:
    command = [sys.executable, "-m", "gpuconn", *map(str, arguments), "--json", "--device", "cpu"]
    launcher = [_mpiexec() or "mpiexec", "-n", str(ranks)]
    return [*launcher, *command, "--mpi", "--threads", "1"] if ranks else command


def run_commands(settings: Settings) -> list[Row]:
    """Whole processes: `scc` on two ranks beside the plain command, and the memory of `cluster`."""
    if _lacks_mpi():
        return []
    path, rows = settings.scratch / "edges.parquet", []
    deep = ((shape, shape_graph(shape, settings.n)) for shape in DEEP)
    real = ((name, gpuconn.Graph.from_matrix(m)) for name, m in real_matrices(settings))
    for name, graph in chain(deep, real):
        _save_scattered(path, graph)
        calls = [partial(subprocess.check_output, _command(k, "scc", path)) for k in (2, 0)]
        (ours, theirs), (shared, plain) = in_turn(list(calls), _REPEATS)
        require_equal(json.loads(ours)["count"], json.loads(theirs)["count"], f"{name} on ranks")
        row = {"input": name, "measure": "scc, two ranks / plain, ms"}
        rows.append(row | _ratio(shared, plain, most=3))
    pq.write_table(matches(10 * settings.n, "uuid"), path)
    output = settings.scratch / "clusters"
    four, one = (peak_bytes(_command(k, "cluster", path, "-o", output)) / 2**20 for k in (4, 1))
    row = {"input": f"{10 * settings.n:,} UUID pairs", "measure": "cluster, four ranks / one, MiB"}
    return [*rows, row | _ratio(four, one, most=0.5)]


def run_traffic(settings: Settings) -> list[Row]:
    if _lacks_mpi():
        return []
    path, rows = settings.scratch / "edges.npy", []
    for shape in ("kron", "ring"):
        edges = _save_edges(path, shape, settings.n // 4)
        for problem in _PLAIN:
            runs = {ranks: _launch(ranks, problem, path, 1) for ranks in (0, 1, 2, 4, 8)}
            for ranks in (1, 2, 4, 8):
                require_equal(runs[ranks]["check"], runs[0]["check"], f"{problem} on {ranks} ranks")
                sent = ", ".join(f"{count / 1e6:.1f}" for count in runs[ranks]["sent"])
                row = {"graph": shape, "edges": edges, "problem": problem, "ranks": ranks}
                rows.append(row | {"rounds": runs[ranks]["rounds"], "MB sent by each rank": sent})
    return rows


def _checksum(vertices: Any, labels: Any) -> int:
    """The same however the vertices are shared out, modulo 2^32."""
    return int(((vertices * 2654435761 + 1) * (labels + 1) % 2**32).sum())


def _plain_call(problem: str, path: str, repeats: int) -> Row:
    sources, targets = np.load(path)

    def call() -> Any:
        graph = gpuconn.Graph.from_named_edges(sources, targets)
        return graph.names, _PLAIN[problem](graph).labels

    ((names, labels),), (time,) = in_turn([call], repeats)
    smallest = names[np.unique(labels, return_index=True)[1]]
    return {"ms": time, "check": _checksum(names, smallest[labels]) % 2**32}


def _on_ranks(problem: str, path: str, repeats: int) -> Row | None:
    with Team(None) as team:
        share = np.array(np.array_split(np.load(path, mmap_mode="r"), team.size, axis=1)[team.rank])
        # The peak is to count the share, and not its map.
        Path("/proc/self/clear_refs").write_text("5")

        def solve() -> Labelled:
            ends = {"src": share[0], "dst": share[1]}
            edges = encode_named_edges(ends, print, team.gather_objects)
            return decompose(team, edges, problem == "strong", "cpu", print)

        vertices, labels, *_ = solve()
        facts = {"rounds": team.rounds, "sent": team.gather(team.bytes_sent).tolist()}
        facts["peak MiB"] = int(team.gather(resident_bytes("VmHWM")).max()) / 2**20
        facts["check"] = team.total(_checksum(vertices, labels) % 2**32) % 2**32

        def call() -> None:
            solve()
            team.total(0)

        facts["ms"] = statistics.median(once(call)[1] for _ in range(repeats))
    return facts if team.rank == 0 else None


if __name__ == "__main__":
    measure = _on_ranks if int(sys.argv[3]) else _plain_call
    if (found := measure(sys.argv[1], sys.argv[2], int(sys.argv[4]))) is not None:
        print(json.dumps(found))
