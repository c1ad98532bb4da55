"""The power of the Mann–Whitney and signed-rank tests, by the normal law of each statistic.

Its variance under the alternative comes from the two populations, and that under the null
hypothesis from the ties that their mixture will have at the planned sizes.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

import attrs
import numpy as np
from scipy.special import ndtri, owens_t

from rankstats import _options as options
from rankstats._engine.answers import Answer
from rankstats._engine.calls import answer_call
from rankstats._engine.procedure import Preparation, Procedure
from rankstats._engine.samples import Samples
from rankstats._engine.task import Task
from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._inference.rank_test_results import BAD_OPTION, TOO_FEW
from rankstats._kernels import interface as kernels
from rankstats._kernels.sorted import Sorted
from rankstats._kernels.sums import TieGroups
from rankstats._laws import normal
from rankstats._numbers import standardised
from rankstats._pickles import public
from rankstats._records import Record
from rankstats._reports import text
from rankstats._reports.result import Result

_FEWEST = 10
_TOO_SMALL = (
    f"With under {_FEWEST} {{}}, the real power can be far lower than this approximation; simulate "
    "the test, or plan a larger study"
)


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class PowerResult(Result):
    """The result of `sample_size` and of `power`.

    Attributes
    ----------
    n_x, n_y : int
        The sizes of the two samples. For paired differences, `n_x` counts the pairs and `n_y` is
        None.
    power : float
        The chance that the test rejects at these sizes.
    prob_superiority : float or None
        The effect that was planned for; None for pairs.
    alpha, alternative
        As asked for.
    """

    errno: ClassVar[int] = 0
    labels: ClassVar[None] = None

    n_x: int
    n_y: int | None
    power: float
    prob_superiority: float | None
    alpha: float
    alternative: str
    _caveat: str = attrs.field(default="", repr=False, alias="_caveat")

    def _notes(self) -> list[str]:
        return [self._caveat] if self._caveat else []

    def _title(self) -> str:
        test = "Wilcoxon signed-rank" if self.n_y is None else "Mann-Whitney"
        side = "two-sided" if self.alternative == "two-sided" else f"one-sided ({self.alternative})"
        return f"Power of the {test} test, {side} at alpha = {self.alpha:g}"

    def _summary(self) -> str:
        sizes, effect = f"{self.n_x:,} pairs", ""
        if self.n_y is not None:
            sizes = f"n = {self.n_x:,} and {self.n_y:,}"
            effect = f", if the probability that x exceeds y is {self.prob_superiority:.4g}"
        answer = f"{text.percent(self.power)} with {sizes}{effect}"
        return "\n".join([self._title(), answer, *self._notes()])

    def _view(self) -> text.Table:
        shown = {"pairs" if self.n_y is None else "n": text.sizes(self._first_rows(1))}
        if self.prob_superiority is not None:
            shown["probability that x exceeds y"] = [f"{self.prob_superiority:.4g}"]
        shown["power"] = [text.percent(self.power)]
        return text.Table(self._title(), shown, 0, self._notes())

    def _flat_fields(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_caveat"}


class Moments(NamedTuple):
    """Of a test's statistic at some sizes."""

    distance: float  # of its mean from the null mean
    null_variance: float
    variance: float
    n_ranked: float  # the values in the smaller sample, or the differences that are not zero


class Populations(Protocol):
    @property
    def effect(self) -> float:
        """Its sign is that of the statistic's drift in large samples."""

    @property
    def theta(self) -> float | None: ...

    @property
    def continuity(self) -> float: ...

    def moments(self, n: int, m: int) -> Moments: ...


@attrs.frozen
class TwoPopulations:
    theta: float
    effect: float  # θ − ½, to all its digits
    x_variance: float  # of the placements, as shares
    y_variance: float
    # With p and q the shares of each value in x and in y: Σp², Σpq, Σq², and Σp³, Σp²q, Σpq², Σq³.
    squares: Sequence[float] = (0.0, 0.0, 0.0)
    cubes: Sequence[float] = (0.0, 0.0, 0.0, 0.0)
    continuity: float = 0.5

    @classmethod
    def normal(cls, theta: float) -> TwoPopulations:
        variance = theta * (1 - theta) - 2 * float(owens_t(float(ndtri(theta)), 3**-0.5))
        return cls(theta, theta - 0.5, variance, variance)

    @classmethod
    def like(cls, x: Sorted, y: Sorted) -> TwoPopulations:
        sums, groups = kernels.placement_sums(x, y), TieGroups(*np.zeros((2, 0), np.int64))
        if kernels.rank_sums(x, y).n_distinct < x.size + y.size:
            groups = kernels.tie_groups(x, y)
        n, m, wins, ties = (int(each) for each in (x.size, y.size, sums.wins, sums.ties))
        # The values that stand alone, which in continuous data are all, are summed in closed form.
        tied = np.flatnonzero(groups.sizes > 1)
        of_x, of_y = groups.chosen[tied], groups.sizes[tied] - groups.chosen[tied]
        p, q, lone_x, lone_y = of_x / n, of_y / m, n - int(of_x.sum()), m - int(of_y.sum())
        cubes = [float((p ** (3 - power) * q**power).sum()) for power in range(4)]
        return cls(
            (2 * wins + ties) / (2 * n * m),
            (2 * wins + ties - n * m) / (2 * n * m),
            float(sums.x_scatter) / (n * m * m),
            float(sums.y_scatter) / (m * n * n),
            (float(p @ p) + lone_x / n**2, ties / (n * m), float(q @ q) + lone_y / m**2),
            (cubes[0] + lone_x / n**3, cubes[1], cubes[2], cubes[3] + lone_y / m**3),
        )

    def moments(self, n: int, m: int) -> Moments:
        def of_mixture(sums: Sequence[float]) -> float:
            last = len(sums) - 1
            terms = (math.comb(last, i) * n ** (last - i) * m**i * s for i, s in enumerate(sums))
            return float(sum(terms) / (n + m) ** last)

        ties = (n + m - 2) * of_mixture(self.cubes) + 3 * of_mixture(self.squares)
        of_one_pair = self.theta * (1 - self.theta) - self.squares[1] / 4
        spread = (m - 1) * self.x_variance + (n - 1) * self.y_variance + of_one_pair
        null_variance = n * m / 12 * (n + m + 1 - ties)
        return Moments(n * m * self.effect, null_variance, n * m * spread, min(n, m))


@attrs.frozen
class Differences:
    """Of the differences that are not zero: s marks a positive one, h scores the sum of two as
    positive, and g is the mean of h for one of them.
    """

    nonzero_share: float
    mean_s: float
    effect: float  # the mean of h, less ½
    h_variance: float
    g_variance: float
    covariance: float  # of s and g
    squares: float  # of the shares of the distinct magnitudes
    cubes: float
    theta: None = None
    continuity: float = 0.0

    @classmethod
    def like(cls, d: Sorted) -> Differences:
        sizes, positives = kernels.tie_groups(d)
        if not (count := int(sizes.sum())):
            raise RankstatsValueError(
                "every difference is zero, so there is no effect", UNUSABLE_DATA
            )
        p, q, shares = positives / count, (sizes - positives) / count, sizes / count
        mean_s = int(positives.sum()) / count
        # A sum has the sign of its term of larger magnitude.
        g_positive, g_negative = mean_s + np.cumsum(q) - q / 2, mean_s - np.cumsum(p) + p / 2
        lead = (2.0 * positives - sizes) @ (2.0 * np.cumsum(sizes) - sizes)  # exact while it can be
        mean_h = 0.5 + (effect := float(lead) / (2 * count * count))
        return cls(
            count / int(d.size),
            mean_s,
            effect,
            mean_h * (1 - mean_h) - float(p @ q) / 2,
            float(p @ (g_positive - mean_h) ** 2 + q @ (g_negative - mean_h) ** 2),
            float(p @ (g_positive - mean_h)),
            float(shares @ shares),
            float(shares @ (shares * shares)),
        )

    def moments(self, n: int, m: int) -> Moments:
        size = n * self.nonzero_share
        pairs, s = size * (size - 1) / 2, self.mean_s
        of_one = s * (1 - s) + 2 * (size - 1) * self.covariance + (size - 1) ** 2 * self.g_variance
        ties = pairs * ((size - 2) * self.cubes + 3 * self.squares) / 24
        return Moments(
            size * (s - 0.5) + pairs * self.effect,
            size * (size + 1) * (2 * size + 1) / 24 - ties,
            size * of_one + pairs * (self.h_variance - 2 * self.g_variance),
            size,
        )


@attrs.frozen(eq=False, slots=False, repr=False)
class _Described(Record):
    populations: TwoPopulations | Differences | None


@attrs.frozen(slots=False, kw_only=True)
class _Pilot(Procedure[_Described]):
    bad_option = BAD_OPTION

    has_y: bool

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation(needs="order" if self.has_y else "differences")

    def answer(self, samples: Samples) -> Answer[_Described]:
        if np.ndim(samples.sizes[0]):
            raise RankstatsValueError("x and y must each be one column of values", UNUSABLE_DATA)
        if 0 in samples.sizes:
            raise RankstatsValueError("x and y each need at least one value", TOO_FEW)
        each = samples.sorted()
        found = TwoPopulations.like(*each) if self.has_y else Differences.like(*each)
        return Answer(_Described(found))

    def blank(self, samples: Samples) -> _Described:
        return _Described(None)


@attrs.frozen
class Plan:
    """A study, but for its size."""

    populations: Populations
    alpha: float
    ratio: Fraction
    alternative: str

    @classmethod
    def read(
        cls, x: object, y: object, theta: object, alpha: object, ratio: object, alternative: object
    ) -> Plan:
        level = options.confidence("alpha", alpha, BAD_OPTION)
        side = options.alternative(alternative, BAD_OPTION)
        if not isinstance(ratio, numbers.Real) or not (ratio <= 1e9 and not ratio < 1e-9):
            raise RankstatsValueError(f"ratio must be a positive number, got {ratio!r}", BAD_OPTION)
        if (x is None) == (theta is None) or (x is None and y is not None):
            raise RankstatsValueError(
                "describe the effect in one way: by two populations x and y, by paired differences "
                "x alone, or by prob_superiority= alone",
                BAD_OPTION,
            )
        if x is not None and y is None and ratio != 1:
            raise RankstatsValueError("paired differences have no ratio; leave it out", BAD_OPTION)
        # A ratio such as 1.1 or 2/3 means that fraction, and not the float just above it.
        return cls(
            _populations(x, y, theta), level, Fraction(float(ratio)).limit_denominator(10**9), side
        )

    def at(self, n: int) -> PowerResult:
        m, populations = math.ceil(self.ratio * n), self.populations
        distance, null_variance, variance, n_ranked = populations.moments(n, m)
        tails = {"less": [-1], "greater": [1], "two-sided": [-1, 1]}[self.alternative]
        z = normal.quantile(Fraction(self.alpha) / len(tails))
        critical = populations.continuity + z * math.sqrt(max(null_variance, 0))
        chances = (standardised(side * distance - critical, max(variance, 0)) for side in tails)
        few = "nonzero differences" if populations.theta is None else "values in a sample"
        return PowerResult(
            n_x=n,
            n_y=None if populations.theta is None else m,
            power=float(sum(map(normal.cdf, chances))),
            prob_superiority=populations.theta,
            alpha=self.alpha,
            alternative=self.alternative,
            _caveat=_TOO_SMALL.format(few) if n_ranked < _FEWEST else "",
        )


def _populations(x: object, y: object, theta: object) -> Populations:
    if x is None:
        return TwoPopulations.normal(options.confidence("prob_superiority", theta, BAD_OPTION))
    if isinstance(x, numbers.Real):
        raise RankstatsValueError(
            f"x is the one number {x!r}, where a sample is expected; if that is the effect, pass "
            "it as prob_superiority=",
            UNUSABLE_DATA,
        )
    data = {"x": x} if y is None else {"x": x, "y": y}
    found = answer_call(Task(_Pilot(has_y=y is not None), "omit"), data).result.populations
    if found is None:
        raise RankstatsValueError("x and y each need at least one value", TOO_FEW)
    return found
