"""The fields of a table of groups, its printout and its frame."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from rankstats._errors import RankstatsValueError
from rankstats._inference.adjustment import NAMES, conf_of_each
from rankstats._inference.estimate_results import Interval
from rankstats._inference.group_notes import caveats, level_name
from rankstats._inference.rank_test_results import BAD_OPTION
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
    "van-elteren": "Van Elteren",
}
_PICTURES = {
    "shift": Picture("Hodges-Lehmann shift of x minus y", name="shift"),
    "ratio": Picture("Hodges-Lehmann ratio of x to y", 1.0, logarithmic=True, name="ratio"),
    "superiority": Picture("Probability that x exceeds y", 0.5, name="superiority"),
}
_ROWS = 20
# The other columns that the frame or the printout can have.
_RESERVED = {*frames.COLUMNS, *_PICTURES, "interval", "p", "adjusted p", "n of x", "n of y"}
_ADDED = "achieved_confidence", "exact", "q1_x", "q3_x", "q1_y", "q3_y"


@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class GroupTable(IntervalResult):
    """`GroupsResult` documents the fields."""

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
    by: tuple[Any, ...] | None = added(None)
    adjust_within: str | None = added(None)
    mu: float = added(0.0)
    simultaneous: bool = added(False)
    name: Any = added(None, in_repr=False)
    groups: tuple[Any, ...] | None = added(None, in_repr=False)
    q1_x: _Floats | None = added(None, in_repr=False)
    q3_x: _Floats | None = added(None, in_repr=False)
    q1_y: _Floats | None = added(None, in_repr=False)
    q3_y: _Floats | None = added(None, in_repr=False)
    mean_ranks: _Floats | None = added(None, in_repr=False)
    # Whether each level is a tuple, and the names of its columns, with None for one that has none.
    _by_names: tuple[bool, tuple[Any, ...]] | None = attrs.field(
        default=None, repr=False, alias="_by_names"
    )
    # Each feature of times, whether they are dates, and their unit or zone.
    _times: tuple[tuple[int, bool, str], ...] = attrs.field(
        default=(), repr=False, eq=False, alias="_times"
    )

    @property
    def _conf_of_each(self) -> float:
        return conf_of_each(self.conf, self.errno.size if self.simultaneous else 1)

    def _caption(self) -> str:
        kind = "" if self.interval_type == "classical" else f" {self.interval_type}"
        kind = " simultaneous" * self.simultaneous + kind
        unit = f" in {self.unit}" if isinstance(self.unit, str) else ""
        subject = _PICTURES[self.effect or "shift"].caption
        return f"{subject}{unit}, with {text.percent(self.conf)}{kind} intervals"

    def _picture(self) -> Picture:
        if self.effect is None:
            message = 'there is no interval to plot; pass effect="shift"'
            raise RankstatsValueError(message, BAD_OPTION)
        level = text.percent(self.conf) + " simultaneous" * self.simultaneous
        picture = _PICTURES[self.effect]._replace(
            caption=self._caption(), conf=self._conf_of_each, level=level
        )
        return picture._replace(null=self.mu) if self.effect == "shift" else picture

    def _level_columns(self) -> dict[Any, Sequence[Any]]:
        """Return each comparison's level, under names that no other column has."""
        if self.by is None or self._by_names is None:
            return {}
        is_compound, names = self._by_names
        if all(name is None for name in names):
            is_compound, names = is_compound and len(names) == 1, ("by",)
        columns: dict[Any, Sequence[Any]] = {}
        parts = zip(*self.by, strict=True) if is_compound else [self.by]
        for place, (name, part) in enumerate(zip(names, parts, strict=True)):
            name = f"by_{place}" if name is None else name
            while name in columns or name in _RESERVED:
                name = f"by_{name}"
            columns[name] = part
        return columns

    def _labels(self, limit: int | None = None) -> dict[Any, NDArray[Any]]:
        """Return the columns that name the rows of the long table, a feature at a time."""
        size, count = len(range(self.errno.size)[:limit]), len(self.x)

        def cycled(labels: Sequence[Any]) -> NDArray[Any]:
            return np.resize(_objects(labels[:size]), size)

        columns = {name: cycled(part) for name, part in self._level_columns().items()}
        if self.errno.size != count:
            features = _objects(self.labels or range(self.errno.size // count))
            columns["feature"] = features[: -(-size // count)].repeat(min(count, size))[:size]
        return columns | {"x": cycled(self.x), "y": cycled(self.y or ("rest",))}

    def _columns(self) -> dict[str, Any]:
        """Return the numbers of the long table."""
        fields = {k: v for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        fields.pop("mean_ranks", None)
        if self.interval is not None:
            ends = list(vars(self.interval).items())
            fields |= ends if self.interval_type == "tie-corrected" else ends[:2]
        return {name: each.T.ravel() for name, each in fields.items()}

    def _title(self) -> str:
        title = f"{TESTS[self.test]} tests"
        margin = f"{self.mu:.15g}{f' {self.unit}' if isinstance(self.unit, str) else ''}"
        if self.alternative != "two-sided":
            x = f"x minus {margin}" if self.mu else "x"
            title += f" that {x} is {'smaller' if self.alternative == 'less' else 'larger'}"
        elif self.mu:
            title += f" against a shift of {margin}"
        return f"{title}; {self._caption()}" if self.effect else title

    def _adjustment(self) -> list[str]:
        lines = []
        if self.simultaneous:
            each = text.percent(self._conf_of_each)
            lines.append(f"The intervals are simultaneous (Bonferroni): each is at {each}")
        if self.adjust is None:
            return lines
        count = int(np.count_nonzero(self.pvalue == self.pvalue))
        family = f"over {count:,} test{'s' * (count != 1)}"
        if self.adjust_within is not None:
            family = f"within each {'level' if self.adjust_within == 'by' else self.adjust_within}"
        return [
            f"p is adjusted by {NAMES[self.adjust]} {family}"
            + "; the intervals are not" * (self.effect is not None and not self.simultaneous),
            *lines,
        ]

    def _name_cells(self, limit: int | None = None) -> dict[str, list[str]]:
        return {str(k): list(map(level_name, each)) for k, each in self._labels(limit).items()}

    def __str__(self) -> str:
        # People have the printouts of 0.2.0 in doctests, so those keep their digits, and gain only
        # the caveats.
        first = self._first_rows(_ROWS)
        shown = {str(name): list(map(str, each)) for name, each in self._labels(_ROWS).items()}
        count_names = len(shown)
        shown |= {name: list(map(str, first[name])) for name in ("n_x", "n_y")}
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
        is_new = self.by is not None or self.test == "van-elteren"
        notes = text.more(self.errno.size, _ROWS) + self._adjustment()
        notes += self.notes if is_new else caveats(self)
        return Table(self._title(), shown, count_names, notes).text()

    def _view(self) -> Table:
        first, names = self._first_rows(_ROWS), self._name_cells(_ROWS)
        shown = names | self._size_cells(first) | self._effect_cells(first)
        notes = text.more(self.errno.size, _ROWS) + self._adjustment() + list(self.notes)
        return Table(self._title(), shown, len(names), notes)

    def _size_cells(self, rows: text.Columns) -> dict[str, list[str]]:
        return {f"n of {side}": [f"{n:,}" for n in rows[f"n_{side}"]] for side in "xy"}

    def _effect_cells(self, rows: text.Columns) -> dict[str, list[str]]:
        """Show the effect and the p-values."""
        if self.effect is not None:
            picture = self._picture()
            cells = [" ".join(each).strip() for each in text.effects(rows, picture)]
            if "unit" in rows:  # the features differ in it, so the title cannot give it
                cells = [
                    f"{c} {u}" if c and u else c for c, u in zip(cells, rows["unit"], strict=True)
                ]
            shown = {picture.heading(): cells}
        else:
            is_matched = "rank_biserial" in rows
            sizes = rows["rank_biserial" if is_matched else "prob_superiority"]
            cells = [f"{size:.3f}" if size == size else "" for size in sizes]
            shown = {"rank-biserial" if is_matched else "superiority": cells}
        shown |= text.pvalues(rows)
        if self.adjust is None:
            del shown["adjusted p"]
        return shown

    def to_dict(self) -> dict[Any, NDArray[Any]]:
        """Return the columns of `to_frame` as arrays. This needs no pandas."""
        return {name: column.copy() for name, column in self._frame_columns().items()}

    def _frame_columns(self) -> dict[Any, NDArray[Any]]:
        labels = self._labels() | ({} if self.y else {"y": np.full(self.errno.size, None)})
        # Programs count on the frame's columns, so those that were added later stay out of it.
        numbers = {k: v for k, v in self._columns().items() if k not in _ADDED}
        return frames.in_order(labels | numbers, first=list(labels))

    def to_frame(self) -> "pandas.DataFrame":
        """Return a long pandas frame, with a row for each feature and comparison.

        It starts with the columns of `by`. The notes are in its ``attrs["notes"]``.
        """
        frame = frames.to_frame(self._frame_columns(), (self.errno.size,), None)
        distinct = {"feature": self.labels or [0], "x": self.x, "y": self.y or ()}
        for name, own in (distinct | self._level_columns()).items():
            # Labels of several kinds stay objects, or 1 beside 2.5 would become 1.0.
            if name in frame and len(set(map(type, own))) == 1:
                frame[name] = frame[name].infer_objects()
        frame.attrs["notes"] = self.notes
        return frame


def _objects(labels: Sequence[Any]) -> NDArray[Any]:
    return np.fromiter(labels, object, len(labels))
