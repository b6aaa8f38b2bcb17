"""Signs of life in R's console, which only R's own thread may write to."""

import _thread
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from phylofy.errors import PhylofyError
from phylofy.parallel import Progress
from phylofy.r.host import r_errors
from phylofy.wording import progress_words

# Seconds of silence at the start, and then between ticks.
_QUIET, _TICK = 2.0, 0.5
# One that R does not handle. It is only simulated, which has Python call its handler.
_SIGNAL = getattr(signal, "SIGURG", signal.SIGTERM)


class Ticker:
    """A `Stage` to use in ``with``. At each tick, R's ``show`` gets some words and the seconds.

    One large tree may go a minute without a step, so a clock and not the work sets the pace.
    """

    def __init__(self, show: Callable[[str, float], Any] | None) -> None:
        self._show, self._start, self._over = show, time.monotonic(), threading.Event()
        self._noun, self._total, self._done = "reading", 0, 0
        self._clock = threading.Thread(target=self._keep_time, daemon=True)

    def __enter__(self) -> "Ticker":
        if self._show is not None:
            self._handler_before = signal.signal(_SIGNAL, self._tick)
            self._clock.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._show is not None:
            self._over.set()
            self._clock.join()
            signal.signal(_SIGNAL, self._handler_before or signal.SIG_DFL)

    @contextmanager
    def __call__(self, noun: str, total: int | None = None) -> Iterator[Progress]:
        self._noun, self._total, self._done = noun, total or 0, 0
        yield self._advance
        self._noun, self._total, self._done = "finishing", 0, 0

    def _advance(self, count: int) -> None:
        self._done += count

    def _keep_time(self) -> None:
        pause = _QUIET
        while not self._over.wait(pause):
            _thread.interrupt_main(_SIGNAL)
            pause = _TICK

    def _tick(self, number: int, frame: Any) -> None:
        """It runs amid any step, which would take an error of ours for its own and carry on."""
        assert self._show is not None
        with suppress(PhylofyError), r_errors():
            words = progress_words(self._noun, self._done, self._total)
            self._show(words, time.monotonic() - self._start)
