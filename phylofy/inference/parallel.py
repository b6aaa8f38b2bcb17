"""Running tasks in order, here or on an executor, with a bounded number in flight."""

import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import AbstractContextManager
from functools import cache
from itertools import chain, islice
from typing import Any, TypeVar

from phylofy.errors import PhylofyError
from phylofy.values import whole

T = TypeVar("T")
R = TypeVar("R")
# Called with the amount of work just finished.
Progress = Callable[[int], None]
_IN_FLIGHT = 64


def ordered_map(
    function: Callable[[T], R], tasks: Iterable[T], jobs: int = 1, executor: Executor | None = None
) -> Iterator[R]:
    """``jobs`` is a number of local processes, or -1 for one on each core."""
    with _one_thread():
        yield from _dispatched(function, tasks, whole("jobs", jobs, -1, 1024), executor)


def _dispatched(
    function: Callable[[T], R], tasks: Iterable[T], jobs: int, executor: Executor | None
) -> Iterator[R]:
    if executor is not None:
        yield from _on_executor(function, tasks, executor, _IN_FLIGHT)
        return
    rest = iter(tasks)
    first = list(islice(rest, 2)) if jobs != 1 else []
    if len(first) < 2:
        yield from map(function, chain(first, rest))
        return
    import loky

    workers = jobs if jobs > 0 else loky.cpu_count()
    # One thread each keeps the workers from competing for the cores.
    single = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pool = loky.ProcessPoolExecutor(workers, initializer=_ignore_interrupts, env=single)
    try:
        yield from _on_executor(function, chain(first, rest), pool, 3 * workers, cancel=False)
    except BrokenExecutor:
        raise PhylofyError("a worker died, perhaps for lack of memory. Use fewer --jobs.") from None
    finally:
        pool.shutdown(kill_workers=True)


def _on_executor(
    function: Callable[[T], R],
    tasks: Iterable[T],
    executor: Executor,
    window: int,
    cancel: bool = True,
) -> Iterator[R]:
    import cloudpickle

    # cloudpickle carries lambdas, which the executor's own pickling may not.
    packed = cloudpickle.dumps(function)
    pending: deque[Future[R]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(_run_packed, packed, task))
            if len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending if cancel else ():
            future.cancel()


def _run_packed(packed: bytes, task: Any) -> Any:
    with _one_thread():
        return pickle.loads(packed)(task)


def _one_thread() -> AbstractContextManager[Any]:
    """The last digits of a matrix product depend on how many threads share it."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process; the parent alone answers it, and stops the workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
