"""Tells a table of edges from the formats that have no mark, and look like one."""

from ..._messages import Note, Phrase
from ..._sources.local import companion
from ..options import Reading
from ..text.blocks import Text, start_of_text, whole_text
from .matrices import DESCRIPTIONS, guess_layout
from .metis import is_metis


def _is_irregular_sif(text: Text) -> bool:
    """A row of SIF may have any number of targets, and so is a triple only by chance."""
    data = bytes(whole_text(text).data)
    delimiter = b"\t" if b"\t" in data else None
    return any(len(line.split(delimiter)) != 3 for line in data.splitlines() if line.strip())


def guess_format(text: Text, reading: Reading) -> str:
    source = start_of_text(text)
    if source.suffix == ".e" and companion(source.name, ".v") is not None:
        return "graphalytics"
    if is_metis(text, reading.note):
        return "metis"
    if source.suffix == ".adjlist":
        return "adjlist"
    if source.suffix == ".sif" and _is_irregular_sif(text):
        return "sif"
    if kind := guess_layout(text, reading):
        hint = Phrase("{format='edgelist'} takes each row as an edge")
        reading.note(Note(source.name, "read as {}", DESCRIPTIONS[kind], remedy=hint))
    return kind or "edgelist"
