"""Does one thing for many items, on every core once that is worth it, and shows its progress."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any, TypeVar

from poreleak.errors import UserError
from poreleak.support import cores

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # is told how many are done, and of how many

WORTH_SHARING_SECONDS = 0.4  # of work that is left. Starting and ending the workers takes 0.05 s.
BATCH_SECONDS = 0.1  # of work that is handed over at once
FEWEST_BATCHES_EACH = 4  # so that no worker is left with the last long one

_job: tuple[Callable[[Any], Any], Sequence[Any]]  # in a worker: what to do, and to what


def mapped(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress | None = None,
    may_share: bool = True,
) -> list[Result]:
    """The function's result for each item, in their order.

    The first items are done here. Workers are forked from this process, so they have whatever
    those imported, read and remembered. Only the results need be picklable.
    """
    results: list[Result] = []
    may_share = may_share and len(items) > 1 and _can_fork()
    threads = _one_thread() if may_share else nullcontext()
    with threads, closing(_results(function, items, may_share)) as found:
        for result in found:
            results.append(result)
            if progress:
                progress(len(results), len(items))
    return results


def _one_thread() -> AbstractContextManager[Any]:
    """Keep linear algebra to one thread from now on. Its own threads would fight the workers."""
    from threadpoolctl import threadpool_limits

    limits: AbstractContextManager[Any] = threadpool_limits(1, user_api="blas")
    return limits


def _can_fork() -> bool:
    """Forking is unsafe on macOS, and spawning would run the user's own script again."""
    is_a_worker = multiprocessing.parent_process() is not None
    return sys.platform == "linux" and not is_a_worker and cores.available() > 1


def _results(
    function: Callable[[Item], Result], items: Sequence[Item], may_share: bool
) -> Generator[Result, None, None]:
    """Each result: found here, until what is left seems worth sharing."""
    spent = 0.0
    for done, item in enumerate(items):
        # The first item also pays for imports, so it is left out unless it is all that is known.
        each = spent / max(done - 1, 1)
        left = len(items) - done
        if may_share and done and left > 1 and each * left > WORTH_SHARING_SECONDS:
            yield from _shared(function, items[done:], each)
            return
        start = time.perf_counter()
        result = function(item)
        spent = (spent if done > 1 else 0) + time.perf_counter() - start
        yield result


def _shared(
    function: Callable[[Item], Result], items: Sequence[Item], seconds_each: float
) -> Iterator[Result]:
    count = min(cores.available(), len(items))
    most = len(items) // (count * FEWEST_BATCHES_EACH)
    batch = max(1, min(int(BATCH_SECONDS / seconds_each), most))
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(count, context, _start_worker, (function, items))
    try:
        with warnings.catch_warnings():  # of forking beside threads; ours are idle
            warnings.simplefilter("ignore", DeprecationWarning)
            results = pool.map(_do, range(len(items)), chunksize=batch)
        yield from results
    except BrokenProcessPool:
        raise UserError("a worker was stopped, perhaps for want of memory") from None
    except BaseException:  # such as Ctrl-C, which must not wait for a long question
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(function: Callable[[Any], Any], items: Sequence[Any]) -> None:
    global _job
    _job = function, items
    _one_thread()  # also in any library that the first items loaded
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(index: int) -> Any:
    function, items = _job
    return function(items[index])
