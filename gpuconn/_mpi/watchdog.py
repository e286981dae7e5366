"""The limit on how long a rank waits for the others."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real

from .._messages import OptionError, Phrase

_LOOK_SECONDS = 0.1


class Watchdog:
    """It looks from a thread of its own, since some of MPI's calls block."""

    def __init__(self, limit: float | None, give_up: Callable[[str], object]) -> None:
        if limit is not None and not (isinstance(limit, Real) and limit > 0):
            cause = "{wait_limit=} must be a number of seconds above 0, not {}"
            raise OptionError(Phrase(cause, repr(limit)))
        self._since = math.inf
        self._stopped = threading.Event()
        if limit is not None:
            threading.Thread(target=self._watch, args=(float(limit), give_up), daemon=True).start()

    def _watch(self, limit: float, give_up: Callable[[str], object]) -> None:
        while not self._stopped.wait(_LOOK_SECONDS):
            if time.monotonic() - self._since > limit:
                give_up(
                    f"the other ranks did not answer within the wait limit of {limit:g} seconds; "
                    "a link may be cut, or a rank may be stuck or still busy"
                )

    @contextmanager
    def waiting(self) -> Iterator[None]:
        self._since = time.monotonic()
        try:
            yield
        finally:
            self._since = math.inf

    def stop(self) -> None:
        self._stopped.set()
