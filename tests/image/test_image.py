"""Builds the image, and runs the lines of docs/command-line.md in a copy of the clone."""

import json
import re
import shlex
import shutil
import subprocess

import pytest
from support import ROOT

TAG = "localhost/gpuconn-test"
MAX_BYTES = 2 * 10**9


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def works(tool):
    return shutil.which(tool) and not subprocess.run([tool, "info"], capture_output=True).returncode


class Engine:
    """docker or podman."""

    def __init__(self, tool):
        self.tool = tool
        subprocess.run([tool, "build", "-t", TAG, ROOT], check=True)

    def command(self, volume, arguments, user=None, entry=None):
        flags = [*(["--user", user] if user else []), *(["--entrypoint", entry] if entry else [])]
        return [self.tool, "run", "--rm", "-v", volume, *flags, TAG, *arguments]

    def close(self):
        output(self.tool, "rmi", TAG)


class Buildah:
    """It needs no daemon, and takes the base image from its own store."""

    def __init__(self):
        build = ["buildah", "build", "--pull-never", "--isolation", "chroot", "-t", TAG, ROOT]
        subprocess.run(build, check=True)
        self.container = output("buildah", "from", "--pull-never", TAG)
        image = json.loads(output("buildah", "inspect", "--type", "image", TAG))
        self.entry = image["OCIv1"]["config"]["Entrypoint"]

    def command(self, volume, arguments, user=None, entry=None):
        flags = ["--isolation", "chroot", "-v", volume, *(["--user", user] if user else [])]
        start = [entry] if entry else self.entry
        return ["buildah", "run", *flags, self.container, "--", *start, *arguments]

    def close(self):
        output("buildah", "rm", self.container)
        output("buildah", "rmi", TAG)


@pytest.fixture(scope="module")
def engine():
    tool = next(filter(works, ("docker", "podman", "buildah")), None)
    assert tool, "this needs docker, podman or buildah"
    engine = Buildah() if tool == "buildah" else Engine(tool)
    yield engine
    engine.close()


@pytest.fixture
def clone(tmp_path):
    for package in ("gpuconn", "bench"):
        shutil.copytree(ROOT / package, tmp_path / package)
    (tmp_path / "edges.csv").write_text("source,target\na,b\nb,a\nb,c\n")
    header = "%%MatrixMarket matrix coordinate pattern general\n"
    (tmp_path / "my.mtx").write_text(header + "3 3 3\n1 2\n2 1\n2 3\n")
    tmp_path.chmod(0o777)
    return tmp_path


@pytest.fixture
def run(engine, clone):
    def run(*arguments, mode="rw", status=0, **options):
        command = engine.command(f"{clone}:/data:{mode}", arguments, **options)
        done = subprocess.run(command, capture_output=True, text=True, timeout=600)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


def test_the_documented_lines(run, clone):
    """Without --gpus, so that they run on any machine."""
    page = (ROOT / "docs" / "command-line.md").read_text()
    lines = [shlex.split(line, comments=True) for line in re.findall("(?m)^docker run .*", page)]
    report, own_file, command = (words[words.index("gpuconn") + 1 :] for words in lines)
    assert "No GPU was found" in run(*report).stdout
    assert (clone / "bench-results" / "speed.png").exists()
    assert run(*own_file).stderr.split()[0] == "my.mtx"
    run(*command)
    assert (clone / "labels.csv").read_text().split()[1:] == ["a,0", "b,0", "c,1"]


def test_the_check_and_the_path(run):
    assert "cpu" in run("devices", "--check").stdout
    assert "cpu" in run("devices", entry="gpuconn").stdout


def test_the_kernels_compile_with_the_libraries_that_are_left(run):
    run("-P", "-c", "import cupy", entry="python")
    assert "**no**" not in run("bench", "--suite", "occupancy").stdout


def test_its_size(run):
    measured = run("-sbx", "--exclude=/data", "/", entry="du")
    assert int(measured.stdout.split()[0]) < MAX_BYTES


def test_formats_that_need_an_extra(run, clone):
    import pandas as pd

    pd.read_csv(clone / "edges.csv").to_excel(clone / "g.xlsx", index=False)
    (clone / "g.dot").write_text("digraph { a -> b -> a; b -> c }")
    nodes = "".join(f'<node id="{name}"/>' for name in "abc")
    (clone / "g.graphml").write_text(
        f'<graphml><graph edgedefault="directed">{nodes}</graph></graphml>'
    )
    for name in ("g.xlsx", "g.dot", "g.graphml"):
        assert json.loads(run("scc", name, "--json").stdout)["vertices"] == 3


def test_another_user(run, clone):
    done = run("bench", "--suite", "speed", "--shape", "none", "my.mtx", user="1234:1234")
    assert done.stderr.split() == ["my.mtx"]
    run("scc", "edges.csv", "-o", "labels.csv", user="1234:1234")
    assert (clone / "labels.csv").exists()


@pytest.mark.parametrize("arguments", [["bench"], ["scc", "edges.csv", "-o", "labels.csv"]])
def test_a_read_only_folder(run, arguments):
    assert re.search("Read-only|writ", run(*arguments, mode="ro", status=2).stderr)


def test_sigterm_stops_it(engine, clone):
    # The shell becomes the entry point, so the signal goes where `docker stop` sends it.
    wait = "until [ -d bench-results ]; do sleep 0.1; done"
    entry = re.search(r"ENTRYPOINT (.*)", (ROOT / "Dockerfile").read_text())[1]
    script = f"({wait}; kill $$) & exec {shlex.join(json.loads(entry))} bench"
    command = engine.command(f"{clone}:/data", ["-c", script], entry="sh")
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == 143
