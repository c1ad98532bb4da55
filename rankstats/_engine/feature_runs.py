"""Cutting a table's features into runs, for threads or Dask, and collecting their answers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rankstats._engine import batch, slices
from rankstats._engine.answers import Answer, Collector
from rankstats._engine.cells import Rows, Stored
from rankstats._engine.design import Design, Pairs, Together
from rankstats._engine.runners import (
    MOST_SLICES,
    BlockRunner,
    CellRunner,
    MatchedRunner,
    Part,
    Summary,
)
from rankstats._engine.task import Task
from rankstats._readers.libraries import is_dask
from rankstats._readers.long_table import LongTable
from rankstats._readers.sample import Sample, is_wide
from rankstats._readers.sparse import Banded, SparseBand
from rankstats._records import Place
from rankstats._threads import WORTH_THREADS, allowing, thread_count, thread_map
from rankstats._types import Ints, Shape

_Runner = CellRunner | MatchedRunner | BlockRunner


class FeatureRuns:
    """Each task's answers for a whole table. They are stored a feature at a time."""

    def __init__(self, tasks: Sequence[Task[Any]], table: LongTable, design: Design) -> None:
        self._tasks, self._table, self._design = tasks, table, design
        self._n_features = count = math.prod(table.shape)
        self._collectors: list[Collector[Any]] = [
            Collector(count * design.n_comparisons) for _ in tasks
        ]
        #: For each feature, the rows that were left out though they have their labels.
        self.no_value, self.no_partner = np.zeros((2, count), np.int64)
        #: For matched groups, of (features, cells).
        self.mean_ranks = np.empty((count, len(design.cells.group) * (design.matching is not None)))

    def answer(self, shape: Shape) -> list[Answer[Any]]:
        """Return each task's answer, with this shape of (comparisons, features)."""
        table, design, cells = self._table, self._design, self._design.cells
        work = self._n_features * max(len(cells.of_row), design.n_comparisons)
        threads = thread_count(self._tasks[0].workers) if work >= WORTH_THREADS else 1
        runners: dict[int | None, _Runner] = {}
        with allowing(threads):
            for block in table.blocks:
                if (first := block.rows.start) not in runners:
                    runners = {first: self._runner(block.rows)}
                done, values = 0, block.values
                for band in values.bands() if isinstance(values, Banded) else [values]:
                    width = band.shape[1] if len(band.shape) > 1 else 1
                    self._answer_band(runners[first], band, block.features[done:][:width], threads)
                    done += width
        if not self._n_features:
            n_samples = len(cells.group) if isinstance(design.comparisons, Together) else 2
            for task, collector in zip(self._tasks, self._collectors, strict=True):
                collector.add(slice(None), slices.answer_nothing(task, n_samples))
        return [collector.finish(shape, "F") for collector in self._collectors]

    def _runner(self, rows: slice) -> _Runner:
        design, cells, counts = self._design, self._design.cells, self._table.counts
        if design.matching is not None and isinstance(design.comparisons, Pairs):
            return MatchedRunner(self._tasks, cells, design.comparisons, design.matching)
        if design.matching is not None:
            return BlockRunner(self._tasks[0], design.matching)
        counts = None if counts is None else counts[rows]
        own = Rows(cells.of_row[rows], counts, cells.n_rows, cells.pools)
        return CellRunner(self._tasks, design, own)

    def _answer_band(
        self, runner: _Runner, band: Sample | SparseBand, features: Ints, threads: int
    ) -> None:
        if not (count := len(features)):
            return
        design, mu = self._design, self._tasks[0].mu
        longest = MOST_SLICES // max(design.n_comparisons * design.depth, len(design.cells.group))
        if mu is not None and is_wide(mu.values):
            longest = 1  # each column of Python's numbers has its own arithmetic

        if isinstance(band, SparseBand) and isinstance(runner, CellRunner):
            longest = min(longest, batch.RUN_SIZE * count // (band.count_stored() + 1))

            def parts(run: slice) -> Iterable[Part | Summary]:
                entries, rows, bounds = band.stored(run)
                return runner(entries, Stored(rows, bounds))

        elif isinstance(band, SparseBand):
            longest = min(longest, batch.RUN_SIZE // max(band.shape[0], 1))

            def parts(run: slice) -> Iterable[Part | Summary]:
                return runner(band.dense(run).moved(np.transpose))

        else:
            matrix = band.moved(lambda each: each if each.ndim == 2 else each[:, None])
            longest = min(longest, batch.RUN_SIZE // max(band.shape[0], 1))
            if is_dask(matrix.values):
                from rankstats._engine import dask_arrays

                for run, found in dask_arrays.map_columns(
                    partial(_listed, runner), matrix, longest
                ):
                    self._store(features[run], found)
                return
            longest = 1 if matrix.values.dtype.hasobject else longest

            def parts(run: slice) -> Iterable[Part | Summary]:
                return runner(matrix.moved(lambda each: each[:, run].T))

        thread_map(
            lambda run: self._store(features[run], parts(run)), batch.cut(count, longest, threads)
        )

    def _store(self, features: Ints, parts: Iterable[Part | Summary]) -> None:
        for part in parts:
            if isinstance(part, Summary):
                self.no_value[features], self.no_partner[features] = part.no_value, part.no_partner
                if part.mean_ranks is not None:
                    self.mean_ranks[features] = part.mean_ranks
                continue
            place = _place(features, part.comparisons, self._design.n_comparisons)
            for collector, answer in zip(self._collectors, part.answers, strict=True):
                collector.add(place, answer)


def _listed(runner: _Runner, columns: Sample) -> list[Part | Summary]:
    return list(runner(columns.moved(np.transpose)))


def _place(features: Ints, comparisons: slice | Ints, count: int) -> Place:
    """Return some rows of the answer, as a slice if they can be, which is filled far faster."""
    if isinstance(comparisons, slice):
        first, last = int(features[0]), int(features[-1])
        is_whole = comparisons.stop - comparisons.start == count
        if len(features) == 1 or (is_whole and (np.diff(features) == 1).all()):
            return slice(first * count + comparisons.start, last * count + comparisons.stop)
        comparisons = np.arange(comparisons.start, comparisons.stop, dtype=np.int64)
    return np.add.outer(features * count, comparisons).ravel()
