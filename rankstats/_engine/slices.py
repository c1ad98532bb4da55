"""One comparison of samples, or a run of slices, from raw values to an answer."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from rankstats._engine import arithmetic, round_off, sorting
from rankstats._engine.answers import Answer, Collector, joined
from rankstats._engine.blocks import rank_blocks
from rankstats._engine.preparation import Prepared, needs_exact_numbers, prepare
from rankstats._engine.samples import SortedSamples
from rankstats._engine.task import Task
from rankstats._kernels.sorted import Sorted
from rankstats._readers.sample import Sample
from rankstats._records import Place, R
from rankstats._threads import checkpoint, thread_map
from rankstats._types import Condition

_LONG = 2**14  # values


def answer_run(task: Task[R], samples: Sequence[Sample], count: int | None = None) -> Answer[R]:
    """Run a task on `count` rows, or on one comparison. Any mu comes last among the samples.

    The samples are on one scale. In a run, one of a single dimension serves every row.
    """
    samples, is_wide = needs_exact_numbers(task.procedure.preparation, samples, count is None)
    # No slice may change the arithmetic of another, and only integers can share theirs.
    if (
        is_wide is False
        or count is None
        or (is_wide is True and arithmetic.are_fixed_width(samples))
    ):
        try:
            return _sort_and_answer(task, samples, count, is_wide is True)
        except FloatingPointError:  # values that overflow would tie
            if count is None:
                return _sort_and_answer(task, samples, None, True)

    def part(rows: int | np.ndarray) -> tuple[Place, Answer[R]]:
        checkpoint()
        cut = [arithmetic.narrowed(each.rows(rows)) for each in samples]
        return rows, answer_run(task, cut, None if isinstance(rows, int) else len(rows))

    if isinstance(is_wide, np.ndarray):
        return joined(count, [part(np.flatnonzero(is_wide)), part(np.flatnonzero(~is_wide))])
    return joined(count, map(part, range(count)))


def _sort_and_answer(
    task: Task[R], samples: Sequence[Sample], count: int | None, exactly: bool
) -> Answer[R]:
    wanted = task.procedure.preparation
    prepared = prepare(wanted, samples, exactly)
    if wanted.in_blocks:
        return _answer_blocks(task, prepared, count)
    samples, may_overwrite = prepared.samples, wanted.paired  # differences are our own array
    is_long = samples[0].values.size > _LONG and not (may_overwrite or exactly)
    if is_long and (copies := sorting.side_by_side(samples)):
        samples, may_overwrite = copies, True

    sort = partial(sorting.sort, prepared.dtype, may_overwrite, wanted.keeps_order, count)
    ordered: list[Sorted] = []
    is_missing: Condition = False
    for sample, has_missing in thread_map(sort, samples):
        if has_missing is not False:
            is_missing = is_missing | task.propagated(samples[len(ordered)].name, has_missing)
        ordered.append(sample)
    given = SortedSamples(ordered, prepared.margin, is_missing, prepared.is_undefined)
    answer = task.procedure.answer(given)
    if prepared.terms is None:
        return answer
    is_broken = round_off.in_slices(prepared, wanted.paired, answer.min_distance)
    return answer.warning(round_off.BROKEN_TIES, is_broken)


def _answer_blocks(task: Task[R], prepared: Prepared, count: int | None) -> Answer[R]:
    answer = task.procedure.answer(rank_blocks(task, prepared, count or 1))
    if count is not None:
        return answer
    collector: Collector[R] = Collector(1)  # blocks are worked as a batch, even of one
    collector.add(slice(None), answer)
    return collector.finish(())


def answer_nothing(task: Task[R], samples: int) -> Answer[R]:
    """Return the answer for a batch that has no slices."""
    empty = [Sorted.of(np.empty(0))] * (1 if task.procedure.preparation.paired else samples)
    return Answer(task.procedure.blank(SortedSamples(empty)))
