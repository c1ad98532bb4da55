"""Refusing a result that cannot fit in memory, before any of the work."""

from __future__ import annotations

import contextlib
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from rankstats._errors import OUT_OF_MEMORY, RankstatsMemoryError

_ALWAYS_FITS = 2**26  # bytes
_WORKING_SHARE = 0.2  # of the result, which adjusting its p-values takes besides
_CGROUP_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def check_result_fits(comparisons: int, features: int, bytes_per_row: int) -> None:
    needed = comparisons * features * bytes_per_row * (1 + _WORKING_SHARE)
    if needed > _ALWAYS_FITS and needed > (limit := min(_limits(), default=math.inf)):
        raise RankstatsMemoryError(
            f"the result would have {comparisons * features:,} rows ({comparisons:,} comparisons "
            f"for each feature) and need about {needed / 1e9:.3g} GB, but at most "
            f"{limit / 1e9:.3g} GB can be had; compare fewer groups with control=, pairs= or "
            "rest=True, or pass fewer features at a time",
            OUT_OF_MEMORY,
        )


def _limits() -> Iterator[int]:
    """Yield each bound on this process's memory that the system tells of, in bytes."""
    if sys.platform == "win32":
        return  # Windows refuses the result's arrays as soon as they are asked for
    import resource

    for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield limit
    for path in _CGROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # "max" means no limit
            yield int(Path(path).read_text())
    try:
        fields = dict(line.split()[:2] for line in Path("/proc/meminfo").read_text().splitlines())
        yield 1024 * (int(fields["MemAvailable:"]) + int(fields["SwapFree:"]))
    except (OSError, KeyError, ValueError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
