"""One call on samples: from the caller's arguments to a result and its warnings."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rankstats import _options as options
from rankstats._engine import alignment, batch, partitions, slices
from rankstats._engine.answers import Answer, Collector, announce
from rankstats._engine.layout import Layout, lay_out
from rankstats._engine.mix_ups import find_mix_up
from rankstats._engine.procedure import Procedure
from rankstats._engine.task import Task
from rankstats._engine.vectors import answer_vectors
from rankstats._errors import UNUSABLE_DATA, RankstatsValueError, out_of_memory
from rankstats._kernels.choice import active
from rankstats._numbers import arange
from rankstats._readers.dispatch import read, read_whole
from rankstats._readers.frames import Frame
from rankstats._readers.libraries import is_dask, unwrapped
from rankstats._readers.sample import NUMBERS, Sample, refusal
from rankstats._readers.together import doubts_about_arrays, evaluate_together, is_lazy_column
from rankstats._records import Place, R, changed
from rankstats._types import Floats, Ints


def run(
    procedure: Procedure[R],
    data: Mapping[str, object],
    axis: object,
    nan_policy: object,
    keepdims: object,
    workers: object,
) -> R:
    """Run a procedure on each slice of the named arguments, and give its warnings."""
    answer = None
    has_default_options = type(axis) is int and not axis and keepdims is False and workers is None
    has_policy = type(nan_policy) is str and nan_policy in options.NAN_POLICIES
    if has_default_options and has_policy and procedure.takes_vectors_as_they_are:
        answer = answer_vectors(procedure, data.values())
    if answer is None:
        answer = answer_call(Task.of(procedure, nan_policy, workers), data, axis, keepdims)
    if answer.cautions:
        announce(answer)
    return answer.result


def answer_call(
    task: Task[R], data: Mapping[str, object], axis: object = 0, keepdims: object = False
) -> Answer[R]:
    """Return the answer, without giving its warnings."""
    active()  # chosen here, so that a fallback's warning comes from the caller's thread
    procedure = task.procedure
    keepdims = keepdims is not False and options.flag("keepdims", keepdims, procedure.bad_option)
    has_default_axes = type(axis) is int and axis == 0 and not keepdims
    try:
        doubts: Sequence[str] = (
            doubts_about_arrays(data) if procedure.preparation.is_matched() else ()
        )
        if any(map(is_lazy_column, data.values())):
            data = {k: unwrapped(v) if is_lazy_column(v) else read(v, k) for k, v in data.items()}
            if has_default_axes and (tallies := partitions.tallied(data, procedure.preparation)):
                _check_sizes(task, list(map(_length, tallies)))
                return batch.answer_one(task, tallies)
            data, more = evaluate_together(data, procedure.preparation.is_matched(), stay_lazy=True)
            doubts = [*doubts, *more]
        samples = [read(value, name) for name, value in data.items()]
        if procedure.may_get_labels and (mix_up := find_mix_up(samples, list(data))):
            doubts = [*doubts, procedure.suspect(mix_up)]

        if has_default_axes and (vectors := _plain_vectors(task, samples)):
            answer = batch.answer_one(task, vectors)
        else:
            answer = _answer_batch(task, samples, list(data), axis, keepdims)
        return answer.doubted(doubts) if doubts else answer
    except MemoryError as error:
        raise out_of_memory(error) from error
    finally:
        procedure.finish()


def _length(sample: Sample) -> int:
    return sample.shape[0] if sample.weights is None else int(sample.weights.sum())


def _check_sizes(task: Task[R], sizes: list[int]) -> None:
    if task.refuses_too_few:
        task.procedure.check_sizes(sizes[:1] if task.procedure.preparation.paired else sizes)


def _plain_vectors(task: Task[R], samples: Sequence[Sample | Frame]) -> list[Sample] | None:
    """Return the samples if they make one comparison whose axes need no working out."""
    paired, vectors, sizes = task.procedure.preparation.is_matched(), [], []
    for sample in samples:
        if type(sample) is not Sample or type(values := sample.values) is not np.ndarray:
            return None
        if values.ndim != 1 or sample.weights is not None or (paired and sample.labels):
            return None
        vectors.append(sample)
        sizes.append(len(values))
    if paired and len(set(sizes)) > 1:
        return None
    _check_sizes(task, sizes)
    return vectors


def _answer_batch(
    task: Task[R], samples: list[Sample | Frame], names: list[str], axis: object, keepdims: bool
) -> Answer[R]:
    paired = task.procedure.preparation.is_matched()
    layout = _lay_out(samples, axis, paired)
    doubts = alignment.doubts(samples, names, layout, paired)
    sizes = [
        layout.length(index) if each.weights is None else int(each.weights.sum())
        for index, each in enumerate(samples)
    ]
    _check_sizes(task, sizes)

    collector: Collector[R] = Collector(count := math.prod(layout.batch))
    if count:
        _answer_by_kind(task, samples, layout, collector.add)
    else:
        collector.add(slice(None), slices.answer_nothing(task, len(samples)))
    answer = collector.finish(layout.kept if keepdims else layout.batch)
    if (labels := alignment.slice_labels(samples, layout)) is not None:
        answer.result = changed(answer.result, "labels", lambda _: labels)
    return answer.doubted(doubts)


def _lay_out(samples: Sequence[Sample | Frame], axis: object, paired: bool) -> Layout:
    counted = [each.name for each in samples if each.weights is not None]
    if counted and paired:
        raise RankstatsValueError(
            f"{counted[0]} has no order by which to be paired; pass the samples as sequences, "
            "or for wilcoxon count the differences x - y and pass them alone",
            UNUSABLE_DATA,
        )
    # Counts are one sample, whatever they are compared with.
    shapes = [each.shape if each.weights is None else (1,) for each in samples]
    layout = lay_out(shapes, axis, paired, alignment.pairing_advice(samples) if paired else "")
    if counted and not layout.axes:
        raise RankstatsValueError(f"axis must run along {counted[0]}, got {axis}", UNUSABLE_DATA)
    return layout


def _answer_by_kind(
    task: Task[R], samples: list[Sample | Frame], layout: Layout, deliver: batch.Deliver[R]
) -> None:
    """Run the columns of mixed tables a kind at a time."""
    frames = [each for each in samples if isinstance(each, Frame)]
    if not frames or len(layout.kept) - 1 in layout.axes:
        whole = [each.merged() if isinstance(each, Frame) else each for each in samples]
        return _answer_here_or_in_dask(task, whole, layout, deliver)
    _, kinds = np.unique([frame.block_of for frame in frames], axis=1, return_inverse=True)
    every_row = arange(math.prod(layout.batch)).reshape(layout.batch)
    for kind in range(kinds.max() + 1):
        columns = np.flatnonzero(kinds == kind)
        part, rows = [_columns(each, columns) for each in samples], every_row[..., columns].ravel()

        def deliver_rows(place: Place, answer: Answer[R], rows: Ints = rows) -> None:
            deliver(rows[place], answer)

        own = _lay_out(part, layout.axes, task.procedure.preparation.is_matched())
        _answer_here_or_in_dask(task, part, own, deliver_rows)


def _columns(sample: Sample | Frame, columns: Ints) -> Sample:
    if isinstance(sample, Frame):
        return sample.columns(columns)
    is_shared = sample.weights is not None or sample.shape[-1:] in ((), (1,))
    return sample if is_shared else sample.moved(lambda each: each[..., columns])


def _answer_here_or_in_dask(
    task: Task[R], samples: list[Sample], layout: Layout, deliver: batch.Deliver[R]
) -> None:
    if not any(is_dask(each.values) for each in samples):
        return batch.answer_each(task, samples, layout, deliver)
    from rankstats._engine import dask_arrays

    dask_arrays.answer_each(task, samples, layout, deliver)


def read_floats(data: object, name: str) -> Floats:
    """Read plain numbers, with NaN in the gaps."""
    sample = read_whole(data, name)
    if sample.scale.kind != NUMBERS or sample.weights is not None:
        raise refusal(name, "counts, times or categories", "pass plain numbers in a sequence")
    return np.where(sample.all_gaps(), np.nan, sample.values.astype(np.float64))


def floats_along(function: Callable[[Floats], Floats], floats: Floats, axis: object) -> Any:
    """Map the rows that lie along an axis to as many others."""
    layout = lay_out([floats.shape], axis, False)
    last = range(-len(layout.axes), 0)
    moved = np.moveaxis(np.atleast_1d(floats), layout.axes, last)
    found = function(moved.reshape(math.prod(layout.batch), layout.length(0)))
    return np.moveaxis(found.reshape(moved.shape), last, layout.axes).reshape(floats.shape)[()]
