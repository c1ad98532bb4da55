"""What the tests of a shift share: a margin, rounding, and an estimate beside the p-value."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from functools import cached_property

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer
from rankstats._engine.procedure import Preparation
from rankstats._engine.samples import Samples
from rankstats._errors import RankstatsValueError
from rankstats._inference.limits import InvertedTest
from rankstats._inference.pairwise import Estimate, HodgesLehmann, limits_class
from rankstats._inference.rank_test import RankTest, T
from rankstats._inference.rank_test_results import BAD_OPTION, TOO_FEW
from rankstats._inference.resampling import Resampling
from rankstats._records import blank


def read_margin(mu: object) -> list[object] | None:
    """Return None for a margin of zero. The engine reads any other, as it reads the data."""
    return None if isinstance(mu, numbers.Real) and not mu else [mu]


def estimate_beside(
    conf: object,
    interval: str,
    alternative: str,
    method: str | Resampling,
    inverted: InvertedTest,
) -> HodgesLehmann | None:
    """Return the estimate that a test's `conf` asks for."""
    if conf is None:
        return None
    law = "exact" if method == "exact" else "auto"
    limits = limits_class(interval, law, BAD_OPTION, 'pass method="asymptotic"')(
        conf=options.confidence("conf", conf, BAD_OPTION),
        alternative=alternative,
        distribution=law,
        inverted=inverted,
        advice='use method="asymptotic", or leave out conf=',
    )
    return HodgesLehmann(limits=limits)


@attrs.frozen(slots=False, kw_only=True)
class ShiftTest(RankTest[T]):
    continuity: bool  # whether z has the correction of ½
    paired: bool = False
    mu: list[object] | None = None  # from `read_margin`
    decimals: int | None = None
    estimate: HodgesLehmann | None = None

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(
            needs="differences" if self.takes_differences() else "order",
            paired=self.paired,
            decimals=self.decimals,
            mu=self.mu,
            keeps_order=isinstance(self.method, Resampling),
        )

    def exact_and_one_sided(self, alternative: str) -> InvertedTest:
        return attrs.evolve(self, alternative=alternative, method="exact")

    def takes_differences(self) -> bool:
        return not (self.mu is None and self.decimals is None and self.estimate is None)

    def check_sizes(self, sizes: Sequence[int]) -> None:
        if 0 in sizes:
            empty = "y" if sizes[0] else "x"
            raise RankstatsValueError(f"{empty} is empty; it needs at least 1 observation", TOO_FEW)
        if self.estimate is not None:
            self.estimate.check_sizes(sizes)

    def estimated(self, samples: Samples) -> Answer[Estimate] | None:
        return None if self.estimate is None else self.estimate.compute(samples)

    def margin(self, samples: Samples) -> float:
        """Return mu as it was used."""
        return 0.0 if self.mu is None else float(samples.unit.of(samples.margin))

    def blank(self, samples: Samples) -> T:
        estimate, mu = self.estimate and self.estimate.blank(samples), self.margin(samples)
        return blank(
            self.result_class, alternative=self.alternative, hodges_lehmann=estimate, mu=mu
        )  # type: ignore[return-value]
