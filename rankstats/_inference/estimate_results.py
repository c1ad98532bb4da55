"""What the estimates return."""

from collections.abc import Iterator
from typing import Any, Generic

import attrs

from rankstats._pickles import public
from rankstats._records import Real, Record, Text, Whole, added, no_warning
from rankstats._reports import text
from rankstats._reports.result import IntervalResult, Picture


@public
@attrs.frozen(eq=False, slots=False, repr=False)
class Interval(Record, Generic[Real]):
    """A confidence interval. It unpacks as ``(low, high)``.

    Attributes
    ----------
    low, high : float
        The limits.
    low_included, high_included : bool
        Whether each limit is itself inside. Only a tie-corrected interval can leave one out.
    """

    low: Real
    high: Real
    low_included: Any = added(True, per_slice=True)
    high_included: Any = added(True, per_slice=True)

    def contains(self, value: Any) -> Any:
        """Say whether a value is inside: a bool for one comparison, an array for a batch."""
        above = (self.low < value) | ((self.low == value) & self.low_included)
        return above & ((value < self.high) | ((value == self.high) & self.high_included))

    def __iter__(self) -> Iterator[Real]:
        return iter((self.low, self.high))

    def __getitem__(self, index: int) -> Real:
        return (self.low, self.high)[index]

    def __len__(self) -> int:
        return 2


@public
@attrs.frozen(eq=False, slots=False, repr=False)
class CriticalValues(Record, Generic[Whole]):
    """The critical values k and M − k. They unpack as ``(lower, upper)``."""

    lower: Whole
    upper: Whole

    def __iter__(self) -> Iterator[Whole]:
        return iter((self.lower, self.upper))

    def __getitem__(self, index: int) -> Whole:
        return (self.lower, self.upper)[index]

    def __len__(self) -> int:
        return 2


@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class PairwiseResult(IntervalResult, Generic[Real, Whole, Text]):
    """The fields of a median of pairwise values."""

    estimate: Real
    interval: Interval[Real]
    achieved_confidence: Real
    statistics: CriticalValues[Whole]
    conf: float
    alternative: str
    method: str
    distribution: Text
    n_x: Whole
    n_y: Whole | None
    errno: Whole = no_warning()
    labels: tuple[Any, ...] | None = None
    unit: str | None = added(None)
    interval_type: str = added("classical")

    def _subject(self) -> str:
        raise NotImplementedError

    def _level(self) -> str:
        kind = "" if self.interval_type == "classical" else f" {self.interval_type}"
        return f"{text.percent(self.conf)}{kind} interval"

    def _title(self) -> str:
        unit = f" in {self.unit}" if isinstance(self.unit, str) else ""
        return f"{self._subject()}{unit}, with {self._level()}s"

    def _shown(self) -> tuple[str, ...]:
        ends = "low", "high", "low_included", "high_included"
        return "estimate", *ends, "achieved_confidence", "errno"

    def _summary(self) -> str:
        return f"{self._lines(self._subject())}, {self._sizes()}"

    def _lines(self, subject: str) -> str:
        f, unit = self._flat_fields(), f" {self.unit}" if self.unit else ""
        estimate, low, high = text.separated(f["estimate"], f["low"], f["high"])
        included = self.interval.low_included, self.interval.high_included
        achieved = text.percent(f["achieved_confidence"])
        shown = f" {text.interval(low, high, *included)}{unit}, achieved confidence {achieved}"
        if f["low"] == f["high"] and not all(included):
            # Differences may come from pairs, which prob_superiority would take as independent.
            measure = "wilcoxon's rank_biserial" if self.n_y is None else "prob_superiority"
            shown = f": no shift fits ({measure} can measure this effect)"
        return f"{subject}: {estimate}{unit}\n{self._level()}{shown}"

    def _flat_fields(self) -> dict[str, Any]:
        ends = vars(self.interval)
        if self.interval_type != "tie-corrected":
            ends = {"low": self.interval.low, "high": self.interval.high}
        named = "unit", "achieved_confidence", "distribution", "n_x", "n_y", "errno"
        return {"estimate": self.estimate, **ends, **{name: vars(self)[name] for name in named}}

    def _picture(self) -> Picture:
        name = "centre" if self.n_y is None else "shift"
        return Picture(self._title().removesuffix("s"), conf=self.conf, name=name)


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class HodgesLehmannResult(PairwiseResult[Real, Whole, Text]):
    """A Hodges–Lehmann estimate with its confidence interval.

    One comparison gives scalars. A batch gives read-only arrays, except for `conf`,
    `alternative`, `method`, `interval_type`, `unit` and `labels`.

    Attributes
    ----------
    estimate : float
        The median of the differences x − y, or of one sample's Walsh averages.
    interval : Interval
        The limits ``low`` and ``high``.
    achieved_confidence : float
        The interval's confidence level. With ties the classical interval's is a lower bound.
    statistics : CriticalValues
        The critical values ``lower`` = k and ``upper`` = M − k; −1 for a slice that is NaN.
    conf : float
        The confidence level asked for.
    alternative, method, interval_type : str
        As asked for.
    distribution : str
        The law that gave k: "exact" or "asymptotic"; "none" for a slice that is NaN.
    n_x, n_y : int
        The observations used. `n_y` is None for one sample.
    errno : int
        0, or the lowest code among the slice's warnings.
    labels : tuple or None
        The column names, for data frames.
    unit : str or None
        "s" for durations and dates, which are reported in seconds.
    """

    def _subject(self) -> str:
        return f"Hodges-Lehmann {'centre of x' if self.n_y is None else 'shift of x minus y'}"
