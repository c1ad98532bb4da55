"""One call on several scores of the same rows, which a column of truth puts into two classes."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence, Sized
from typing import Any, NamedTuple

import numpy as np

from rankstats._engine import alignment
from rankstats._engine.preparation import prepare_table
from rankstats._engine.task import Task
from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._kernels import interface as kernels
from rankstats._kernels.choice import active
from rankstats._kernels.sorted import Sorted
from rankstats._readers.dispatch import read_whole
from rankstats._readers.group_labels import find_label
from rankstats._readers.grouping import Grouping
from rankstats._readers.libraries import is_dask
from rankstats._readers.long_table import LongTable, read_long_table, refuse_lazy
from rankstats._readers.roles import Arguments
from rankstats._readers.sample import Sample
from rankstats._readers.sparse import Banded, SparseBand
from rankstats._readers.tables.names import listing
from rankstats._readers.tables.opening import open_table
from rankstats._threads import WORTH_THREADS, allowing, thread_count, thread_map
from rankstats._types import Ints

_TOO_FEW = 1


class Placed(NamedTuple):
    """One score's values in each class, and each row's wins less its losses against the other."""

    x: Sorted
    y: Sorted
    x_leads: Ints  # in the order of the rows
    y_leads: Ints


class Scored(NamedTuple):
    placed: list[Placed]  # for each score, with the positive rows as x
    labels: tuple[Hashable, ...]  # of the scores
    positive: Hashable
    n_left_out: int  # the rows that have a gap
    doubts: list[str]  # the words of any warning 15


def place_scores(
    task: Task[Any], truth: object, scores: object, data: object, positive: object
) -> Scored:
    """Read the columns, leave out each row that has a gap, and place the others."""
    active()  # chosen here, so that a fallback's warning comes from the caller's thread
    table = _read(truth, scores, data)
    classes, columns = table.keys["groups"], dict(_columns(table))
    if len(columns) < 2:
        raise RankstatsValueError(
            f"scores needs a column for each of two or more scores, got {len(columns)}; for one "
            'area and its interval, call compare_groups(scores, truth, effect="superiority") with '
            "the negative class as control=",
            _TOO_FEW,
        )
    chosen, codes = _positive_class(classes, positive), classes.codes.of_row
    is_complete = codes >= 0
    for column in filter(Sample.has_gaps, columns.values()):
        is_complete &= column.all_gaps() == 0
    rows = [np.flatnonzero(is_complete & (codes == code)) for code in (chosen, 1 - chosen)]
    if min(map(len, rows)) < 2:
        raise RankstatsValueError(
            f"each class needs at least 2 rows that have every score, got {len(rows[0])} positive "
            f"and {len(rows[1])} negative",
            _TOO_FEW,
        )

    def place(feature: int) -> Placed:
        prepared = prepare_table(task, columns[feature])
        values = np.asarray(prepared.samples[0].values, prepared.dtype)
        positives, negatives = values[rows[0]], values[rows[1]]
        x, y = Sorted.of(positives), Sorted.of(negatives)
        return Placed(x, y, kernels.row_leads(positives, y), kernels.row_leads(negatives, x))

    with allowing(thread_count(task.workers) if len(codes) >= WORTH_THREADS else 1):
        placed = thread_map(place, range(len(columns)))
    doubts = [alignment.compare(*table.row_names[0], *other) for other in table.row_names[1:]]
    labels, n_left_out = table.labels or tuple(range(len(placed))), len(codes) - sum(map(len, rows))
    return Scored(placed, labels, classes.labels[chosen], n_left_out, [*table.doubts, *doubts])


def _read(truth: object, scores: object, data: object) -> LongTable:
    if truth is None:
        raise RankstatsValueError("truth is None; it needs a class for each row", UNUSABLE_DATA)
    if data is None and _lists_columns(scores, truth):
        scores = dict(enumerate(scores))  # type: ignore[arg-type]
    if data is None and isinstance(scores, Mapping):
        return _read_named(truth, scores)
    if data is not None:
        refuse_lazy(open_table(data), "compare_auc")
    return read_long_table(Arguments(scores, truth, data, names=("scores", "truth")), None)


def _read_named(truth: object, scores: Mapping[Hashable, object]) -> LongTable:
    """Read scores by their names as one table, but let advice use the caller's own words."""
    name = "truth"
    while name in scores:
        name += "_"
    data = dict(scores) | {name: truth}
    table = read_long_table(Arguments(list(scores), name, data, names=("scores", "truth")), None)
    row_names = [
        (code.replace(f"data[{name!r}]", "truth").replace("data[", "scores[", 1), index)
        for code, index in table.row_names
    ]
    return table._replace(row_names=row_names)


def _lists_columns(scores: object, truth: object) -> bool:
    """Say whether this is a list of columns, as [a, b] is, and not a list of rows."""
    if not isinstance(scores, (list, tuple)) or not isinstance(truth, Sized):
        return False
    lengths = (isinstance(each, Sized) and len(each) == len(truth) for each in scores)
    return len(scores) != len(truth) and all(lengths)


def _columns(table: LongTable) -> Iterator[tuple[int, Sample]]:
    """Yield each feature's position and its values, in memory."""
    for block in table.blocks:
        features = iter(block.features.tolist())
        for band in block.values.bands() if isinstance(block.values, Banded) else [block.values]:
            sample = band.dense(slice(None)) if isinstance(band, SparseBand) else band
            sample = read_whole(sample, sample.name) if is_dask(sample.values) else sample
            matrix = sample.moved(lambda each: each if each.ndim == 2 else each[:, None])
            for place in range(matrix.shape[1]):
                yield next(features), matrix.moved(lambda each: each[:, place])  # noqa: B023


def _positive_class(classes: Grouping, positive: object) -> int:
    labels: Sequence[Any] = classes.labels
    if len(labels) != 2:
        raise RankstatsValueError(
            f"{classes.name} must have exactly two values, but has {len(labels):,}; "
            f"{listing('', labels)}. The truth comes first and the scores second. To set one class "
            "against all the others, pass truth == that_class",
            UNUSABLE_DATA,
        )
    if positive is not None:
        return find_label(labels, positive, "to be the positive class")
    if any(isinstance(label, (str, bytes)) for label in labels):
        raise RankstatsValueError(
            f"{classes.name} holds the text {labels[0]!r} and {labels[1]!r}; name the class that "
            "a high score stands for in positive=",
            UNUSABLE_DATA,
        )
    return int(labels[1] > labels[0])
