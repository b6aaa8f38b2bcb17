"""Signs of life on standard error, for each stage of a long run."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from phylofy.parallel import Progress
from phylofy.wording import progress_words

# Where there is no terminal, a run is silent for this many seconds, or a tenth of its time so far.
QUIET = 10.0


class Stages:
    """A terminal gets a bar that goes when its stage is done. A log gets a line now and then."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start + QUIET

    def __call__(self, noun: str, total: int | None = None) -> AbstractContextManager[Progress]:
        """A stage of ``total`` steps, if that is known. It need not count any."""
        return _bar(noun, total) if sys.stderr.isatty() else self._lines(noun, total)

    @contextmanager
    def _lines(self, noun: str, total: int | None) -> Iterator[Progress]:
        done, over = 0, threading.Event()

        def advance(count: int) -> None:
            nonlocal done
            done += count

        def watch() -> None:
            # In a thread, since one large tree may take longer than the silence should.
            while not over.wait(self._due - time.monotonic()):
                elapsed = time.monotonic() - self._start
                self._due = self._start + elapsed + max(QUIET, elapsed / 10)
                words = progress_words(noun, done, total)
                print(f"progress: {words}, after {elapsed:.0f} s", file=sys.stderr)

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield advance
        finally:
            over.set()
            watcher.join()


@contextmanager
def _bar(noun: str, total: int | None) -> Iterator[Progress]:
    from rich import console, progress

    columns = (
        noun,
        progress.BarColumn(),
        progress.TextColumn("{task.fields[count]}"),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(noun, total=total, count="")

        def advance(count: int) -> None:
            done = bar.tasks[0].completed + count
            bar.update(task, completed=done, count=f"{done:.0f}/{total or '?'}")

        yield advance
