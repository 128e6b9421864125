"""Threads that cannot change a result: work is cut the same way and merged in the same order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import (
    AbstractContextManager,
    ExitStack,
    closing,
    contextmanager,
    nullcontext,
    suppress,
)
from contextvars import ContextVar
from functools import cache, partial
from queue import SimpleQueue
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

# More threads would only use more memory, since memory bandwidth then limits the speed.
_MOST_THREADS = 4
_may_start_threads = ContextVar("may_start_threads", default=True)


def _thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(_MOST_THREADS, cores or 1, int(asked) if asked.isdigit() else _MOST_THREADS)


class _Pool:
    """A pool of threads. The standard one refuses all work once the main thread has ended.

    Where no thread can be started, the caller does the work.
    """

    def __init__(self, size: int) -> None:
        self._tasks: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        with suppress(RuntimeError):
            for _ in range(size):
                thread = threading.Thread(target=self._serve, daemon=True)
                thread.start()
                self._threads.append(thread)

    def submit(self, work: Callable[[], R]) -> Future[R]:
        future: Future[R] = Future()

        def task() -> None:
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        if self._threads:
            self._tasks.put(task)
        else:
            task()
        return future

    def close(self) -> None:
        """Wait for the work that was submitted."""
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def _serve(self) -> None:
        while task := self._tasks.get():
            task()
            # Free the task's result while this thread waits for the next task.
            del task


def map_in_order(work: Callable[[T], R], items: Iterable[T], threaded: bool) -> Iterator[R]:
    """Like `map`. Few items are under way at once, so Ctrl-C stops it promptly."""
    threads = _thread_count()
    if not threaded or threads < 2 or not _may_start_threads.get():
        yield from map(work, items)
        return

    def serially(item: T) -> R:
        with serial_blas():
            return work(item)

    with closing(_Pool(threads)) as pool:
        pending: deque[Future[R]] = deque()
        for item in items:
            pending.append(pool.submit(partial(serially, item)))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def one_thread() -> Iterator[None]:
    """Start no threads within. For tasks of Dask or Spark, which already use every core."""
    token = _may_start_threads.set(False)
    try:
        with serial_blas():
            yield
    finally:
        _may_start_threads.reset(token)


@contextmanager
def serial_blas() -> Iterator[None]:
    """BLAS sums in an order that depends on its thread count, so give it one.

    Some builds have one count for the process and others one for each thread: set both.
    """
    with _process_limit, _limit() if _blas_has_threads() else nullcontext():
        yield


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


def _blas_has_threads() -> bool:
    return any(library.num_threads != 1 for library in _blas().lib_controllers)


def _limit() -> AbstractContextManager[object]:
    limit: AbstractContextManager[object] = _blas().limit(limits=1)
    return limit


class _ProcessLimit:
    """Limits BLAS to one thread in the whole process, for as long as any thread is inside."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._undo = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._holders and _blas_has_threads():
                # Only the thread that set a limit can lift it, and the caller may finish before
                # the others do. So a separate thread sets and lifts it.
                keeper = self._undo.enter_context(closing(_Pool(1)))
                limit = keeper.submit(_limit).result()
                self._undo.callback(keeper.submit, partial(limit.__exit__, None, None, None))
            self._holders += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._undo.close()


_process_limit = _ProcessLimit()
