"""Lets several public functions share keywords that a dataclass declares once."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])


def takes(*declarations: type) -> Callable[[Function], Function]:
    """Shows their fields in a function's signature, in the place of its `**options`."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        shared = [
            inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default)
            for declaration in declarations
            for f in dataclasses.fields(declaration)
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + shared)
        return function

    return decorate


def check_keywords(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Refuses what its signature lacks, as Python would."""
    for name in options:
        if name not in inspect.signature(function).parameters:
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")


def picked(declaration: type[T], given: Mapping[str, Any]) -> T:
    """Of those keywords, or flags, that it has fields for."""
    names = (field.name for field in dataclasses.fields(declaration))  # type: ignore[arg-type]
    return declaration(**{name: given[name] for name in names if name in given})
