"""Names the formats that are not read, each with a way to convert it."""

import re

from .local import companion
from .source import Source

_AS_CSV = "save its edges as CSV"
_BY_PANDAS = "convert it with pandas: {}(FILE).to_parquet('edges.parquet')"
_BY_NETWORKX = "convert it with NetworkX: write_graphml({}(FILE), 'graph.graphml')"
_BY_SCIPY = "convert it with SciPy: sparse.save_npz('graph.npz', io.{})"
_UNPACK = "unpack it first"
_FETCH = "download the file itself"

# By a pattern for the start of the file.
_BINARY = {
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", _BY_SCIPY.format("loadmat(FILE)[NAME]")),
    rb"\x89HDF\r\n": ("HDF5", "save its arrays with h5py and numpy.save"),
    rb"ARROW1\0\0|FEA1\0": ("Arrow or Feather", _BY_PANDAS.format("read_feather")),
    rb"ORC[\0-\x11]": ("ORC", _BY_PANDAS.format("read_orc")),
    rb"Obj\x01": ("Avro", "convert it to Parquet with Polars or DuckDB"),
    rb"SQLite format 3\0": ("an SQLite database", "export a query with sqlite3 -csv -header"),
    rb".{8}DUCK\0?.\0\0": ("a DuckDB database", "export a query with COPY ... TO 'edges.parquet'"),
    rb"\x80[\x02\x03][c(\]}]|\x80[\x04\x05]\x95": (
        "a Python pickle, which is never loaded",
        _AS_CSV,
    ),
    rb"(RD[AX]\d\n)?X\n\0\0\0[\x02\x03]\0": ("R data", "save its edges with write.csv"),
    rb"\xe2\x9b\xbe gt": ("graph-tool's format", "save it from graph-tool as GraphML"),
    rb"\xd0\xcf\x11\xe0": ("an old or encrypted Office file", "save it as .xlsx or CSV"),
    rb"7z\xbc\xaf\x27\x1c": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a RAR archive", _UNPACK),
    rb"\x04\x22\x4d\x18": ("compressed with LZ4", _UNPACK),
    rb"%PDF-\d": ("a PDF document", _AS_CSV),
}
# The lines that cargo, npm, pipdeptree, Maven and Gradle draw in front of a child.
_BRANCH = "(?:\\[INFO\\] )?(?:[ |]|\u2502)*(?:(?:\u251c|\u2514)\u2500|[+`|\\\\]-{1,3} )".encode()
_TEXT = {
    rb"(?:[^\n]*\n){1,30}?" + _BRANCH + rb"[^\n]*\w": (
        "a tree that is drawn in text",
        "have the tool write DOT, or a row for each edge",
    ),
    rb"\s*(<\?xml[^>]*>\s*)?(?i:<!doctype html|<html[\s>])": ("a web page", _FETCH),
    rb"version https://git-lfs": ("a Git LFS pointer", "run git lfs pull"),
    rb"\s*<\?xml\s": ("XML, but neither GraphML nor GEXF", "export it as GraphML"),
    rb"(#[^\n]*\n)*+LEDA\.GRAPH": ("LEDA", _BY_NETWORKX.format("read_leda")),
    rb">>(graph|sparse|digraph)6<<": ("graph6", _BY_NETWORKX.format("read_graph6")),
    rb"\s*(?i:dl[\s,]+n[rm]?\s*=)": ("UCINET DL", "export it from Gephi as GraphML"),
    rb"\s*nodedef>": ("GDF", "export it from Gephi as GraphML"),
    rb'\s*\(tlp\s+"': ("Tulip", "export it from Tulip as GML"),
    rb"\s*@(prefix|base)\s+\S*\s*<": ("RDF Turtle", "convert it to N-Triples with rapper"),
    rb"[^\n]*\n[ \d]+\r?\n(?i:[rcip][usrhz][ae]) +\d+ +\d+ +\d+[ \d]*\r?\n *\(": (
        "Harwell-Boeing",
        _BY_SCIPY.format("hb_read(FILE)"),
    ),
}
_BY_SUFFIX = {
    ".g6": ("graph6", _BY_NETWORKX.format("read_graph6")),
    ".s6": ("sparse6", _BY_NETWORKX.format("read_sparse6")),
    ".lgl": ("LGL", "convert it with igraph: Graph.Read_Lgl(FILE).write_ncol('edges.txt')"),
    ".tgf": ("Trivial Graph Format", "keep only the lines below its #"),
}
OFFICE = ("an office document", "save it as .xlsx or CSV")
_BVGRAPH = ("WebGraph's BVGraph", "write it as an edge list with ArcListASCIIGraph")


def refusal(source: Source, what: str, way: str) -> ValueError:
    return source.error(f"it seems to be {what}, and gpuconn does not read that; {way}")


def _check(source: Source, patterns: dict[bytes, tuple[str, str]]) -> None:
    head = source.head
    for pattern, found in patterns.items():
        if re.match(pattern, head, re.DOTALL):
            raise refusal(source, *found)


def check_binary(source: Source) -> None:
    _check(source, _BINARY)
    if source.suffix == ".graph" and (path := companion(source.name, ".properties")):
        with open(path, "rb") as file:
            if b"BVGraph" in file.read(1 << 16):
                raise refusal(source, *_BVGRAPH)


def check_text(source: Source) -> None:
    _check(source, _TEXT)
    if source.suffix in _BY_SUFFIX:
        raise refusal(source, *_BY_SUFFIX[source.suffix])
