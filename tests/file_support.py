"""One graph, spelled out by hand in each format."""

import io
import json
import struct
import tarfile
import zipfile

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


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(lambda file, _: book.save(file), None)


def as_parquet(**columns):
    return saved(lambda file, table: pq.write_table(table, file), pa.table(columns))


def _each(pattern, base=0):
    return "".join(pattern.format(v + base) for v in range(5)).encode()


def _rows(pattern, base):
    return "".join(pattern.format(u + base, v + base) for u, v in EDGES).encode()


_GAP = struct.pack("<6q5i", *OFFSETS, *TARGETS)
_NODE_LINK = {"directed": True, "nodes": [{"id": v} for v in range(5)]}
_NODE_LINK["links"] = [{"source": u, "target": v} for u, v in EDGES]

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
    "parquet": (as_parquet(weight=[0.5] * 5, dst=TARGETS, src=[u for u, _ in EDGES]), 0, True),
    "jsonl": (_rows('{{"to": {1}, "from": {0}, "tags": [1, "x"]}}\n', 0), 0, True),
    "records": (json.dumps([{"src": u, "dst": v} for u, v in EDGES]).encode(), 0, True),
    "node-link": (json.dumps(_NODE_LINK).encode(), 0, True),
    "xlsx": (
        workbook(roads=[["Roads"], [], [None, "from", "to"], *([None, *e] for e in EDGES)]),
        0,
        True,
    ),
    "zip": (zipped({"README.txt": b"Hello", "g/edges.txt": _rows("{} {}\n", 0)}), 0, True),
    "tar": (tarred({"edges.txt": _rows("{} {}\n", 0)}), 0, True),
    "matrix": (b"0 1 0 0 0\n0 0 2.5 0 0\n1 0 0 1 0\n0 0 0 0 0\n0 0 0 1 0\n", 0, True),
    "two-rows": (b"0,1,2,2,4\n1,2,0,3,3\n", 0, True),
    "graphml": (
        b'<graphml><graph edgedefault="directed">\n'
        + _each('<node id="{}"><data key="k"><node id="x"/></data></node>\n')
        + _rows('<edge source="{}" target="{}"/>\n', 0)
        + b"</graph></graphml>",
        0,
        True,
    ),
    "gexf": (
        b'<?xml version="1.0"?>\n<gexf xmlns="http://gexf.net/1.3"><graph><nodes>'
        + _each('<node id="{}"/>')
        + b"</nodes><edges>"
        + _rows('<edge source="{}" target="{}"/>', 0)
        + b"</edges></graph></gexf>",
        0,
        False,
    ),
    "gml": (
        b'Creator "tests"\ngraph [\n directed 1\n'
        + _each(" node [ id {} ]\n")
        + _rows(" edge [ source {} target {} ]\n", 0)
        + b"]",
        0,
        True,
    ),
    "pajek": (b"*Vertices 5\n*Arcs\n" + _rows("{} {} 1\n", 1), 1, True),
    "gfa": (b"H\tVN:Z:1.0\n" + _each("S\t{}\t*\n") + _rows("L\t{}\t+\t{}\t-\t0M\n", 0), 0, False),
}
