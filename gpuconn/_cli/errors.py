"""What the command line says on standard error: one line to a note or an error."""

import shlex
import signal
import sys
from collections.abc import Iterable

from .._messages import Note, Option, Phrase, hide_secrets, word_notes, words_of_error

ERROR_STATUS = 2
EXPECTED_ERRORS = (ValueError, TypeError, OSError, RuntimeError, MemoryError, ImportError)


def ending_signals() -> list[signal.Signals]:
    """What terminals and schedulers end a job with, unless it is ignored, as under nohup."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU")
    return [s for name in names if signal.getsignal(s := signal.Signals[name]) != signal.SIG_IGN]


def as_flag(option: Option) -> str:
    name = option.name.replace("_", "-")
    if option.value is False:
        return "--undirected" if name == "directed" else f"--no-{name}"
    if option.value is None or option.value is True:
        return f"--{name}"
    return f"--{name} {shlex.quote(str(option.value))}"


def describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError) and "memory" not in str(error):
        return f"out of memory: {str(error) or 'an allocation failed'}"
    return Phrase("{}", words_of_error(error)).worded(as_flag)


def printable(text: str) -> str:
    """Control characters are spelled out, so that a file's text cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(message: str) -> None:
    print(f"gpuconn: {printable(hide_secrets(' '.join(message.splitlines())))}", file=sys.stderr)


def say_notes(notes: Iterable[Note]) -> None:
    for text in word_notes(notes, as_flag):
        say(f"note: {text}")


def note(one: Note) -> None:
    say_notes([one])
