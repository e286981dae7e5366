"""How errors and notes about a user's data are worded."""

import ast
import re
import string
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import FrameType, ModuleType
from typing import Any, NamedTuple, TypeAlias

# What follows a colon is a port or else a password, which may hold a slash or a question mark.
_CREDENTIALS = re.compile(r"://(?:[^\s/:@\[]*+:(?!\d*+(?:[/?]|$))(?:(?!://)\S)*@|[^\s/?]*@)")
_QUERY = re.compile(r"(://[^\s?]*+)\?(?:(?!['\"]?[:,;)]?(?:\s|$))\S)*+")


class Option(NamedTuple):
    """One that a message names, by its keyword in Python, and perhaps a value for it."""

    name: str
    value: object = None


OptionWording: TypeAlias = Callable[[Option], str]


def as_keyword(option: Option) -> str:
    return f"{option.name}={'' if option.value is None else repr(option.value)}"


class Phrase:
    """Text that may name options, which Python and the command line each word in their own way.

    In the template, `{header=}` or `{header=False}` is an option, and any other field takes the
    next fact. A user's text is only ever a fact, so it is never searched or changed.
    """

    def __init__(self, template: str, *facts: object) -> None:
        self.template, self.facts = template, facts

    def worded(self, wording: OptionWording) -> str:
        pieces, facts = [], iter(self.facts)
        for text, field, form, conversion in string.Formatter().parse(self.template):
            pieces.append(text)
            if field is None:
                continue
            name, _, value = field.partition("=")
            fact = Option(name, ast.literal_eval(value or "None")) if name else next(facts)
            if isinstance(fact, Option):
                pieces.append(wording(fact))
            elif isinstance(fact, Phrase):
                pieces.append(fact.worded(wording))
            else:
                pieces.append(format(repr(fact) if conversion == "r" else fact, form or ""))
        return "".join(pieces)


Words: TypeAlias = str | Phrase  # A string stands as it is.


def joined(separator: str, parts: Sequence[Words]) -> Phrase:
    return Phrase(separator.join("{}" for _ in parts), *parts)


def _placed(place: str, line: int | None, words: Words) -> Phrase:
    if line is None:
        return Phrase("{}: {}", place, words)
    return Phrase("{}, line {}: {}", place, line, words)


class OptionError(ValueError):
    """An error whose message may name options."""

    def __init__(self, phrase: Phrase) -> None:
        super().__init__(phrase.worded(as_keyword))
        self._phrase = phrase

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_error, (type(self), self._phrase)


def _unpickled_error(kind: type[OptionError], phrase: Phrase) -> OptionError:
    error = kind.__new__(kind)
    OptionError.__init__(error, phrase)
    return error


def words_of_error(error: BaseException) -> Words:
    return error._phrase if isinstance(error, OptionError) else str(error)


class InputError(OptionError):
    """A fault in a file or a table. The message begins with its name, and the line if it has one.

    Examples
    --------
    >>> try:
    ...     gpuconn.cluster_pairs({"a": [1], "b": [2]}, "c", "b")
    ... except gpuconn.InputError as error:
    ...     print(error)
    pairs: there is no column 'c': the columns are 'a', 'b'
    """

    def __init__(self, name: str, cause: Words, line: int | None = None) -> None:
        super().__init__(_placed(name, line, cause))


class InputWarning(UserWarning):
    """Something that had to be assumed about an input. The message says what changes it.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     _ = gpuconn.cluster_pairs({"a": [1], "b": [2], "score": [0.5]}, "a", "b")
    >>> caught[0].category is gpuconn.InputWarning
    True
    """


InputError.__module__ = InputWarning.__module__ = "gpuconn"


class Note:
    """What was assumed at some place, and what the user can do about it.

    `kind` is a template for the `facts`, and so is a `remedy` that is a string. Notes of one kind
    are said once, unless they differ in their `subject`.
    """

    def __init__(
        self,
        place: str,
        kind: str,
        *facts: object,
        remedy: Words | None = None,
        line: int | None = None,
        subject: str | None = None,
    ) -> None:
        self.place, self.line = place, line
        self.kind, self.facts, self.subject = kind, facts, subject
        self.remedy = Phrase(remedy) if isinstance(remedy, str) else remedy

    def worded(self, wording: OptionWording) -> str:
        said = Phrase(self.kind, *self.facts)
        said = said if self.remedy is None else joined("; ", [said, self.remedy])
        return (_placed(self.place, self.line, said) if self.place else said).worded(wording)


Notify: TypeAlias = Callable[[Note], None]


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


def ignore_note(note: Note) -> None:
    """For a trial, whose notes the real reading gives again."""


def word_notes(notes: Iterable[Note], wording: OptionWording) -> list[str]:
    """The first of each kind, since a thousand parts of a table may each give the same one."""
    kinds: dict[tuple[str, str | None], dict[str, Note]] = {}
    for note in notes:
        kinds.setdefault((note.kind, note.subject), {}).setdefault(note.place, note)
    return [
        first.worded(wording)
        + (f" (and likewise in {len(rest):,} more of the files)" if rest else "")
        for first, *rest in (files.values() for files in kinds.values())
    ]


def _level_of_users_code() -> int:
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("gpuconn", "contextlib"):
        frame, level = frame.f_back, level + 1
    return level


@contextmanager
def notes_as_warnings() -> Iterator[Notify]:
    """For a public function. If it succeeds, its caller gets each note as an InputWarning."""
    notes: list[Note] = []
    yield notes.append
    for text in word_notes(notes, as_keyword):
        warnings.warn(text, InputWarning, stacklevel=_level_of_users_code())


@contextmanager
def errors_naming(name: str) -> Iterator[None]:
    """Puts a file's name before an error from the checks on its arrays."""
    try:
        yield
    except InputError:
        raise
    except OptionError as error:
        raise InputError(name, words_of_error(error)) from error
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(name, str(error).removeprefix(f"{name}: ")) from error


def import_extra(name: str, module: str, extra: str) -> ModuleType:
    """A library that reading the input `name` needs."""
    try:
        return import_module(module)
    except ImportError as error:
        if not isinstance(error, ModuleNotFoundError):  # Such as a system library that is missing.
            raise ImportError(
                f"{name}: reading it needs {module}, which fails to load: {error}"
            ) from error
        needs = f"reading it needs {module.partition('.')[0]}; install gpuconn's {extra} extra"
        raise ImportError(f"{name}: {needs}: pip install 'gpuconn[{extra}]'") from error
