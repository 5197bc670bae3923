"""Tell the user of long sweeps: beforehand in the log, and meanwhile by a bar."""

import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from contextvars import ContextVar

from .._support.progress import progress_bar
from .._support.wording import words
from .threads import thread_limit

#: Flops a second on each core, roughly; and the seconds that are worth a word.
SPEED, LONG = 2.5e10, 60

_current: ContextVar["Meter | None"] = ContextVar("meter", default=None)


def announce(flops: float) -> None:
    """By the log, since a warning would be an error in some programs."""
    if flops > LONG * SPEED and (seconds := flops / SPEED / thread_limit()) > LONG:
        text = (
            "The exact factor needs {:.1e} flops, or roughly {:,.0f} minutes, since "
            "the graph has no small separators. If an estimate of the constant will "
            "do, {--method hutch++} is much quicker."
        )
        logging.getLogger("nx_kemeny").warning(words(text, flops, max(2, seconds / 60)))


class Meter:
    """A bar for each factor. A step counts as it ends, and a long one meanwhile too."""

    def __init__(self) -> None:
        self.bars = ExitStack()
        self._lock = threading.Lock()
        self._allowance = 0

    def start(self, flops: int) -> None:
        self.bars.close()
        self._advance = self.bars.enter_context(progress_bar(True, flops, "flops"))

    def add(self, flops: int) -> None:
        with self._lock:
            self._advance(flops)

    @contextmanager
    def long_step(self, flops: int) -> Iterator[None]:
        self._allowance = flops
        yield
        self.within_step(flops)

    def within_step(self, flops: float) -> None:
        done = min(int(flops), self._allowance)
        self._allowance -= done
        if done:
            self.add(done)


def current_meter() -> Meter | None:
    return _current.get()


def count_product(flops: float) -> None:
    """Called by the kernels."""
    if meter := _current.get():
        meter.within_step(flops)


@contextmanager
def metered(shown: bool) -> Iterator[None]:
    meter = Meter() if shown else None
    token = _current.set(meter)
    try:
        yield
    finally:
        _current.reset(token)
        if meter:
            meter.bars.close()


@contextmanager
def long_step(flops: int) -> Iterator[None]:
    """A new bar, if any is shown, for one kernel that counts its own products."""
    if meter := current_meter():
        meter.start(flops)
    with meter.long_step(flops) if meter else nullcontext():
        yield
