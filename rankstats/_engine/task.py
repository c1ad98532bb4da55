"""A procedure, with the options of a call that the engine sees to."""

from __future__ import annotations

import math
from typing import Generic

import attrs

from rankstats import _options as options
from rankstats._engine.procedure import Procedure
from rankstats._errors import UNUSABLE_DATA, RankstatsError, RankstatsValueError
from rankstats._numbers import anywhere
from rankstats._readers.dispatch import read_whole
from rankstats._readers.sample import Sample
from rankstats._records import R
from rankstats._types import Condition


@attrs.define(eq=False)
class Task(Generic[R]):
    procedure: Procedure[R]
    nan_policy: str = "propagate"
    workers: int | None = None
    mu: Sample | None = None  # the procedure's margin, once it has been read
    refuses_too_few: bool = True  # or else short samples give NaN, as those with too few left do

    @classmethod
    def of(cls, procedure: Procedure[R], nan_policy: object, workers: object) -> Task[R]:
        code, mu = procedure.bad_option, procedure.preparation.mu
        return cls(
            procedure,
            options.choice("nan_policy", nan_policy, options.NAN_POLICIES, code),
            None if workers is None else options.workers(workers, code),
            None if mu is None else _read_mu(mu, code),
        )

    def propagated(self, name: str, has_missing: Condition) -> Condition:
        """Apply `nan_policy`, and return the slices that it makes NaN."""
        if self.nan_policy == "raise" and anywhere(has_missing):
            raise RankstatsValueError(
                f"{name} contains NaN; remove it, or pass nan_policy='omit'", UNUSABLE_DATA
            )
        return self.nan_policy == "propagate" and has_missing


def _read_mu(mu: list[object], code: int) -> Sample:
    try:
        sample = read_whole(mu, "mu")
        if sample.shape == (1,) and not sample.all_gaps() and abs(sample.values.item()) != math.inf:
            return sample
    except RankstatsError:
        pass
    raise RankstatsValueError(f"mu must be one finite number or duration, got {mu[0]!r}", code)
