"""Notes for flags that a command accepts, and that change nothing in this run.

They are no errors, since a program may pass the same flags to every command.
"""

from typing import Any

import click

from .._messages import Note
from .._sources.output import suffix_of

_IGNORE_REPEATS = ("scc", "cc", "articulation-points", "cycles", "order", "reach", "path")


def _reasons(command: str, flags: dict[str, Any]) -> dict[str, str | None]:
    """For each flag, why it has no effect, or None if it has one or was not given."""
    is_given = {name: flags.get(name) is not None for name in ("seed", "sources")}
    method, output = flags.get("method"), flags.get("output")
    is_guarded = (
        output is not None and not flags.get("mpi") and suffix_of(output) in (".csv", ".tsv")
    )
    is_random = command == "scc" and not flags.get("mpi") and method != "tarjan"
    is_about_components = command in _IGNORE_REPEATS or (
        command == "is-connected" and flags.get("connection") != "two-edge"
    )
    return {
        "--sources": "it is for scc --method partition"
        if is_given["sources"] and method != "partition"
        else None,
        "--seed": "this method makes no random choice"
        if is_given["seed"] and not is_random
        else None,
        "--multigraph": "a repeated edge does not change this answer"
        if flags.get("multigraph") and is_about_components
        else None,
        "--no-formula-guard": "it is for -o with CSV or TSV"
        if flags.get("formula_guard") is False and not is_guarded
        else None,
        "--wait-limit": "it is for --mpi" if flags.get("wait_limit") and not flags["mpi"] else None,
        "--pooled": "there is only one --key"
        if flags.get("pooled") and len(flags.get("keys", ())) == 1
        else None,
    }


def idle_flag_notes(flags: dict[str, Any]) -> list[Note]:
    reasons = _reasons(click.get_current_context().info_name or "", flags)
    return [
        Note(flag, "it has no effect, since {}", why, subject=flag)
        for flag, why in reasons.items()
        if why
    ]
