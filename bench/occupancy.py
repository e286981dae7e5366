"""Each kernel's occupancy, calculated from the registers and shared memory of its real cubin.

This needs NVRTC, but no GPU. Nothing here is a time.
"""

import importlib.util
import re
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from gpuconn._devices.compiler import BLOCK_THREADS, compile_with_nvrtc, source_of
from gpuconn._devices.signatures import KERNEL_DIR, kernel
from gpuconn._devices.threads import thread_count
from gpuconn._primitives.bitmaps import MAX_SUMMARY_BITS

from .report import Row, Settings, target


class Multiprocessor(NamedTuple):
    threads: int
    shared_bytes: int
    reserved_bytes: int  # Of shared memory, by the driver, for each block.


class Usage(NamedTuple):
    registers: int
    shared_bytes: int
    spilled_bytes: int  # With any stack frame.


MULTIPROCESSORS = {
    75: Multiprocessor(1024, 64 << 10, 0),
    80: Multiprocessor(2048, 164 << 10, 1024),
    89: Multiprocessor(1536, 100 << 10, 1024),
    90: Multiprocessor(2048, 228 << 10, 1024),
    120: Multiprocessor(1536, 100 << 10, 1024),
}
LEAST_PERCENT = 75
_REGISTERS = 65_536
_REGISTER_GRAIN = 8  # For each thread.
_SHARED_GRAIN = 256


def _rounded_up(count: int, grain: int) -> int:
    return count + -count % grain


def usage_of(file: str, architecture: int) -> dict[str, Usage]:
    """For each kernel of a file, with the largest summary that it may stage."""
    options = ("--ptxas-options=-v", "--no-cache")  # NVRTC's own cache would leave out the log.
    _, log = compile_with_nvrtc(source_of((file,)), f"sm_{architecture}", *options)
    usages = {}
    for report in log.split("Compiling entry function '")[1:]:
        name = report.partition("'")[0]
        (registers,) = re.findall(r"Used (\d+) registers", report)
        shared = sum(map(int, re.findall(r"(\d+) bytes smem", report)))
        if any(parameter.is_staged for parameter in kernel(name).parameters):
            shared += MAX_SUMMARY_BITS // 8
        spilled = sum(map(int, re.findall(r"(\d+) bytes (?:stack frame|spill stores)", report)))
        usages[name] = Usage(int(registers), shared, spilled)
    return usages


def percent_occupied(usage: Usage, architecture: int) -> int:
    threads, shared_bytes, reserved_bytes = MULTIPROCESSORS[architecture]
    blocks = min(
        threads // BLOCK_THREADS,
        _REGISTERS // (BLOCK_THREADS * _rounded_up(usage.registers, _REGISTER_GRAIN)),
        shared_bytes // _rounded_up(max(usage.shared_bytes + reserved_bytes, 1), _SHARED_GRAIN),
    )
    return 100 * blocks * BLOCK_THREADS // threads


def _rows_of(file: str) -> list[Row]:
    usages = {architecture: usage_of(file, architecture) for architecture in MULTIPROCESSORS}
    rows = []
    for name in sorted(usages[80]):
        row: Row = {"kernel": name}
        percents = {arch: percent_occupied(found[name], arch) for arch, found in usages.items()}
        for architecture, percent in percents.items():
            row[f"sm_{architecture}"] = f"{percent}% ({usages[architecture][name].registers})"
        row["spilled bytes"] = sum(found[name].spilled_bytes for found in usages.values())
        row |= target(min(percents.values()), LEAST_PERCENT)
        rows.append(row | {"met": row["met"] and row["spilled bytes"] == 0})
    return rows


def run(settings: Settings) -> list[Row]:
    """Each cell has the occupancy, and in brackets the registers of a thread."""
    if importlib.util.find_spec("cuda") is None:
        print("skipped, since it needs the cuda12 or cuda13 extra")
        return []
    files = sorted(path.relative_to(KERNEL_DIR).as_posix() for path in KERNEL_DIR.rglob("*.cu"))
    with ThreadPoolExecutor(thread_count()) as pool:
        return [row for rows in pool.map(_rows_of, files) for row in rows]
