"""The ids of one call, plain or composite: into what can be numbered, and back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from .._devices import Array, Run, Text
from .._devices.arrays import move
from .._lazy import pa, pc
from .._messages import Note, Notify
from .._primitives import ascending, validate
from .arrow import Values, as_arrow, as_written, is_arrow, text_array
from .cells import Cells, Origin, numbered_cells
from .composite import length_of, pack_parts, unpack_parts
from .processes import Gather, from_this_process
from .rules import ColumnCodec, Declared, Encoded, NeedsTextError
from .spelling import parse_integers

T = TypeVar("T")
Conversion: TypeAlias = Callable[[Encoded], Encoded]

SIDES = ("left", "right")


class IdLayout(NamedTuple):
    """What is known of a call's ids before they are read."""

    parts: list[list[Declared]]  # For each part, the columns that will give it.
    fields: list[str] | None = None  # The names of the parts, if the ids are composite.
    is_bipartite: bool = False  # Then the first part is the side.
    limit: int | None = None  # If ids are positions, they lie below this.
    is_read_once: bool = False  # So ids that turn out to be text cannot be read again.


def no_ids(is_text: bool) -> Encoded:
    return Text(np.zeros(1, np.int64), np.zeros(0, np.uint8)) if is_text else np.zeros(0, np.int64)


def as_words(run: Run, encoded: Encoded) -> Encoded:
    """Integers as int64 on the run's device. Text stays on the host."""
    if isinstance(encoded, Text):
        return encoded
    return validate.as_dtype(run, move(encoded, run.device), np.int64)


class IdCodec:
    def __init__(self, layout: IdLayout, text_parts: set[int], gather: Gather) -> None:
        self.layout, self._gather = layout, gather
        self._parts = [
            ColumnCodec(declared, k, k in text_parts, layout.is_bipartite, layout.limit)
            for k, declared in enumerate(layout.parts)
        ]

    @property
    def is_text(self) -> bool:
        """Whether the ids are encoded as strings of bytes."""
        return self.layout.fields is not None or self._parts[0].is_text

    @property
    def is_unsigned(self) -> bool:
        return not self.is_text and self._parts[0].type.has_huge

    @property
    def notes(self) -> list[Note]:
        return [
            n
            for part in self._parts
            for n in (*part.notes.values(), *part.stand_ins.notes(self._gather))
        ]

    @property
    def is_closed(self) -> bool:
        return self._parts[0].is_closed

    def close(self) -> None:
        """All the ids have been seen, so any others are errors."""
        for part in self._parts:
            part.is_closed = True

    def encode(self, parts: Sequence[Cells]) -> Encoded:
        if len(parts) != len(self._parts):
            raise parts[0].error(0, f"has {len(parts)} parts, and other ids {len(self._parts)}")
        encoded = [codec.encode(cells) for codec, cells in zip(self._parts, parts, strict=True)]
        if self.layout.fields is None:
            return encoded[0]
        return pack_parts(encoded, [part.type.has_huge for part in self._parts])

    def encode_columns(
        self, columns: Sequence[Sequence[Cells]], convert_known: Callable[[Conversion], None]
    ) -> list[Encoded]:
        """If the ids must now be text and cannot be read again, those so far are converted."""
        while True:
            try:
                return list(map(self.encode, columns))
            except NeedsTextError as error:
                if not self.layout.is_read_once:
                    raise
                convert_known(self._switch_to_text(*error.args))

    def _switch_to_text(self, part: int, reason: Note | None) -> Conversion:
        before, fields = list(self._parts), self.layout.fields
        self._parts[part] = codec = ColumnCodec(self.layout.parts[part], part, True, True)
        codec.is_closed, codec.notes = before[part].is_closed, {"text": reason} if reason else {}

        def convert(known: Encoded) -> Encoded:
            if length_of(known) == 0:
                return no_ids(is_text=True)
            parts = [known] if fields is None else unpack_parts(known, [p.is_text for p in before])
            cells = numbered_cells(
                before[part].plain(parts[part]), "", before[part].type.place, Origin.FILE
            )
            parts[part] = codec.encode(cells)
            return (
                parts[0]
                if fields is None
                else pack_parts(parts, [p.type.has_huge for p in self._parts])
            )

        return convert

    def together(self, work: Callable[[], T]) -> T:
        """Runs `work`, which encodes this process's ids, and then agrees with the others."""
        if self._gather is from_this_process:
            return work()
        objection = None
        try:
            result = work()
        except NeedsTextError as error:
            objection = error.args
        found = self._gather((objection, [part.met for part in self._parts]))
        for objection, _ in found:
            if objection is not None:
                raise NeedsTextError(*objection)
        for k, part in enumerate(self._parts):
            part.met = None  # So that every process meets the same types in the same order.
            for met in filter(None, (types[k] for _, types in found)):
                part.meet(met)
        return result

    def parts_of(self, encoded: Text, count: int | None = None) -> list[Encoded]:
        """Of composite ids: all their parts, or the first few."""
        return unpack_parts(encoded, [part.is_text for part in self._parts[:count]])

    def _unpacked(self, encoded: Text) -> zip[tuple[ColumnCodec, Encoded]]:
        return zip(self._parts, self.parts_of(encoded), strict=True)

    def decode_first_part(self, part: Encoded) -> Values:
        return self._parts[0].decode(part)

    def sort_keys(self, run: Run, encoded: Text) -> list[Array]:
        """For each part of composite ids, int64 keys that sort as it does."""
        keys = []
        for codec, part in self._unpacked(encoded):
            if isinstance(part, Text):
                (ranks,), _ = ascending.number_text(run, [part])
                keys.append(ranks.astype(np.int64))
            else:
                keys.append(part ^ np.iinfo(np.int64).min if codec.type.has_huge else part)
        return keys

    def decode(self, encoded: Encoded, stay_on_gpu: bool = False) -> Values:
        """In the ids' own type. Composite ids are a struct."""
        if self.layout.fields is None:
            return self._parts[0].decode(encoded, stay_on_gpu)
        parts = [codec.decode(part) for codec, part in self._unpacked(encoded)]
        return pa.StructArray.from_arrays(parts, self.layout.fields)

    def as_names(self, encoded: Encoded, note: Notify) -> Values:
        """As the vertices of a graph are named: by 64-bit integers, by text, or by a struct."""
        if self.layout.fields is None:
            return self._named(self._parts[0], encoded, note)
        parts = [as_arrow(self._named(*item, note)) for item in self._unpacked(encoded)]
        if self.layout.is_bipartite and len(parts) == 2:
            spelled = (part.cast(pa.large_string()) for part in parts)
            return pc.binary_join_element_wise(*spelled, text_array([":"])[0])
        return pa.StructArray.from_arrays(parts, self.layout.fields)

    def _named(self, codec: ColumnCodec, encoded: Encoded, note: Notify) -> Values:
        values, family = codec.plain(encoded), codec.type.family
        if not is_arrow(values) or family == "text":
            return values
        if family == "UUIDs":
            return as_written(values)
        try:
            spelled = values.cast(pa.large_string())
        except pa.ArrowInvalid:
            spelled = None
        if family == "numbers":
            return self._integers_if_all_fit(spelled)
        if all(self._gather(spelled is not None)):
            return spelled
        note(Note(codec.type.place, "its ids are bytes, and are named in hexadecimal"))
        return as_written(values)

    def _integers_if_all_fit(self, spelled: pa.Array) -> pa.Array | Array:
        values, odd_row, _ = parse_integers(spelled)
        own = (odd_row is not None, values.dtype == np.uint64, bool((values < 0).any()))
        is_odd, has_huge, has_negative = np.any(self._gather(own), axis=0)
        if is_odd or (has_huge and has_negative):
            return spelled
        return values.view(np.uint64) if has_huge else values


def read_with_codec(
    layout: IdLayout, read: Callable[[IdCodec], T], note: Notify, gather: Gather = from_this_process
) -> T:
    """Runs `read`. If ids that seemed to be numbers turn out to be text, it runs again."""
    text_parts: set[int] = set()
    while True:
        codec = IdCodec(layout, text_parts, gather)
        try:
            result = read(codec)
        except NeedsTextError as error:
            part, reason = error.args
            text_parts.add(part)
            if reason is not None:
                note(reason)
        else:
            for text in codec.notes:
                note(text)
            return result
