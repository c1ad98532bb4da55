"""Samples in memory, cut into runs of slices that threads share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rankstats._engine import slices
from rankstats._engine.answers import Answer
from rankstats._engine.arithmetic import narrowed
from rankstats._engine.layout import Layout
from rankstats._engine.preparation import on_usable_scale
from rankstats._engine.task import Task
from rankstats._numbers import arange
from rankstats._readers.sample import PLAIN, Sample
from rankstats._records import Place, R
from rankstats._threads import WORTH_THREADS, allowing, thread_count, thread_map

# Values in one run of slices: few enough to stay in cache.
RUN_SIZE = 2**18

#: Takes the answer for some rows of a batch, on whichever thread found it.
Deliver = Callable[[Place, Answer[R]], None]


def answer_one(task: Task[R], samples: Sequence[Sample]) -> Answer[R]:
    """Run one comparison of 1-D samples."""
    total, is_plain = 0, task.mu is None
    for sample in samples:
        total += len(sample.values)
        is_plain = is_plain and sample.scale is PLAIN and not sample.values.dtype.hasobject
    if not is_plain:
        samples = on_usable_scale(task.procedure.preparation, samples, task.mu)
    if total < WORTH_THREADS:
        return slices.answer_run(task, samples)
    with allowing(thread_count(task.workers)):
        return slices.answer_run(task, samples)


def answer_each(
    task: Task[R], samples: Sequence[Sample], layout: Layout, deliver: Deliver[R]
) -> None:
    """Run every slice. Rows are counted in C order."""
    count = math.prod(layout.batch)

    def arranged(samples: Sequence[Sample]) -> list[Sample]:
        return [
            each
            if each.weights is not None or index >= len(layout.shapes)  # Counts, or mu
            else each.moved(partial(layout.arrange, index=index))
            for index, each in enumerate(samples)
        ]

    if count == 1:
        return deliver(0, answer_one(task, arranged(samples)))
    samples = arranged(on_usable_scale(task.procedure.preparation, samples, task.mu))
    width = max(1, sum(each.shape[-1] for each in samples))
    threads = thread_count(task.workers) if count * width >= WORTH_THREADS else 1

    def answer(run: slice) -> None:
        rows: Any = run
        if len(layout.batch) > 1:  # reshaping would copy the whole of a broadcast batch
            rows = np.unravel_index(arange(run.start, run.stop), layout.batch)
        own = [narrowed(each.rows(rows)) for each in samples]
        deliver(run, slices.answer_run(task, own, run.stop - run.start))

    with allowing(threads):
        thread_map(answer, cut(count, RUN_SIZE // width, threads))


def cut(count: int, longest: int, threads: int = 1) -> list[slice]:
    """Cut a batch into runs of about equal length, as many for each thread."""
    runs = min(count, threads * math.ceil(count / max(1, longest) / threads))
    return [slice(i * count // runs, (i + 1) * count // runs) for i in range(runs)]
