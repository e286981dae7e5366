"""What a release has offered must keep working. Add to public_surface.txt; never take from it."""

import doctest
import inspect
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, python

import gpuconn
from gpuconn._cli import cli

PINNED = Path(__file__).with_name("public_surface.txt")


def public_objects():
    for module in (gpuconn, gpuconn.csgraph, gpuconn.mpi):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                for member in sorted({*vars(value), *getattr(value, "__dataclass_fields__", ())}):
                    if not member.startswith("_"):
                        yield f"{module.__name__}.{name}.{member}", getattr(value, member, None)


def surface():
    for name, value in public_objects():
        if inspect.isfunction(value) or inspect.ismethod(value) or value is gpuconn.DisjointSets:
            bare = [
                p.replace(annotation=p.empty) for p in inspect.signature(value).parameters.values()
            ]
            name += str(inspect.Signature(bare))
        yield name
    for name, command in cli.commands.items():
        yield " ".join(
            ["gpuconn", name, *(flag for p in command.params for flag in p.opts + p.secondary_opts)]
        )


def test_names_signatures_and_flags_are_pinned():
    assert list(surface()) == PINNED.read_text().splitlines()


CALLABLES = {name: value for name, value in public_objects() if callable(value)}


@pytest.mark.parametrize("name", CALLABLES)
def test_each_docstring_has_an_example_that_runs(name, monkeypatch):
    text = inspect.getdoc(CALLABLES[name])
    if ".mpi." in name:  # MPI must not be started in a process that goes on to run mpiexec.
        code = f"import doctest, gpuconn; doctest.run_docstring_examples({name}, vars())"
        assert (">>>" in text, python(code)) == (True, "")
        return
    monkeypatch.chdir(ROOT)
    test = doctest.DocTestParser().get_doctest(text, {"gpuconn": gpuconn, "np": np}, name, None, 0)
    results = doctest.DocTestRunner().run(test)
    assert results.attempted > 0
    assert results.failed == 0


def test_the_reference_covers_every_name():
    reference = (ROOT / "docs" / "api.md").read_text()
    assert [name for name, _ in public_objects() if name.rpartition(".")[2] not in reference] == []
    assert Path(gpuconn.__file__).with_name("py.typed").exists()


@pytest.mark.parametrize(
    "page", ["README.md", "docs/api.md", "docs/clustering.md", "docs/migrating.md"]
)
def test_the_docs_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text().replace("```", "\n")
    results = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, None, 0)
    )
    assert results.attempted > 0
    assert results.failed == 0


def test_heavy_libraries_load_only_when_needed():
    code = """if True:
        import sys, gpuconn
        gpuconn.connected_components(gpuconn.Graph.from_edges([0], [1]))
        print({"scipy", "pyarrow", "cupy", "click", "rich", "mpi4py"} & set(sys.modules))"""
    assert python(code) == "set()\n"
