"""Which kinds of data a procedure can use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from rankstats._engine.arithmetic import narrowed
from rankstats._engine.procedure import Procedure
from rankstats._readers.merging import on_one_scale
from rankstats._readers.sample import CATEGORIES, DATES, DURATIONS, ZONED_DATES, Sample, refusal


def agreed(procedure: Procedure[Any], samples: Sequence[Sample], mu: Sample | None) -> list[Sample]:
    """Return the samples, then any mu, on one scale that the procedure can work with."""
    samples = [narrowed(each) for each in on_one_scale(samples)]
    first = samples[0]
    kind = first.scale.kind
    if kind == CATEGORIES and procedure.needs != "order":
        example = next(iter(first.scale.categories), None)
        fix = "give each category a number"
        if len(samples) > 1 and not procedure.paired:
            fix += (
                ", or use a test of independent samples without conf=, prob_superiority, or among "
                'independent groups effect="superiority"'
            )
        held = f"ordered categories such as {example!r}, which cannot be subtracted or averaged"
        raise refusal(first.name, held, fix)
    if kind in (DATES, ZONED_DATES) and (len(samples) == 1 or procedure.needs == "amounts"):
        raise refusal(first.name, "dates, which have no zero", "subtract a starting date from them")
    if mu is None:
        return samples
    if kind in (DATES, ZONED_DATES):  # from here on only their differences count
        samples = [attrs.evolve(s, scale=s.scale._replace(kind=DURATIONS)) for s in samples]
    return on_one_scale([*samples, mu])
