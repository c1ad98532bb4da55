"""Running procedures on the groups of a long table, a run of features at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from rankstats._engine import batch, cells, scales, slices
from rankstats._engine.cells import Cells, Rows
from rankstats._engine.layout import lay_out
from rankstats._engine.procedure import Answer, join
from rankstats._engine.slices import Task
from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._readers.libraries import is_dask
from rankstats._readers.long_table import Block, LongTable
from rankstats._readers.sample import MISSING, Sample
from rankstats._readers.sparse import Banded, SparseBand
from rankstats._records import transposed
from rankstats._threads import WORTH_THREADS, allowing, checkpoint, thread_count, thread_map
from rankstats._types import Ints, Number

# Comparisons in one run of features.
_MOST_SLICES = 2**15

#: For each task, the answer for a run of features: (features, comparisons) in C order.
Answers = list[Answer[Any]]


class Plan(NamedTuple):
    """Which groups are compared, and how."""

    tasks: Sequence[Task[Any]]
    x: Ints | None  # None takes all the groups at once
    y: Ints | None  # None takes all but x

    @property
    def count(self) -> int:  # type: ignore[override]
        return 1 if self.x is None else len(self.x)


class Run(NamedTuple):
    """What was found in a run of features."""

    answers: Answers
    present: Ints  # (features, groups): the observations that have a value
    missing: Ints  # for each feature, those whose value is missing


def solve(plan: Plan, table: LongTable, shape: tuple[int, ...]) -> Run:
    """Return each task's answer, with this shape of (comparisons, features)."""
    features, groups = int(np.prod(table.shape)), table.keys["groups"]
    work = features * max(len(groups.codes), plan.count)
    present = np.zeros((features, len(groups.labels)), np.int64)
    missing = np.zeros(features, np.int64)
    places: list[Any] = []
    parts = []
    with allowing(thread_count(plan.tasks[0].workers) if work >= WORTH_THREADS else 1) as threads:
        for block in table.blocks:
            for columns, run in _solve_block(plan, table, block, threads):
                places.append(_rows(columns, plan.count))
                parts.append(run.answers)
                present[columns], missing[columns] = run.present, run.missing
    if not parts:
        places, parts = [slice(0)], [[slices.nothing(task, 2) for task in plan.tasks]]
    found = []
    for task in range(len(plan.tasks)):
        answer = join(shape[::-1], places, [part[task] for part in parts])
        found.append(Answer(transposed(answer.result), getattr(answer.flags, "T", answer.flags)))
    return Run(found, present, missing)


def _rows(features: Ints, comparisons: int) -> Any:
    """Return the rows of some features, as a slice if it can be, which is filled far faster."""
    if (np.diff(features) == 1).all():
        return slice(features[0] * comparisons, (features[-1] + 1) * comparisons)
    return np.add.outer(features * comparisons, np.arange(comparisons)).ravel()


def _solve_block(
    plan: Plan, table: LongTable, block: Block, threads: int
) -> Iterator[tuple[Ints, Run]]:
    if not len(block.features):
        return
    runner = _Paired(plan, table) if "subject" in table.keys else _Independent(plan, table, block)
    done = 0
    for band in block.values.bands() if isinstance(block.values, Banded) else [block.values]:
        for columns, run in _solve_band(plan, runner, band, threads):
            yield block.features[done:][columns], run
        done += band.shape[1] if len(band.shape) > 1 else 1


def _solve_band(
    plan: Plan, runner: _Independent | _Paired, band: Sample | SparseBand, threads: int
) -> list[tuple[slice, Run]]:
    count = band.shape[1] if len(band.shape) > 1 else 1
    if isinstance(band, SparseBand) and isinstance(runner, _Independent):
        longest = min(
            batch.RUN_SIZE * count // (band.count_stored() + 1), _MOST_SLICES // plan.count
        )
        runs = batch.cut(count, longest, threads)
        found = thread_map(lambda run: runner.on_entries(*band.stored(run)), runs)
        return list(zip(runs, found, strict=True))

    longest = min(batch.RUN_SIZE // band.shape[0], _MOST_SLICES // plan.count)
    if isinstance(band, SparseBand):
        runs = batch.cut(count, longest, threads)
        return list(zip(runs, thread_map(lambda run: runner(band.dense(run)), runs), strict=True))
    matrix = band.moved(lambda each: each if each.ndim == 2 else each[:, None])
    if is_dask(matrix.values):
        from rankstats._engine import lazy

        return lazy.map_columns(runner, matrix, longest)
    # Each column of Python's numbers has its own arithmetic.
    runs = batch.cut(count, 1 if matrix.values.dtype == object else longest, threads)
    found = thread_map(lambda run: runner(matrix.moved(lambda each: each[:, run])), runs)
    return list(zip(runs, found, strict=True))


class _Independent:
    def __init__(self, plan: Plan, table: LongTable, block: Block) -> None:
        self._plan, self._decimals = plan, plan.tasks[0].procedure.decimals
        groups = table.keys["groups"]
        counts = None if table.counts is None else table.counts[block.rows]
        self._rows = Rows.of(groups.codes[block.rows], counts, len(groups.labels))

    @cached_property
    def _order(self) -> Ints:
        return self._rows.by_group() if self._rows.counts is None else np.empty(0, np.int64)

    def __call__(self, sample: Sample) -> Run:
        for task in self._plan.tasks:
            scales.agreed(task.procedure, [sample.moved(lambda each: each[:0])] * 2, None)
        keeps_order = any(task.procedure.keeps_order for task in self._plan.tasks)
        return self._compare(
            cells.of_dense(sample, self._rows, self._order, keeps_order, self._decimals),
            sample.name,
        )

    def on_entries(self, entries: Sample, rows: Ints, bounds: Ints) -> Run:
        return self._compare(
            cells.of_entries(entries, rows, bounds, self._rows, self._decimals), entries.name
        )

    def _compare(self, table: Cells, name: str) -> Run:
        return Run(self._answers(table, name), table.sizes, table.missing.sum(axis=1))

    def _answers(self, table: Cells, name: str) -> Answers:
        tasks, x, y = self._plan
        missing = slices.propagated(tasks[0], name, table.missing > 0) & (table.missing > 0)
        anywhere = missing.any(axis=1)
        if x is None:
            return [slices.conclude(task, table.each(), anywhere) for task in tasks]

        def ranked(task: Task[Any]) -> Answer[Any]:
            if y is not None and task.procedure.pools == "pair":
                first = table.ranked_in_pairs(x, y)
                return slices.conclude(task, [first, first.rest()], either(y))
            every = table.ranked()
            first = every.take(table.places(x))
            second = first.rest() if y is None else every.take(table.places(y))
            return slices.conclude(task, [first, second], anywhere.repeat(len(x)))

        def either(y: Ints) -> Number:
            return bool(anywhere.any()) and (missing[:, x] | missing[:, y]).ravel()

        # The sorted samples go first, since ranks are cheaply had from them.
        plain, found = [task for task in tasks if task.procedure.pools is None], []
        if plain and y is not None:
            pair = [table.samples.take(table.places(groups)) for groups in (x, y)]
            found = [slices.conclude(task, pair, either(y)) for task in plain]
        elif plain:
            pairs = zip(table.each(), table.rests(), strict=True)
            each = [[slices.conclude(task, pair, anywhere) for task in plain] for pair in pairs]
            found = _stacked(each, len(missing))
        return [ranked(task) if task.procedure.pools else found.pop(0) for task in tasks]


class _Paired:
    def __init__(self, plan: Plan, table: LongTable) -> None:
        groups, subjects = table.keys["groups"], table.keys["subject"]
        rows = np.flatnonzero((groups.codes >= 0) & (subjects.codes >= 0))
        keys = groups.codes[rows] * len(subjects.labels) + subjects.codes[rows]
        order = np.argsort(keys)
        rows, keys = rows[order], keys[order]
        if len(twice := rows[1:][keys[1:] == keys[:-1]]):
            subject, group = (each.labels[each.codes[twice[0]]] for each in (subjects, groups))
            raise RankstatsValueError(
                f"subject {subject!r} stands twice in group {group!r}; reduce the table to one "
                "row for each subject and group, such as their mean",
                UNUSABLE_DATA,
            )
        cuts = np.searchsorted(groups.codes[rows], range(1, len(groups.labels)))
        self._plan, self._rows = plan, np.split(rows, cuts)
        self._subjects = np.split(subjects.codes[rows], cuts)

    def __call__(self, sample: Sample) -> Run:
        tasks, x, y = self._plan
        assert x is not None
        assert y is not None
        found = [self._compare(tasks, sample, *pair) for pair in zip(x, y, strict=True)]
        gaps = sample.all_gaps()
        missing = (gaps[np.concatenate(self._rows)] == MISSING).sum(axis=0)
        present = np.transpose([(gaps[rows] == 0).sum(axis=0) for rows in self._rows])
        return Run(_stacked(found, sample.shape[1]), present, missing)

    def _compare(self, tasks: Sequence[Task[Any]], sample: Sample, x: int, y: int) -> Answers:
        checkpoint()
        _, *shared = np.intersect1d(self._subjects[x], self._subjects[y], True, True)
        pair = [
            sample.moved(partial(np.take, indices=self._rows[group][places], axis=0))
            for group, places in zip((x, y), shared, strict=True)
        ]
        gaps = np.maximum(pair[0].all_gaps(), pair[1].all_gaps())
        pair = [attrs.evolve(each, gaps=gaps) for each in pair]
        layout = lay_out([each.shape for each in pair], 0, False)
        return [join(layout.batch, *batch.evaluate(task, pair, layout)) for task in tasks]


def _stacked(comparisons: list[Answers], features: int) -> Answers:
    places = [slice(i, None, len(comparisons)) for i in range(len(comparisons))]
    shape = (len(comparisons) * features,)
    return [join(shape, places, parts) for parts in zip(*comparisons, strict=True)]
