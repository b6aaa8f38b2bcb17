"""Ctrl-C while the embedded R runs.

Python's handlers then run inside one of rpy2's callbacks, where what they raise is lost.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def handlers_kept() -> Iterator[dict[signal.Signals, Callable[..., Any]]]:
    """Put the signals' handlers back afterwards. It gives those that are Python functions."""
    on_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in _SIGNALS if on_main}
    try:
        yield {number: handler for number, handler in before.items() if callable(handler)}
    finally:
        for number, handler in before.items():
            if handler is not None:
                signal.signal(number, handler)


@contextmanager
def interruptible() -> Iterator[None]:
    """If a signal's handler raises, stop R, and raise the same once R has returned."""
    raised: list[BaseException] = []

    def deferred(number: int, frame: Any) -> None:
        try:
            handlers[signal.Signals(number)](number, frame)
        except BaseException as error:
            raised.append(error)
            _ask_r_to_stop(True)

    try:
        with handlers_kept() as handlers:
            for number in handlers:
                signal.signal(number, deferred)
            yield
    finally:
        if raised:
            _ask_r_to_stop(False)  # R may have finished before it saw the request
            raise raised[0] from None


def _ask_r_to_stop(asked: bool) -> None:
    from rpy2.rinterface_lib.openrlib import rlib

    setattr(rlib, "UserBreak" if os.name == "nt" else "R_interrupts_pending", int(asked))
