"""Answering a design for a run of features: from sorted cells, or from rows matched by subject."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._engine import batch, round_off, slices
from rankstats._engine.answers import Answer, Caution
from rankstats._engine.cell_samples import samples_of
from rankstats._engine.cells import Rows, SortedCells, Stored
from rankstats._engine.design import Cells, Design, Pairs
from rankstats._engine.matching import Matching
from rankstats._engine.mean_ranks import MeanRanks
from rankstats._engine.preparation import (
    on_usable_scale,
    prepare_table,
)
from rankstats._engine.procedure import TOO_FEW_LEFT
from rankstats._engine.strata import StratifiedSamples
from rankstats._engine.task import Task
from rankstats._errors import SLICE_IS_NAN
from rankstats._numbers import no
from rankstats._readers.sample import MASKED, MISSING, Sample
from rankstats._threads import checkpoint
from rankstats._types import Array, Floats, Ints

# Comparisons that are worked at once, counting each feature's.
MOST_SLICES = 2**15

NO_SHARED_SUBJECT = Caution(
    SLICE_IS_NAN,
    "a result is NaN, because its two groups have no subject in common; give a subject the same "
    "identifier in every group or, if the groups hold different subjects, leave out subject=",
)
NO_SHARED_STRATUM = Caution(
    SLICE_IS_NAN,
    "a result is NaN, because no stratum has values of both its groups, and values are compared "
    "only within a stratum; strata= names what the groups share, such as a centre or a batch",
)


class Part(NamedTuple):
    """Each task's answer for some comparisons, for each feature of a run in turn."""

    comparisons: slice | Ints
    answers: list[Answer[Any]]


class Summary(NamedTuple):
    """What is known of each feature of a run, apart from any one comparison."""

    no_value: Ints  # the rows that have their labels, but were not used
    no_partner: Ints | int = 0  # in none of the comparisons that their group is in
    mean_ranks: Floats | None = None  # of each cell, if the rows are matched


class CellRunner:
    """Independent groups. The tasks share the cells, so the first one's preparation holds."""

    def __init__(self, tasks: Sequence[Task[Any]], design: Design, rows: Rows) -> None:
        self._tasks, self._design, self._rows = tasks, design, rows

    def __call__(self, sample: Sample, stored: Stored | None = None) -> Iterator[Part | Summary]:
        """Take a sample of (features, rows), or the entries of sparse columns."""
        task, design = self._tasks[0], self._design
        prepared = prepare_table(task, sample)
        cells = SortedCells(prepared, self._rows, stored, task.procedure.preparation.keeps_order)
        propagated = None
        if cells.n_missing is not None:
            yield Summary(cells.n_missing.reshape(cells.n_features, -1).sum(axis=1))
            if isinstance(is_nan := task.propagated(sample.name, cells.n_missing > 0), np.ndarray):
                propagated = is_nan

        for run in batch.cut(design.n_comparisons, MOST_SLICES // cells.n_features // design.depth):
            checkpoint()
            samples = samples_of(cells, design, run, propagated)
            answers = [each.procedure.answer(samples) for each in self._tasks]
            if prepared.terms is not None:
                distances = samples.repeated(answers[0].min_distance)
                is_broken = samples.total(round_off.in_cells(prepared, samples.strata, distances))
                answers[0] = answers[0].warning(round_off.BROKEN_TIES, is_broken > 0)
            if isinstance(samples, StratifiedSamples):
                shares_none = (samples.n_strata == 0) & no(samples.is_missing)
                answers[0] = _explained(answers[0], NO_SHARED_STRATUM, shares_none)
            yield Part(run, answers)


class MatchedRunner:
    """Groups matched by subject. Each comparison is a slice of two paired samples."""

    def __init__(
        self, tasks: Sequence[Task[Any]], cells: Cells, pairs: Pairs, matching: Matching
    ) -> None:
        self._mean_ranks = MeanRanks(cells, matching, tasks[0].procedure.preparation.decimals)
        self._tasks, self._pairs, self._matching = tasks, pairs, matching
        self._compared_cells = np.union1d(*pairs)

    def __call__(self, sample: Sample) -> Iterator[Part | Summary]:
        """Take a sample of (features, rows)."""
        n_features = len(sample.values)
        gaps = sample.all_gaps() if sample.has_gaps() else None
        sample = sample.holding(np.ascontiguousarray(sample.values), gaps)
        is_used = np.zeros(sample.shape, bool)
        for run in self._matching.runs(self._pairs.x, n_features):
            checkpoint()
            *rows, is_real = self._matching.rows_of(*(s[run].astype(np.int64) for s in self._pairs))
            # A pair has a gap if either of its values has, and the padding is masked.
            pair_gaps = np.broadcast_to(~is_real * np.uint8(MASKED), (n_features, *is_real.shape))
            if gaps is not None:
                own = np.maximum(gaps.take(rows[0], axis=1), gaps.take(rows[1], axis=1))
                pair_gaps = np.maximum(pair_gaps, own)
            _mark_used(is_used, rows, pair_gaps)

            shape = n_features * len(run), is_real.shape[1]
            marks = pair_gaps.reshape(shape) if pair_gaps.any() else None
            pair = [sample.holding(sample.values.take(r, 1).reshape(shape), marks) for r in rows]
            answers = [self._answer(task, pair) for task in self._tasks]
            shares_none = np.tile(~is_real.any(axis=1), n_features)
            answers[0] = _explained(answers[0], NO_SHARED_SUBJECT, shares_none)
            yield Part(run, answers)

        mean_ranks = self._mean_ranks(sample, gaps)
        gaps = np.zeros(sample.shape, np.uint8) if gaps is None else gaps
        compared = self._matching.rows_in(self._compared_cells)
        no_value = (gaps[:, self._matching.rows] == MISSING).sum(1, np.int64)
        unmatched = ((gaps == 0) & ~is_used)[:, compared].sum(1, np.int64)
        yield Summary(no_value, unmatched, mean_ranks)

    def _answer(self, task: Task[Any], pair: list[Sample]) -> Answer[Any]:
        samples = on_usable_scale(task.procedure.preparation, pair, task.mu)
        return slices.answer_run(task, samples, len(pair[0].values))


class BlockRunner:
    """All the groups at once, matched by subject. Each subject's values are a block."""

    def __init__(self, task: Task[Any], matching: Matching) -> None:
        self._task, self._rows = task, matching.table()

    def __call__(self, sample: Sample) -> Iterator[Part | Summary]:
        """Take a sample of (features, rows)."""
        gaps, groups = sample.all_gaps() if sample.has_gaps() else None, []
        for rows in self._rows:
            own = None if gaps is None else gaps.take(rows, axis=1)
            if (is_absent := rows < 0).any():  # which counts as a missing value
                own = np.zeros((len(sample.values), len(rows)), np.uint8) if own is None else own
                own[:, is_absent] = MISSING
            groups.append(sample.holding(sample.values.take(rows, axis=1), own))
        samples = on_usable_scale(self._task.procedure.preparation, groups, None)
        yield Part(slice(0, 1), [slices.answer_run(self._task, samples, len(sample.values))])


def _mark_used(is_used: Array, rows: Sequence[Ints], pair_gaps: Array) -> None:
    """Mark the rows of the complete pairs, for each feature."""
    if is_used.all():
        return
    features, *places = np.nonzero(pair_gaps == 0)
    for side in rows:
        is_used[features, side[tuple(places)]] = True


def _explained(answer: Answer[Any], caution: Caution, shares_none: Array) -> Answer[Any]:
    """Where two groups share no subject or stratum, say that in place of "too few values"."""
    if not shares_none.any():
        return answer
    cautions = dict(answer.cautions)
    too_few = cautions.pop(TOO_FEW_LEFT, False) & ~shares_none
    answer = Answer(answer.result, cautions).warning(TOO_FEW_LEFT, too_few)
    return answer.warning(caution, shares_none)
