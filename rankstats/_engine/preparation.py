"""From the values that were read to the numbers that are sorted, for samples and tables alike.

First `on_usable_scale` checks what the values stand for. Then `prepare` chooses numbers that lose
nothing, subtracts any pairs and rounds. Any margin comes last among the samples, and is treated as
they are.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from rankstats._engine import arithmetic
from rankstats._engine.procedure import Preparation
from rankstats._engine.task import Task
from rankstats._readers.merging import on_one_scale
from rankstats._readers.sample import (
    CATEGORIES,
    DATES,
    DURATIONS,
    PLAIN,
    ZONED_DATES,
    Sample,
    refusal,
)
from rankstats._types import Condition, Value

_FLOAT = np.dtype(np.float64)


def on_usable_scale(
    wanted: Preparation, samples: Sequence[Sample], mu: Sample | None, holds_groups: bool = False
) -> list[Sample]:
    """Return the samples, then any mu, on one scale that the procedure can work with."""
    samples = [arithmetic.narrowed(each) for each in on_one_scale(samples)]
    first, is_alone = samples[0], len(samples) == 1 and not holds_groups
    kind = first.scale.kind
    if kind == CATEGORIES and wanted.needs != "order":
        example = next(iter(first.scale.categories), None)
        fix = "give each category a number"
        if not is_alone and not wanted.paired:
            fix += (
                ", or use a test of independent samples without conf=, prob_superiority, or among "
                'independent groups effect="superiority"'
            )
        held = f"ordered categories such as {example!r}, which cannot be subtracted or averaged"
        raise refusal(first.name, held, fix)
    if kind in (DATES, ZONED_DATES) and (is_alone or wanted.needs == "amounts"):
        raise refusal(first.name, "dates, which have no zero", "subtract a starting date from them")
    if mu is None:
        return samples
    if kind in (DATES, ZONED_DATES):  # from here on only their differences count
        samples = [attrs.evolve(s, scale=s.scale._replace(kind=DURATIONS)) for s in samples]
    return on_one_scale([*samples, mu])


@attrs.define(eq=False)
class Prepared:
    samples: Sequence[Sample]  # to be sorted: one for pairs, and without the margin
    dtype: np.dtype[Any]  # in which to sort them
    margin: Value
    is_undefined: Condition  # the slices in which a paired difference is inf − inf
    # Where floats were subtracted, round-off may have broken ties. These are then the samples
    # before that, and a bound on their magnitudes.
    terms: Sequence[Sample] | None
    magnitude: float


def needs_exact_numbers(
    wanted: Preparation, samples: Sequence[Sample], is_one: bool
) -> tuple[Sequence[Sample], Condition]:
    """Say which slices float64 cannot take. In one comparison, floats may absorb short decimals."""
    is_wide = arithmetic.wide_slices(samples)
    if is_wide is True and is_one and not wanted.paired:
        samples = arithmetic.beside_floats(samples, len(samples) - (wanted.mu is not None))
        is_wide = arithmetic.wide_slices(samples)
    return samples, is_wide


def prepare(wanted: Preparation, samples: Sequence[Sample], exactly: bool) -> Prepared:
    """Raise `FloatingPointError` if floats overflow, and so must be prepared `exactly` instead."""
    has_margin, decimals = wanted.mu is not None, wanted.decimals
    subtracts, count = wanted.paired or has_margin, len(samples) - has_margin
    magnitude = math.nan
    if exactly:
        may_move = wanted.needs != "amounts" and not wanted.keeps_origin and decimals is None
        if count > 1 and may_move:
            samples = arithmetic.signed(samples, count)  # no rank or difference changes
        samples = arithmetic.exactly(samples, subtracts)
    elif subtracts:
        magnitude = arithmetic.largest(samples[0].values) + arithmetic.largest(samples[1].values)
    terms = samples[:count] if subtracts and not exactly and decimals is None else None

    is_undefined: Condition = False
    if wanted.paired:
        differences, is_undefined = arithmetic.subtract(samples[0], samples[1], magnitude < 1e300)
        samples = [differences, *samples[2:]]
    if decimals is not None:
        samples = arithmetic.rounded(samples, decimals, exactly)
    dtype, margin = samples[0].values.dtype if exactly else _FLOAT, 0
    if has_margin:
        margin, samples = samples[-1].values.astype(dtype).item(), samples[:-1]
    return Prepared(samples, dtype, margin, is_undefined, terms, magnitude)


def prepare_table(task: Task[Any], sample: Sample) -> Prepared:
    """Prepare the rows of all the groups, for one feature or a run, in the same numbers."""
    wanted, shape = task.procedure.preparation, sample.shape
    samples: Sequence[Sample] = [sample]
    if sample.scale is not PLAIN or sample.values.dtype.hasobject or task.mu is not None:
        samples = on_usable_scale(wanted, samples, task.mu, holds_groups=True)
    if samples[0].values.dtype != float or task.mu is not None:
        flat = [samples[0].moved(lambda each: each.ravel("K")), *samples[1:]]
        converted, is_wide = needs_exact_numbers(wanted, flat, is_one=True)
        if converted is not flat:
            samples = [converted[0].moved(lambda each: each.reshape(shape)), *converted[1:]]
        if is_wide is True:
            return prepare(wanted, samples, True)
    try:
        return prepare(wanted, samples, False)
    except FloatingPointError:  # values that overflow would tie
        return prepare(wanted, samples, True)
