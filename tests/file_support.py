"""One graph, spelled out by hand in each format."""

import io
import struct

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse as sp

EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (4, 3)]
OFFSETS, TARGETS = [0, 1, 2, 4, 4, 5], [1, 2, 0, 3, 3]


def edges_of(graph):
    """Sorted, by the file's own ids."""
    names = np.arange(graph.num_vertices) if graph.names is None else graph.names
    tails = np.repeat(names, np.diff(graph.indptr))
    return sorted(zip(tails.tolist(), names[graph.indices].tolist(), strict=True))


def saved(save, value):
    file = io.BytesIO()
    save(file, value)
    return file.getvalue()


def _rows(pattern, base):
    return "".join(pattern.format(u + base, v + base) for u, v in EDGES).encode()


_GAP = struct.pack("<6q5i", *OFFSETS, *TARGETS)
_TABLE = pa.table({"weight": [0.5] * 5, "dst": TARGETS, "src": [u for u, _ in EDGES]})

# Each is (contents, the first id, whether it is directed).
FILES = {
    "mtx": (
        b"%%MatrixMarket matrix coordinate real general\n% c\n5 5 5\n" + _rows("{} {} 2.5\n", 1),
        1,
        True,
    ),
    "metis": (b"5 5\n2 3\n1 3\n1 2 4\n3 5\n4\n", 1, False),
    "dimacs": (b"c roads\np sp 5 5\nc arcs\n" + _rows("a {} {} 7\n", 1), 1, True),
    "pace": (b"p tw 5 5\n" + _rows("{} {}\n", 1), 1, False),
    "ligra": (
        "\n".join(map(str, ["AdjacencyGraph", 5, 5, *OFFSETS[:-1], *TARGETS, ""])).encode(),
        0,
        True,
    ),
    "konect": (b"% asym unweighted\n% 5 5 5\n" + _rows("{} {} 1\n", 1), 1, True),
    "snap": (b"# Nodes: 5 Edges: 5\n# FromNodeId\tToNodeId\n" + _rows("{}\t{}\n", 10), 10, True),
    "csv": (b"source,target,kind\n" + _rows('{},{},"x, y"\n', 0), 0, True),
    "ecl": (struct.pack("<13i", 5, 5, *OFFSETS, *TARGETS), 0, True),
    "gap": (struct.pack("<?2q", True, 5, 5) + _GAP + _GAP, 0, True),
    "galois": (struct.pack("<9Q6I", 1, 0, 5, 5, *OFFSETS[1:], *TARGETS, 0), 0, True),
    "gbbs": (struct.pack("<9Q5I", 5, 5, 92, *OFFSETS, *TARGETS), 0, True),
    "npz": (saved(sp.save_npz, sp.csr_array((np.ones(5), TARGETS, OFFSETS), (5, 5))), 0, True),
    "npy": (saved(np.save, np.array(EDGES)), 0, True),
    "parquet": (saved(lambda file, table: pq.write_table(table, file), _TABLE), 0, True),
}
