"""One call: from the caller's arguments to a result and its warnings."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rankstats import _options as options
from rankstats._engine import alignment, batch, partitions
from rankstats._engine.layout import Layout, lay_out
from rankstats._engine.mix_ups import find_mix_up
from rankstats._engine.procedure import Answer, Procedure, join
from rankstats._engine.slices import Task, nothing
from rankstats._errors import (
    MISALIGNED,
    ROUND_OFF,
    SLICE_IS_NAN,
    UNUSABLE_DATA,
    AlgorithmicWarning,
    RankstatsError,
    RankstatsValueError,
    out_of_memory,
    warn_caller,
)
from rankstats._kernels.choice import active
from rankstats._numbers import anywhere
from rankstats._readers.dispatch import read, read_whole
from rankstats._readers.frames import Frame
from rankstats._readers.libraries import is_dask, unwrapped
from rankstats._readers.sample import NUMBERS, Sample, refusal
from rankstats._readers.together import evaluate_together, is_lazy_column
from rankstats._records import R, changed
from rankstats._types import Floats, Number

_MESSAGES = {
    SLICE_IS_NAN: "a result is NaN, because it had too few values to work with or, where "
    "values are subtracted, a pair was inf - inf",
    ROUND_OFF: "some differences would be tied or zero but for round-off, which changes their "
    "ranks; pass decimals= with the number of decimals in the data",
}


def run(
    procedure: Procedure[R],
    data: Mapping[str, object],
    axis: object,
    nan_policy: object,
    keepdims: object,
    workers: object,
) -> R:
    """Run a procedure on each slice of the named arguments, and give its warnings."""
    task = make_task(procedure, nan_policy, workers)
    keep = keepdims is not False and options.flag("keepdims", keepdims, procedure.bad_option)
    answer, doubt = solve(task, data, axis, keep)
    if anywhere(answer.flags):
        messages = {**procedure.messages(answer.result, answer.flags), MISALIGNED: doubt}
        announce(answer.flags, messages, answer.result)
    return answer.result


def make_task(procedure: Procedure[R], nan_policy: object, workers: object) -> Task[R]:
    code = procedure.bad_option
    return Task(
        procedure,
        options.choice("nan_policy", nan_policy, options.NAN_POLICIES, code),
        None if workers is None else options.workers(workers, code),
        None if procedure.mu is None else _read_mu(procedure.mu, code),
    )


def announce(
    flags: Number,
    messages: Mapping[int, str],
    result: object,
    locate: Callable[[Any], str] | None = None,
) -> None:
    """Warn once for each code that any slice has."""
    for code, message in sorted({**_MESSAGES, **messages}.items()):
        if count := np.count_nonzero(flags & 1 << code):
            where = f" (in {count} of {flags.size} slices; see errno)" if np.ndim(flags) else ""
            if locate is not None:
                where = "" if code == MISALIGNED else f" ({locate((flags & 1 << code) != 0)})"
            warn_caller(AlgorithmicWarning(message + where, code, result))


def solve(
    task: Task[R], data: Mapping[str, object], axis: object = 0, keepdims: bool = False
) -> tuple[Answer[R], str]:
    """Return the answer without warning, and the words of any warning 15."""
    active()  # chosen here, so that a fallback's warning comes from the caller's thread
    procedure = task.procedure
    try:
        doubts: tuple[str, ...] = ()
        if any(map(is_lazy_column, data.values())):
            data = {k: unwrapped(v) if is_lazy_column(v) else read(v, k) for k, v in data.items()}
            is_one = type(axis) is int and axis == 0 and not keepdims and not procedure.keeps_order
            if is_one and (tallied := partitions.tallied(data, procedure.paired)):
                if procedure.refuses_too_few:
                    procedure.check_sizes(*map(_length, tallied[: 1 if procedure.paired else None]))
                if all(not is_dask(each.values) for each in tallied):
                    return batch.evaluate_one(task, tallied), ""
                data = dict(zip(data, tallied, strict=True))
            data, doubts = evaluate_together(data, procedure.paired, stay_lazy=True)
        samples = [read(value, name) for name, value in data.items()]
        if procedure.may_get_labels and (mix_up := find_mix_up(samples, list(data))):
            doubts += (procedure.suspect(mix_up),)
        if (
            type(axis) is int
            and axis == 0
            and not keepdims
            and not any(doubts)
            and (sizes := _bare(samples, procedure))
        ):
            if procedure.refuses_too_few:
                procedure.check_sizes(*sizes)
            return batch.evaluate_one(task, samples), ""  # type: ignore[arg-type]
        return _solve_in_general(task, samples, list(data), axis, keepdims, doubts)
    except MemoryError as error:
        raise out_of_memory(error) from error
    finally:
        procedure.finish()


def _length(sample: Sample) -> int:
    return sample.shape[0] if sample.weights is None else int(sample.weights.sum())


def _bare(samples: Sequence[Sample | Frame], procedure: Procedure[R]) -> list[int] | None:
    """Return the sizes of plain vectors, whose axes need no working out."""
    sizes = []
    for sample in samples:
        if type(sample) is not Sample or type(values := sample.values) is not np.ndarray:
            return None
        if values.ndim != 1 or sample.weights is not None or (procedure.paired and sample.labels):
            return None
        sizes.append(len(values))
    return sizes if not procedure.paired else sizes[:1] if sizes[0] == sizes[1] else None


def _solve_in_general(
    task: Task[R],
    samples: list[Sample | Frame],
    names: list[str],
    axis: object,
    keepdims: bool,
    doubts: Sequence[str],
) -> tuple[Answer[R], str]:
    procedure = task.procedure
    layout = _lay_out(samples, axis, procedure.paired)
    doubt = alignment.joined([*doubts, alignment.doubts(samples, names, layout, procedure.paired)])
    sizes = [
        layout.length(index) if each.weights is None else int(each.weights.sum())
        for index, each in enumerate(samples)
    ]
    if procedure.refuses_too_few:
        procedure.check_sizes(*sizes[: 1 if procedure.paired else None])

    if math.prod(layout.batch):
        places, parts = _by_blocks(task, samples, layout)
    else:
        places, parts = [slice(None)], [nothing(task, len(samples))]
    shape = layout.kept if keepdims else layout.batch
    answer = join(shape, places, parts) if shape else parts[0]
    if (labels := alignment.slice_labels(samples, layout)) is not None:
        answer.result = changed(answer.result, "labels", lambda _: labels)
    return answer.flagged(MISALIGNED) if doubt else answer, doubt


def _lay_out(samples: Sequence[Sample | Frame], axis: object, paired: bool) -> Layout:
    counted = [each.name for each in samples if each.weights is not None]
    if counted and paired:
        raise RankstatsValueError(
            f"{counted[0]} has no order by which to be paired; pass both samples as sequences, "
            "or count the differences x - y and pass them alone",
            UNUSABLE_DATA,
        )
    # Counts are one sample, whatever they are compared with.
    shapes = [each.shape if each.weights is None else (1,) for each in samples]
    layout = lay_out(shapes, axis, paired, alignment.pairing_advice(samples) if paired else "")
    if counted and not layout.axes:
        raise RankstatsValueError(f"axis must run along {counted[0]}, got {axis}", UNUSABLE_DATA)
    return layout


def _by_blocks(task: Task[R], samples: list[Sample | Frame], layout: Layout) -> batch.Parts[R]:
    """Run the columns of mixed tables a kind at a time."""
    frames = [each for each in samples if isinstance(each, Frame)]
    if not frames or len(layout.kept) - 1 in layout.axes:
        return _evaluate(task, [s.merged() if isinstance(s, Frame) else s for s in samples], layout)
    _, kinds = np.unique([frame.block_of for frame in frames], axis=1, return_inverse=True)
    rows = np.arange(math.prod(layout.batch)).reshape(layout.batch)
    places: list[Any] = []
    parts: list[Answer[R]] = []
    for kind in range(kinds.max() + 1):
        columns = np.flatnonzero(kinds == kind)
        part = [_columns(each, columns) for each in samples]
        found = _evaluate(task, part, _lay_out(part, layout.axes, task.procedure.paired))
        places += [rows[..., columns].ravel()[place] for place in found[0]]
        parts += found[1]
    return places, parts


def _columns(sample: Sample | Frame, columns: Any) -> Sample:
    if isinstance(sample, Frame):
        return sample.columns(columns)
    is_shared = sample.weights is not None or sample.shape[-1:] in ((), (1,))
    return sample if is_shared else sample.moved(lambda each: each[..., columns])


def _evaluate(task: Task[R], samples: list[Sample], layout: Layout) -> batch.Parts[R]:
    if not any(is_dask(each.values) for each in samples):
        return batch.evaluate(task, samples, layout)
    from rankstats._engine import lazy

    return lazy.evaluate(task, samples, layout)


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


def _read_mu(mu: list[object], code: int) -> Sample:
    try:
        sample = read_whole(mu, "mu")
        if sample.shape == (1,) and not sample.all_gaps() and abs(sample.values.item()) != math.inf:
            return sample
    except RankstatsError:
        pass
    raise RankstatsValueError(f"mu must be one finite number or duration, got {mu[0]!r}", code)
