"""Writes the ranks' results as a Parquet folder, which appears only when all of it is there."""

import os
import re
import secrets
import shutil
from collections.abc import Sequence

from .._io.writing.output import check_not_input, draft_name
from .._io.writing.table import Columns, write_table
from .exchange import Team


def check_destination(path: str, inputs: Sequence[str]) -> None:
    if path == "-":
        raise ValueError("with --mpi, -o names a folder; the ranks cannot share standard output")
    check_not_input(path, inputs)
    if not os.path.lexists(path):
        return
    if not os.path.isdir(path) or not all(
        re.fullmatch(r"labels-\d+\.parquet", name) for name in os.listdir(path)
    ):
        raise ValueError(
            f"{path}: it exists, and is no earlier result of --mpi; choose another name"
        )
    for name in os.listdir(path):
        check_not_input(os.path.join(path, name), inputs)


def write(team: Team, path: str, columns: Columns) -> None:
    final = os.path.realpath(path)
    draft = draft_name(final, f"{team.gather(secrets.randbits(62))[0]:x}")
    try:
        os.makedirs(draft, exist_ok=True)
        write_table(os.path.join(draft, f"labels-{team.rank:05}.parquet"), columns)
        team.total(0)  # It returns only if every rank has come this far.
        if team.rank == 0:
            if len(os.listdir(draft)) != team.size:
                raise OSError(f"{path}: its folder must be on a file system that all ranks share")
            if os.path.exists(final):
                os.rename(final, draft + ".old")
            os.rename(draft, final)
    finally:
        if team.rank == 0:
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(draft + ".old", ignore_errors=True)
