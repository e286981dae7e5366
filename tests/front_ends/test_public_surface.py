"""What a release has offered must keep working. Add to public_surface.txt; never take from it."""

import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from support import HAS_CUDA, ROOT, python

import gpuconn
from gpuconn._cli import cli

PINNED = Path(__file__).with_name("public_surface.txt")


def public_objects():
    for module in (gpuconn, gpuconn.csgraph, gpuconn.mpi, gpuconn.spark):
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


@pytest.mark.parametrize("name", [name for name in CALLABLES if ".spark." not in name])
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
    """A name must begin a span of code, and a member must do so where its class is described."""
    reference = (ROOT / "docs" / "api.md").read_text()
    passages = [
        part
        for block in re.split(r"\n\n", reference)
        for part in (block.splitlines() if "| Class |" in block else [block])
    ]

    def is_described(name):
        *owners, last = name.removeprefix("gpuconn.").split(".")
        qualified = ".".join([*owners, last])
        if re.search(rf"`(gpuconn\.)?{re.escape(qualified)}[`(]", reference):
            return True
        about_owner = (
            part for part in passages if owners and re.search(rf"`{owners[-1]}[`(]", part)
        )
        return any(re.search(rf"`{last}[`(]", part) for part in about_owner)

    assert [name for name, _ in public_objects() if not is_described(name)] == []
    assert not is_described("gpuconn.Stats.labels")
    assert Path(gpuconn.__file__).with_name("py.typed").exists()


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/api.md",
        "docs/clustering.md",
        "docs/migrating.md",
        "docs/tables.md",
        "docs/dependencies.md",
        "docs/outages.md",
    ],
)
def test_the_docs_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text().replace("```", "\n")
    text = text if HAS_CUDA else text.replace("cupy", "numpy")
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


@pytest.mark.parametrize(
    "arguments",
    [
        "cc pairs.csv -o out.csv",
        "bridges pairs.csv -o out.parquet",
        "cluster pairs.csv --score p --threshold 0.5 -o out.csv",
        "cluster pairs.csv --key id_l --key p --id id_r -o out.parquet",
    ],
)
@pytest.mark.parametrize(
    "rows", ["a,b,0.9\nb,=c,NA\n", "1,2,5.0\n2,3,\n"], ids=["names", "integers"]
)
def test_a_small_csv_does_not_import_pandas(arguments, rows, tmp_path):
    (tmp_path / "pairs.csv").write_text(f"id_l,id_r,p\n{rows}")
    code = f"""if True:
        import sys
        from gpuconn import _cli
        sys.argv[1:] = {arguments.split()}
        print(_cli._run(), "pandas" in sys.modules)"""
    assert python(code, cwd=tmp_path).endswith("0 False\n")


def test_the_documented_command_prints_what_it_shows(command):
    found = re.search(
        r"\$ gpuconn (\w+) (\S+) \| tail -n 1\n(.*\n)",
        (ROOT / "docs" / "dependencies.md").read_text(),
    )
    assert command(found[1], ROOT / found[2]).stdout.endswith(found[3])


def test_every_link_in_the_docs_leads_somewhere():
    def anchors(page):
        titles = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for path, anchor in re.findall(r"\]\((?!https)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / (path or page.name)
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors(target), (page.name, anchor)
