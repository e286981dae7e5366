"""Carries items to the ranks that own them, and reads and updates arrays that the ranks split."""

from typing import Any

import numpy as np

from .._devices import CPU, Run, Text
from .._primitives.ascending import number_names
from .._primitives.numbering import take
from .team import Team, Vector, bounds


def owners(ids: Vector, size: int) -> Vector:
    """The rank that owns each int64 id, by a hash."""
    mixed = ids.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed >>= np.uint64(32)
    mixed *= np.uint64(size)
    mixed >>= np.uint64(32)
    return mixed.astype(np.min_scalar_type(size))


def _in_order(values: Any, order: Any) -> Any:
    if not isinstance(values, Text):
        return values[order]
    return (
        values
        if isinstance(order, slice)
        else take(Run(CPU), values, order.astype(np.int32, copy=False))
    )


class Route:
    """Carries a value for each item to that item's rank, and answers back, any number of times."""

    def __init__(self, team: Team, ranks: Vector) -> None:
        self._team = team
        is_sorted = bool((ranks[1:] >= ranks[:-1]).all())
        self._order: Any = slice(None) if is_sorted else np.argsort(ranks, kind="stable")
        firsts = np.searchsorted(ranks[self._order], np.arange(team.size, dtype=ranks.dtype))
        self._counts = np.diff(firsts, append=ranks.size)
        self.arriving = self._counts  # Known once something has been sent.

    def send(self, values: Any) -> Any:
        """An array, or Text."""
        received, self.arriving = self._carry(_in_order(values, self._order), self._counts)
        return received

    def reply(self, answers: Any) -> Any:
        received = self._carry(answers, self.arriving)[0]
        if not isinstance(received, Text):
            return self._unsorted(received)
        return _in_order(received, self._unsorted(np.arange(self._counts.sum(), dtype=np.int32)))

    def _carry(self, values: Any, counts: Vector) -> tuple[Any, Vector]:
        if not isinstance(values, Text):
            return self._team.exchange(values, counts)
        lengths, arriving = self._team.exchange(np.diff(values.offsets), counts)
        cuts = values.offsets[np.append(0, counts.cumsum())]
        data = self._team.exchange(values.bytes[cuts[0] : cuts[-1]], np.diff(cuts))[0]
        return Text(np.append(0, lengths.cumsum()), data), arriving

    def send_flags(self, flags: Vector) -> Vector:
        return self._carry_flags(flags[self._order], self._counts, self.arriving)

    def reply_flags(self, flags: Vector) -> Vector:
        return self._unsorted(self._carry_flags(flags, self.arriving, self._counts))

    def _unsorted(self, values: Vector) -> Vector:
        restored = np.empty_like(values)
        restored[self._order] = values
        return restored

    def _carry_flags(self, flags: Vector, counts: Vector, arriving: Vector) -> Vector:
        """Each message is a bitmap or, if that is shorter, a list. Its length says which."""
        messages = []
        for begin, end in bounds(counts):
            part = flags[begin:end]
            is_listed = 4 * np.count_nonzero(part) < (part.size + 7) // 8
            listed = np.flatnonzero(part).astype(np.int32).view(np.uint8) if is_listed else None
            messages.append(np.packbits(part) if listed is None else listed)
        sizes = np.array([message.size for message in messages])
        received, sizes = self._team.exchange(np.concatenate(messages), sizes)
        result = np.zeros(arriving.sum(), bool)
        for (begin, end), (start, stop) in zip(bounds(arriving), bounds(sizes), strict=True):
            if stop - start == (end - begin + 7) // 8:
                result[begin:end] = np.unpackbits(received[start:stop], count=end - begin)
            else:
                result[begin:end][received[start:stop].copy().view(np.int32)] = True
        return result


class Ranges:
    """Global numbers for the items that the ranks hold, rank after rank."""

    def __init__(self, team: Team, count: int) -> None:
        self.team, self.count = team, count
        counts = team.gather(count)
        self.starts = counts.cumsum() - counts
        self.start, self.total = int(self.starts[team.rank]), int(counts.sum())

    def route_to(self, numbers: Vector) -> Route:
        ranks = np.searchsorted(self.starts, numbers, side="right") - 1
        return Route(self.team, ranks.astype(np.min_scalar_type(self.team.size)))

    def own(self) -> Vector:
        return np.arange(self.start, self.start + self.count)

    def get(self, array: Any, numbers: Vector) -> Any:
        """The items at these numbers, of an array or of Text that the ranks split this way."""
        if not isinstance(array, Text):
            found = np.empty(numbers.size, array.dtype)
            for step in self.team.steps(numbers.size):
                found[step] = Lookup(self, numbers[step]).get(array)
            return found
        offsets = np.append(0, self.get(np.diff(array.offsets), numbers).cumsum())
        data = np.empty(offsets[-1], np.uint8)
        for step in self.team.steps(numbers.size):
            cuts, part = Lookup(self, numbers[step]).get(array)
            data[offsets[step.start] : offsets[step.stop]] = part[cuts[0] : cuts[-1]]
        return Text(offsets, data)

    def put(self, array: Vector, numbers: Vector, values: Vector, combine: np.ufunc) -> None:
        for step in self.team.steps(numbers.size):
            Lookup(self, numbers[step]).put(array, values[step], combine)

    def tally(self, numbers: Vector) -> Vector:
        """How often, on all ranks, each of this rank's own numbers is among those given."""
        counts = np.zeros(self.count, np.int64)
        for step in self.team.steps(numbers.size):
            counts += Lookup(self, numbers[step]).count(self.count)
        return counts


def number_on_host(*columns: Vector) -> tuple[list[Vector], Vector]:
    with Run(CPU) as run:
        return number_names(run, *map(np.ascontiguousarray, columns))


class Lookup:
    """Reads and updates arrays that are split by Ranges, at these global numbers.

    A rank asks for each number once, however often it has it, so a giant's root is no hot spot.
    """

    def __init__(self, ranges: Ranges, numbers: Vector) -> None:
        (self._inverse,), distinct = number_on_host(numbers)
        self._distinct_count = distinct.size
        self._route = ranges.route_to(distinct)
        self.asked = self._route.send(distinct) - ranges.start  # Places in this rank's own part.

    def get(self, array: Any) -> Any:
        """Of an array, or of Text."""
        return _in_order(self._route.reply(_in_order(array, self.asked)), self._inverse)

    def count(self, length: int) -> Vector:
        """How often, on all ranks, each of this rank's own numbers is among those given."""
        local = np.bincount(self._inverse, minlength=self._distinct_count)
        return np.bincount(self.asked, self._route.send(local), length).astype(np.int64)

    def put(self, array: Vector, values: Vector, combine: np.ufunc) -> None:
        """`combine` is np.minimum or np.maximum."""
        merged = np.empty(self._distinct_count, array.dtype)
        merged[self._inverse] = values
        combine.at(merged, self._inverse, values)
        combine.at(array, self.asked, self._route.send(merged))
