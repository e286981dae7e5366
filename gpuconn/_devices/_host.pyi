from collections.abc import Callable
from typing import Any

def launch(name: str, threads: int, slots: list[Any], /) -> None: ...
def time_teams(function: Callable[[], object], /) -> list[tuple[int, int, int]]: ...
def addresses(
    kernel: str,
    parameters: tuple[Any, ...],
    arguments: tuple[Any, ...],
    array_type: type[Any],
    device: int,
) -> list[Any]: ...
def flatten(
    kernel: str, parameters: tuple[Any, ...], arguments: tuple[Any, ...], array_type: type[Any]
) -> list[Any]: ...
