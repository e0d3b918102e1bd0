"""How kernels are compiled, and how they are spread over threads."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.cpython.unsafe import numbers

from pooling_core._memory import PerThread
from pooling_core._pipelines import InlinedPipeline, KernelCache, KernelPipeline

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

_njit: Any = numba.njit
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "no_rewrites": True}

# An unsigned index spares numba's test for a negative one.
unsigned: Callable[[Any], int] = cast(Any, np.uint64)
# numba compiles a callee once more for an int32, and for a value that starts as a Python constant.
wide: Callable[[Any], int] = cast(Any, np.int64)
ZERO = wide(0)
trailing_zeros: Callable[[int], int] = cast(Any, numbers.trailing_zeros)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing: its caller passes every array.

    Such a function needs no reference counts, which are atomic and would make threads that
    share an array wait for each other.
    """
    compiled = _njit(nogil=True, pipeline_class=KernelPipeline, **_LEAN)(function)
    # This fails where no folder can be written, or numba is switched off. Then nothing is kept.
    with suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
        compiled._cache = KernelCache(compiled.py_func)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """As `kernel`, for a step of a hot loop, where a call would cost more than the work.

    To save compile time it gets no Python entry point: calling it from Python would crash.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, **_LEAN}
    return cast(Function, _njit(pipeline_class=InlinedPipeline, **options)(function))


def view(function: Function) -> Function:
    """For a function that returns a slice, which numba allows only once it is pasted in."""
    return cast(Function, _njit(inline="always")(function))


def thread_count(threads: int | None, *, is_small: bool = False) -> int:
    """`threads`, or else the cores that this process may use: one for a job too small to share."""
    if threads is not None or is_small:
        return threads or 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Crew(PerThread):
    """Threads that sleep between jobs, since some jobs are over before a new thread would start."""

    process = size = 0
    pool: ThreadPoolExecutor

    def of(self, size: int) -> ThreadPoolExecutor:
        if self.process != os.getpid() or self.size < size:  # a fork copies no thread
            self.process, self.size, self.pool = os.getpid(), size, ThreadPoolExecutor(size)
        return self.pool


_crew = _Crew()


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """Map `work` over `items`, keeping their order. No work outlives the call."""
    others = min(threads, len(items)) - 1
    if others < 1:
        return [work(item) for item in items]
    queue, results = deque(enumerate(items)), dict[int, Result]()

    def drain() -> None:
        try:
            while job := _pop(queue):
                results[job[0]] = work(job[1])
        finally:
            queue.clear()  # after an error or Ctrl-C, the other threads stop soon

    # The calling thread works too, which saves waking it for every item.
    running = [_crew.of(others).submit(drain) for _ in range(others)]
    try:
        drain()
    finally:
        wait(running)
    for future in running:
        future.result()
    return [results[number] for number in range(len(items))]


def _pop(queue: deque[Item]) -> Item | None:
    try:
        return queue.popleft()
    except IndexError:
        return None
