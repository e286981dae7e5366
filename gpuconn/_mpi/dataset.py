"""Writes the ranks' results as a Parquet folder, which appears only when all of it is there."""

import contextlib
import os
import re
import secrets
import shutil
from collections.abc import Sequence

from .._formats.writers.table import Columns, Output, write_table
from .._messages import ignore_note
from .._sources.output import check_not_input, draft_name
from .team import Team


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


class Draft:
    """The hidden folder that becomes `path`. Every rank makes it, and any may `discard` it."""

    def __init__(self, team: Team, path: str) -> None:
        self._team, self._path, self._final = team, path, os.path.realpath(path)
        self._folder = draft_name(self._final, f"{team.gather(secrets.randbits(62))[0]:x}")

    def discard(self) -> None:
        """It is renamed first, so that rank 0 cannot publish what is half removed."""
        with contextlib.suppress(OSError):
            os.rename(self._folder, gone := f"{self._folder}.{self._team.rank}")
            shutil.rmtree(gone, ignore_errors=True)

    def publish(self, columns: Columns) -> None:
        team, folder, earlier = self._team, self._folder, self._folder + ".old"
        try:
            os.makedirs(folder, exist_ok=True)
            team.total(0)  # It returns only if every rank has come this far.
            part = os.path.join(folder, f"labels-{team.rank:05}.parquet")
            try:
                write_table(Output(part, ignore_note), columns)
            except Exception as error:  # Discarding the folder first would trip the others up.
                team.share_fault(error)
            team.total(0)
            if team.rank == 0:
                if len(os.listdir(folder)) != team.size:
                    raise OSError(f"{self._path}: it must be on a file system that all ranks share")
                if os.path.exists(self._final):
                    os.rename(self._final, earlier)
                os.rename(folder, self._final)
                shutil.rmtree(earlier, ignore_errors=True)
        except BaseException:
            self.discard()
            if team.rank == 0 and os.path.exists(earlier) and not os.path.exists(self._final):
                os.rename(earlier, self._final)
            raise
