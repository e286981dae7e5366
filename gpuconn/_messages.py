"""How errors and notes about a user's data are worded."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import TypeAlias

Note: TypeAlias = Callable[[str], None]  # Tells the user what was assumed.

# What follows a colon is a port or else a password, which may hold a slash or a question mark.
_CREDENTIALS = re.compile(r"://(?:[^\s/:@\[]*+:(?!\d*+(?:[/?]|$))(?:(?!://)\S)*@|[^\s/?]*@)")
_QUERY = re.compile(r"(://[^\s?]*+)\?(?:(?!['\"]?[:,;)]?(?:\s|$))\S)*+")


class InputError(ValueError):
    """A fault in a file or a table, with its name and the place in front."""

    def __init__(self, name: str, cause: str, line: int | None = None) -> None:
        super().__init__(f"{name}: {cause}" if line is None else f"{name}, line {line}: {cause}")

    def __reduce__(self) -> tuple[type[ValueError], tuple[object, ...]]:
        return ValueError, self.args


def quote_for_message(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def list_for_message(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quote_for_message, names[:most])) + more


def hide_secrets(text: str) -> str:
    """Without the user, the password and the query of any URL in it."""
    if "://" not in text:
        return text
    return _QUERY.sub(r"\1", _CREDENTIALS.sub("://", text))


def ignore_note(note: str) -> None:
    """For a trial, whose notes the real reading gives again."""


def distinct_notes(notes: Iterable[str]) -> list[str]:
    """The first of each kind, since a thousand parts of a table may each give the same one."""
    kinds: dict[str, dict[str, str]] = {}
    for note in notes:
        place, _, text = note.partition(": ")
        files = kinds.setdefault(re.sub(r"""'.*'|".*"|\d+""", "", text), {})
        files.setdefault(re.sub(r", line \d+$", "", place), note)
    return [
        first + (f" (and likewise in {len(rest):,} more of the files)" if rest else "")
        for first, *rest in (files.values() for files in kinds.values())
    ]


@contextmanager
def notes_as_warnings() -> Iterator[Note]:
    """For a public function. If it succeeds, its caller gets each note as a UserWarning."""
    notes: list[str] = []
    yield notes.append
    for note in distinct_notes(notes):
        warnings.warn(note, stacklevel=4)


@contextmanager
def errors_naming(name: str) -> Iterator[None]:
    """Puts a file's name before an error from the checks on its arrays."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(name, str(error).removeprefix(f"{name}: ")) from error


def import_extra(name: str, module: str, extra: str) -> ModuleType:
    """A library that reading the input `name` needs."""
    try:
        return import_module(module)
    except ImportError as error:
        needs = f"reading it needs {module.partition('.')[0]}; install gpuconn's {extra} extra"
        raise ImportError(f"{name}: {needs}: pip install 'gpuconn[{extra}]'") from error
