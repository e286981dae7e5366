"""The progress bar, which only a terminal is shown."""

import contextlib
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress


class Bar:
    """It follows an input's files or bytes where their total is known, and otherwise its rows."""

    def __init__(self, display: "Progress", description: str) -> None:
        self._display, self._phase = display, description
        self._task = display.add_task(description, total=None, rows="", input="")
        self._follows_input = False

    def show_phase(self, phase: str, done: int, total: int) -> None:
        self._display.update(self._task, description=phase, completed=done, total=total or None)

    def show_rows(self, phase: str, done: int, total: int) -> None:
        if phase != self._phase:
            self._phase, self._follows_input = phase, False
            self._display.reset(self._task, description=phase, rows="", input="")
        self._display.update(self._task, rows=f"{done:,} rows")
        if not self._follows_input:
            self.show_phase(phase, done, total)

    def show_input(self, done: int, total: int, unit: str) -> None:
        self._follows_input = True
        self._display.update(
            self._task, completed=done, total=total, input=f"{done:,} of {total:,} {unit}"
        )


@contextlib.contextmanager
def progress_bar(description: str) -> Iterator[Bar | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        "{task.description}",
        progress.BarColumn(),
        "{task.fields[input]}",
        "{task.fields[rows]}",
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        yield Bar(display, description)
