"""Finds the import cycles of a Python package, without running it.

Usage: python import_cycles.py PACKAGE_FOLDER
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

import gpuconn


def modules_in(package: Path) -> dict[str, Path]:
    names = (
        (path.relative_to(package.parent).with_suffix("").parts, path)
        for path in package.rglob("*.py")
    )
    return {".".join(parts).removesuffix(".__init__"): path for parts, path in names}


def imports_of(module: str, modules: dict[str, Path]) -> Iterator[str]:
    path = modules[module]
    package = module.split(".")[: None if path.name == "__init__.py" else -1]
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else []
            base = ".".join([*above, *filter(None, [node.module])])
            # `from a import b` imports the module a.b if there is one, and otherwise a name of a.
            names = (f"{base}.{alias.name}" for alias in node.names)
            yield from (name if name in modules else base for name in names)


def print_cycles(package: Path) -> None:
    modules = modules_in(package)
    edges = [(a, b) for a in modules for b in imports_of(a, modules) if b in modules and b != a]
    graph = gpuconn.Graph.from_named_edges(
        [a for a, _ in edges], [b for _, b in edges], sorted(modules)
    )
    cycles = gpuconn.find_cycles(graph)
    for cycle in cycles:
        print(" -> ".join(graph.names_of([*cycle, cycle[0]])))
    print(f"modules: {len(modules)}, cycles: {len(cycles)}")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    print_cycles(Path(sys.argv[1]).resolve())
