"""The package must work where the checkout is not."""

import re
import shutil
import sys
import sysconfig

from support import HAS_CUDA, ROOT, SIMULATOR, run


def test_a_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    built = run(
        *pip,
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "-Ccmake.build-type=None",  # Unoptimised, which is quickest to build.
        "--wheel-dir",
        tmp_path,
        ROOT,
    )
    assert built.returncode == 0, built.stderr
    assert (
        run(
            *pip, "install", "--no-deps", "--target", tmp_path / "site", *tmp_path.glob("*.whl")
        ).returncode
        == 0
    )
    (tmp_path / "edges.txt").write_text("1 2\n2 1\n2 3\n")
    packages = sysconfig.get_path("purelib")
    path = f"{tmp_path / 'site'}:{SIMULATOR}:{packages}"
    for device in ("cpu", "cuda") if HAS_CUDA else ("cpu",):
        # -S leaves out the editable install.
        command = [
            sys.executable,
            "-S",
            "-m",
            "gpuconn",
            "scc",
            "edges.txt",
            "--device",
            device,
            "-o",
            "-",
        ]
        done = run(
            *command,
            env={"PYTHONPATH": path, "LD_LIBRARY_PATH": f"{packages}/nvidia/cu13/lib"},
            cwd=tmp_path,
        )
        assert done.stdout == "vertex,component\n1,0\n2,0\n3,1\n", done.stderr


def test_kernel_files_of_one_name_in_two_folders_are_both_built(tmp_path):
    from scikit_build_core.program_search import best_program, get_cmake_programs

    shutil.copy(ROOT / "CMakeLists.txt", tmp_path)
    shutil.copytree(ROOT / "kernels" / "runtime", tmp_path / "kernels" / "runtime")
    for folder in ("first", "second"):
        (tmp_path / "kernels" / folder).mkdir()
        (tmp_path / "kernels" / folder / "same.cu").write_text(f"__global__ void {folder}() {{}}")
    cmake = best_program(get_cmake_programs(), version=None).path
    done = run(cmake, "-S", tmp_path, "-B", tmp_path / "b", f"-DPython_EXECUTABLE={sys.executable}")
    assert done.returncode == 0, done.stderr
    units = "".join(path.read_text() for path in (tmp_path / "b" / "units").rglob("*.cpp"))
    assert sorted(re.findall(r"REGISTER_KERNEL\((\w+)", units)) == ["first", "second"]
