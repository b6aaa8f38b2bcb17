"""Running tasks in order, here or on an executor, with a bounded number in flight."""

from __future__ import annotations

import io
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from phylofy.errors import PhylofyError, emit
from phylofy.values import whole

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")
R = TypeVar("R")
# Called with the amount of work just finished.
Progress = Callable[[int], None]
_IN_FLIGHT = 64
_STAYS_HERE = (
    "an R function cannot leave its R session, so the work is done in one process. The results "
    "are the same. To share the work, write the function as a formula or in Python."
)


class Workers:
    """``jobs`` local processes (-1 for one on each core), or an executor. Use it in ``with``.

    The processes start only when there are two tasks to share, and serve every later `map`.
    Work that calls an R function is done here, with a warning.
    """

    def __init__(self, jobs: int = 1, executor: Executor | None = None) -> None:
        self.jobs, self.executor = whole("jobs", jobs, -1, 1024), executor
        self._pool: Any = None

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)

    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        with one_thread():
            if self.executor is not None and self._can_send(function):
                yield from _on_executor(function, tasks, self.executor, _IN_FLIGHT)
                return
            rest = iter(tasks)
            first = list(islice(rest, 2)) if self.jobs != 1 else []
            if len(first) < 2 or not self._can_send(function):
                yield from map(function, chain(first, rest))
                return
            from concurrent.futures import BrokenExecutor

            try:
                pool = self._started()
                yield from _on_executor(
                    function, chain(first, rest), pool, 2 * self.jobs, cancel=False
                )
            except BrokenExecutor:
                raise PhylofyError(
                    "a worker died, perhaps for lack of memory. Use fewer --jobs."
                ) from None

    def _can_send(self, function: Callable[..., Any]) -> bool:
        if stays := _holds_r_object(function):
            emit([_STAYS_HERE])
            self.jobs, self.executor = 1, None
        return not stays

    def _started(self) -> Executor:
        if self._pool is None:
            import loky

            self.jobs = self.jobs if self.jobs > 0 else loky.cpu_count()
            # One thread each keeps the workers from competing for the cores.
            single = dict.fromkeys(
                ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
            )
            self._pool = loky.ProcessPoolExecutor(
                self.jobs, initializer=_ignore_interrupts, env=single
            )
        return self._pool


def _holds_r_object(function: Callable[..., Any]) -> bool:
    """reticulate's cannot be pickled, and rpy2's would arrive without the user's workspace."""
    import cloudpickle

    found = []

    class Search(cloudpickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            kind = type(value)
            if kind.__name__ == "PyCapsule" or str(kind.__module__).startswith("rpy2."):
                found.append(kind)
                return 0  # in place of pickling it
            return None

    Search(io.BytesIO()).dump(function)
    return bool(found)


def _on_executor(
    function: Callable[[T], R],
    tasks: Iterable[T],
    executor: Executor,
    window: int,
    cancel: bool = True,
) -> Iterator[R]:
    import cloudpickle

    # cloudpickle carries lambdas, there and back, which the executor's own pickling may not.
    packed = cloudpickle.dumps(function)
    pending: deque[Future[bytes]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(_run_packed, packed, task))
            if len(pending) >= window:
                yield pickle.loads(pending.popleft().result())
        while pending:
            yield pickle.loads(pending.popleft().result())
    finally:
        for future in pending if cancel else ():
            future.cancel()


def _run_packed(packed: bytes, task: Any) -> bytes:
    import cloudpickle

    with one_thread():
        return cloudpickle.dumps(pickle.loads(packed)(task))


def one_thread() -> AbstractContextManager[Any]:
    """The last digits of a matrix product depend on how many threads share it."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process; the parent alone answers it, and stops the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
