"""Time a call, in a process of its own with a memory cap and a time limit."""

import contextlib
import multiprocessing
import os
import resource
import signal
import sys
import time

MEMORY_CAP = 8 * 2**30
TIME_LIMIT = 180
REPEAT_FOR = 0.5


class NotInstalledError(Exception):
    """A peer or a data set is missing, so its row is skipped."""


class FailedError(Exception):
    """A process raised, died or ran out of time."""


def timed(call, *, first_call=False):
    """Return the result of `call()` and its least time over half a second of repeats."""
    times = []
    deadline = time.perf_counter() + REPEAT_FOR
    while True:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        # A call of under a second is repeated at least three times, since the first is cold.
        enough = time.perf_counter() > deadline and (len(times) >= 3 or times[-1] > 1)
        if first_call or enough:
            return result, min(times)


def peak_memory():
    """The most bytes that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def isolated(function):
    """Return `function()`, computed by a new interpreter."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(function, sender))
    process.start()
    sender.close()
    try:
        if not receiver.poll(TIME_LIMIT):
            raise FailedError(f"no answer in {TIME_LIMIT} s")
        outcome = receiver.recv()
        process.join(5)
    except EOFError:
        raise FailedError("the process died") from None
    finally:
        # The process leads a group, which holds any R session or Dask workers that it started.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _serve(function, sender):
    os.setsid()
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    try:
        sender.send(function())
    except ModuleNotFoundError as error:
        sender.send(NotInstalledError(f"{error.name} is not installed"))
    except NotInstalledError as error:
        sender.send(error)
    except Exception as error:
        sender.send(FailedError(f"{type(error).__name__}: {error}"))
