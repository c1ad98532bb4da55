"""How many threads to use, running work on them, and stopping them."""

from __future__ import annotations

import contextlib
import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

_Item = TypeVar("_Item")
_Output = TypeVar("_Output")

# With fewer values than this, starting threads costs more than they save.
WORTH_THREADS = 100_000

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


class _State(threading.local):
    threads = 1  # how many this thread's work may be shared among
    stop: threading.Event | None = None


state = _State()


def thread_count(workers: int | None) -> int:
    """Turn the `workers` argument into a number of threads."""
    if workers is not None and workers != -1:
        return workers
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    if workers == -1:
        return cores
    limit = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, (limit.isdecimal() and int(limit)) or cores, *_cpu_quotas())


def _cpu_quotas() -> Iterator[int]:
    """Yield the cores that a container allows, at each level of its control groups (v2 and v1)."""
    groups = [Path()]
    with contextlib.suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            controllers, _, path = line.partition(":")[2].partition(":")
            if controllers == "" or "cpu" in controllers.split(","):
                own = Path(path.lstrip("/"))
                groups += [own, *own.parents]
    for group in set(groups):
        v1 = [_CGROUPS / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for files in [_CGROUPS / group / "cpu.max"], v1:
            with contextlib.suppress(OSError, ValueError):  # "max" means no limit
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)


@contextlib.contextmanager
def allowing(threads: int) -> Iterator[int]:
    """Let `thread_map` use this many threads."""
    before, state.threads = state.threads, threads
    try:
        yield threads
    finally:
        state.threads = before


def stoppable(stop: threading.Event | None, function: Callable[[], _Output]) -> _Output:
    """Call a function, whose checkpoints give up once the event is set."""
    before, state.stop = state.stop, stop
    try:
        return function()
    finally:
        state.stop = before


def checkpoint() -> None:
    """Give up if the call has been interrupted. Loops whose steps can be slow call this."""
    if state.stop is not None and state.stop.is_set():
        raise CancelledError


def thread_map(function: Callable[[_Item], _Output], items: Sequence[_Item]) -> list[_Output]:
    """Map in order. An error drops the items not yet started, and Ctrl-C the others too."""
    if state.threads == 1 or len(items) < 2:
        return list(map(function, items))
    threads = min(state.threads, len(items))
    # One task a thread, not one an item: Ctrl-C in the middle of `submit` can leave a lock of the
    # pool held for ever, and submitting a long batch would take long enough for that to happen.
    waiting, lock = iter(range(len(items))), threading.Lock()
    outputs: dict[int, _Output] = {}
    errors: dict[int, BaseException] = {}
    stop, outer = threading.Event(), state.stop

    def claim() -> int | None:
        with lock:  # without the GIL, an iterator can give two threads the same item
            return next(waiting, None)

    def work() -> None:
        state.stop = stop
        while not (stop.is_set() or errors) and (index := claim()) is not None:
            try:
                outputs[index] = function(items[index])
            except BaseException as error:
                errors[index] = error

    # A pool that outlived the call would have no threads in a forked child.
    with ThreadPoolExecutor(threads) as pool:
        try:
            tasks = [pool.submit(work) for _ in range(threads)]
            while wait(tasks, 0.2).not_done:  # Windows hears Ctrl-C only between waits
                if outer is not None and outer.is_set():
                    raise CancelledError
        finally:
            stop.set()
    if errors:
        raise errors[min(errors)]  # the one that a single thread would have met
    return [outputs[index] for index in range(len(items))]
