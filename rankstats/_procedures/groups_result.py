"""What `compare_groups` returns."""

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from rankstats._errors import RankstatsValueError
from rankstats._pickles import public
from rankstats._procedures.adjust_pvalues import NAMES
from rankstats._procedures.estimate_results import Interval
from rankstats._procedures.group_notes import caveats
from rankstats._procedures.rank_test_results import BAD_OPTION
from rankstats._records import added
from rankstats._reports import frames, text
from rankstats._reports.result import IntervalResult, Picture
from rankstats._reports.text import Table

if TYPE_CHECKING:
    import pandas

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]

TESTS = {
    "mannwhitneyu": "Mann-Whitney",
    "brunnermunzel": "Brunner-Munzel",
    "dunn": "Dunn",
    "wilcoxon": "Wilcoxon signed-rank",
}
_PICTURES = {
    "shift": Picture("Hodges-Lehmann shift of x minus y"),
    "ratio": Picture("Hodges-Lehmann ratio of x to y", 1.0, logarithmic=True),
    "superiority": Picture("Probability that x exceeds y", 0.5),
}
_ROWS = 20
_ADDED = "achieved_confidence", "exact"


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class GroupsResult(IntervalResult):
    """The result of `compare_groups`.

    Its arrays are read-only, of shape (comparisons,) or (comparisons, features).

    Attributes
    ----------
    x, y : tuple
        The groups of each comparison. `y` is None against the rest.
    labels : tuple or None
        The features' names.
    n_x, n_y : ndarray
        The observations used.
    median_x, median_y, estimate : ndarray or None
        The groups' medians and the effect; None without an effect. Time is in seconds, and
        categories have no median.
    interval : Interval or None
        The effect's confidence limits, which are not adjusted.
    achieved_confidence : ndarray or None
        The level that each interval really has; None without an effect, or for superiority.
    statistic, zstatistic, pvalue, log_pvalue : ndarray
        Those of the test.
    exact : ndarray
        Whether each p-value comes from an exact law.
    adjusted_pvalue : ndarray
        Adjusted over the whole table.
    prob_superiority, rank_biserial : ndarray or None
        The first for independent groups, and the second for paired ones.
    errno : ndarray
        0, or the lowest code among the row's warnings.
    notes : tuple of str
        Sentences on the rows left out, the order of categories, and the intervals to beware of.
    test, effect, conf, interval_type, adjust, alternative, unit
        What was done. `test` is "wilcoxon" for paired groups, and `unit` is "s" for shifts in time.
    """

    x: tuple[Any, ...]
    y: tuple[Any, ...] | None
    labels: tuple[Any, ...] | None
    n_x: _Ints
    n_y: _Ints
    median_x: _Floats | None
    median_y: _Floats | None
    estimate: _Floats | None
    interval: Interval[_Floats] | None
    statistic: _Floats
    zstatistic: _Floats
    pvalue: _Floats
    log_pvalue: _Floats
    adjusted_pvalue: _Floats
    prob_superiority: _Floats | None
    rank_biserial: _Floats | None
    errno: _Ints
    test: str
    effect: str | None
    conf: float
    interval_type: str
    adjust: str | None
    alternative: str
    unit: Any
    achieved_confidence: _Floats | None = added(None, in_repr=False)
    exact: NDArray[np.bool_] | None = added(None, in_repr=False)
    notes: tuple[str, ...] = added((), in_repr=False)

    def _caption(self) -> str:
        kind = "" if self.interval_type == "classical" else f" {self.interval_type}"
        unit = f" in {self.unit}" if isinstance(self.unit, str) else ""
        subject = _PICTURES[self.effect or "shift"].caption
        return f"{subject}{unit}, with {text.percent(self.conf)}{kind} intervals"

    def _picture(self) -> Picture:
        if self.effect is None:
            message = 'there is no interval to plot; pass effect="shift"'
            raise RankstatsValueError(message, BAD_OPTION)
        return _PICTURES[self.effect]._replace(caption=self._caption(), conf=self.conf)

    def _columns(self) -> dict[str, Any]:
        """Return the long table, a feature at a time."""
        fields = {k: v for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        if self.interval is not None:
            ends = list(vars(self.interval).items())
            fields |= ends if self.interval_type == "tie-corrected" else ends[:2]
        columns = {name: each.T.ravel() for name, each in fields.items()}
        count = self.errno.size // len(self.x)
        groups = {"x": self.x, "y": self.y or ("rest",) * len(self.x)}
        named = {key: np.tile(_objects(each), count) for key, each in groups.items()}
        if count != 1:
            named = {"feature": _objects(self.labels or range(count)).repeat(len(self.x))} | named
        return named | columns

    def _row_names(self, limit: int | None = None) -> list[str]:
        columns = self._columns()
        names = [f"{x} v {y}" for x, y in zip(columns["x"], columns["y"], strict=True)]
        if "feature" not in columns:
            return names
        return [
            f"{feature}: {name}" for feature, name in zip(columns["feature"], names, strict=True)
        ]

    def _table(self, _: text.Cells = text.cells) -> Table:
        first = {name: column[:_ROWS].tolist() for name, column in self._columns().items()}
        named = [name for name in ("feature", "x", "y") if name in first]
        shown = {name: list(map(str, first[name])) for name in (*named, "n_x", "n_y")}
        if self.effect is None:
            size = "prob_superiority" if "prob_superiority" in first else "rank_biserial"
            shown[size] = [f"{value:.4g}" for value in first[size]]
        else:
            ends = [
                first[k] for k in ("low", "high", "low_included", "high_included") if k in first
            ]
            cells = [text.effect(*row) for row in zip(first["estimate"], *ends, strict=True)]
            shown[self.effect], shown["interval"] = (
                map(list, zip(*cells, strict=True)) if cells else ([], [])
            )
        heading = "p" if self.adjust is None else "adjusted p"
        shown[heading] = [f"{p:.3g}" if p else "<1e-300" for p in first["adjusted_pvalue"]]

        title = f"{TESTS[self.test]} tests"
        if self.alternative != "two-sided":
            title += f" that x is {'smaller' if self.alternative == 'less' else 'larger'}"
        title = f"{title}; {self._caption()}" if self.effect else title
        notes = text.more(self.errno.size, _ROWS)
        if self.adjust is not None:
            count = int(np.count_nonzero(self.pvalue == self.pvalue))
            notes.append(
                f"p is adjusted by {NAMES[self.adjust]} over {count:,} test{'s' * (count != 1)}"
            )
            notes[-1] += "; the intervals are not" * (self.effect is not None)
        return Table(title, shown, len(named), notes)

    def __str__(self) -> str:
        table = self._table()
        return table._replace(notes=[*table.notes, *caveats(self)]).text()

    def _repr_html_(self) -> str:
        table = self._table()
        return table._replace(notes=[*table.notes, *(self.notes or caveats(self))]).html()

    def to_frame(self) -> "pandas.DataFrame":
        """Return a long pandas frame, with a row for each feature and comparison.

        The notes are in its ``attrs["notes"]``.
        """
        # Programs count on the frame's columns, so those that were added later stay out of it.
        columns = {k: v for k, v in self._columns().items() if k not in _ADDED}
        columns |= {} if self.y else {"y": np.full(self.errno.size, None)}
        frame = frames.to_frame(columns, (self.errno.size,), None)
        for name, labels in ("feature", self.labels or [0]), ("x", self.x), ("y", self.y or ()):
            # Labels of several kinds stay objects, or 1 beside 2.5 would become 1.0.
            if name in frame and len(set(map(type, labels))) == 1:
                frame[name] = frame[name].infer_objects()
        frame.attrs["notes"] = self.notes
        return frame


def _objects(labels: Any) -> NDArray[Any]:
    return np.fromiter(labels, object, len(labels))
