"""DeLong's comparison of the areas under the ROC curves of several scores."""

import math
from collections.abc import Hashable
from itertools import combinations
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.answers import Answer, Caution, Collector, announce
from rankstats._engine.samples import SortedSamples
from rankstats._engine.score_calls import Placed, Scored, place_scores
from rankstats._engine.task import Task
from rankstats._errors import RankstatsValueError, out_of_memory
from rankstats._inference.adjustment import NAMES, Adjustment, adjusted
from rankstats._inference.estimate_results import Interval
from rankstats._inference.limits import tail_share
from rankstats._inference.rank_test_results import ALL_EQUAL, BAD_OPTION
from rankstats._laws import normal
from rankstats._numbers import standardised
from rankstats._pickles import public
from rankstats._procedures.prob_superiority import Superiority, SuperiorityResult
from rankstats._readers.counts import Data
from rankstats._readers.group_labels import find_label
from rankstats._records import read_only, replaced
from rankstats._reports import frames, text
from rankstats._reports.result import IntervalResult, Picture
from rankstats._threads import checkpoint
from rankstats._types import Alternative, Floats, Ints

if TYPE_CHECKING:
    import pandas

_SMALL_CLASS = 30  # rows, under which the simulation finds the intervals too short
_ROWS = 20

_NO_VARIANCE = Caution(
    ALL_EQUAL,
    "DeLong's variance of a difference is zero, as when two scores order the classes alike, so its "
    "interval is one point and its p-value says nothing",
)


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class AucResult(IntervalResult):
    """The result of `compare_auc`. Its arrays are read-only, with an entry for each pair of scores.

    Attributes
    ----------
    x, y : tuple
        The scores of each comparison, by name or by position.
    estimate : ndarray
        The area of x less that of y.
    interval : Interval
        Its confidence limits, which are not adjusted.
    zstatistic, pvalue, log_pvalue, adjusted_pvalue : ndarray
        DeLong's test of no difference.
    errno : ndarray
        0, or the lowest code among the row's warnings.
    auc : SuperiorityResult
        Each score's own area and its two-sided interval, from `prob_superiority`.
    positive : label
        The class that a high score stands for.
    notes : tuple of str
        Sentences on the rows left out, and on a class too small for the intervals.
    conf, adjust, alternative
        As asked for.
    """

    x: tuple[Any, ...]
    y: tuple[Any, ...]
    estimate: Floats
    interval: Interval[Floats]
    zstatistic: Floats
    pvalue: Floats
    log_pvalue: Floats
    adjusted_pvalue: Floats
    errno: Ints
    auc: SuperiorityResult[Floats, Ints]
    positive: Any
    notes: tuple[str, ...]
    conf: float
    adjust: str | None
    alternative: str

    @property
    def labels(self) -> None:
        """None, since the rows are named by `x` and `y`."""

    def _picture(self) -> Picture:
        caption = f"AUC of x minus AUC of y, with {text.percent(self.conf)} intervals"
        return Picture(caption, conf=self.conf, name="difference")

    def _row_names(self, limit: int | None = None) -> list[str]:
        return [f"{x} v {y}" for x, y in zip(self.x[:limit], self.y[:limit], strict=True)]

    def _flat_fields(self) -> dict[str, Any]:
        names = {k: np.fromiter(vars(self)[k], object, len(self.x)) for k in "xy"}
        areas = dict(zip(self.auc.labels or (), self.auc.estimate.tolist(), strict=True))
        own = {f"auc_{k}": np.array([areas[name] for name in names[k]]) for k in "xy"}
        arrays = {k: v for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return names | own | arrays | {"low": self.interval.low, "high": self.interval.high}

    def _view(self) -> text.Table:
        return self._table(_ROWS)

    def _table(self, most: int) -> text.Table:
        first, picture = self._first_rows(most), self._picture()
        if self.adjust is None or len(self.x) == 1:
            del first["adjusted_pvalue"]
        shown = {name: list(map(str, first[name])) for name in "xy"}
        shown |= {f"AUC of {k}": [f"{area:.3f}" for area in first[f"auc_{k}"]] for k in "xy"}
        shown |= self._cells(first) | text.pvalues(first)

        claims = {"less": " that x is worse", "greater": " that x is better"}
        positives, negatives = self.auc.n_x[0], self.auc.n_y[0]
        notes = text.more(len(self.x), most)
        notes.append(f"n = {positives:,} positive ({self.positive}) and {negatives:,} negative")
        if "adjusted_pvalue" in first:
            family = f"{NAMES[str(self.adjust)]} over {len(self.x):,} tests"
            notes.append(f"p is adjusted by {family}; the intervals are not")
        title = f"DeLong tests{claims.get(self.alternative, '')}; {picture.caption}"
        return text.Table(title, shown, 2, [*notes, *self.notes])

    def __str__(self) -> str:
        return self._view().text()

    def report(self) -> "pandas.DataFrame":
        """Return the table as a pandas frame of text, as `GroupsResult.report` does."""
        table = self._table(len(self.x))
        return frames.of_text(table.columns, table.title, table.notes)


def _difference(a: Placed, b: Placed) -> tuple[float, float]:
    """Return the difference of two areas and its variance. A lead is 2 × placement − size."""
    checkpoint()
    rows, columns = a.x_leads - b.x_leads, a.y_leads - b.y_leads
    n, m = len(rows), len(columns)
    variance = rows.var(ddof=1) / (4 * m * m * n) + columns.var(ddof=1) / (4 * n * n * m)
    return int(rows.sum()) / (2 * n * m), float(variance)


def _pairs(labels: tuple[Hashable, ...], control: Hashable) -> list[tuple[int, int]]:
    if len(set(labels)) < len(labels):
        raise RankstatsValueError("two scores have one name; give them different names", BAD_OPTION)
    if control is None:
        return list(combinations(range(len(labels)), 2))
    y = find_label(labels, control, "among the scores, to be the control")
    return [(x, y) for x in range(len(labels)) if x != y]


def _areas(procedure: Superiority, scored: Scored) -> SuperiorityResult[Any, Any]:
    collector: Collector[Any] = Collector(len(scored.placed))
    for place, each in enumerate(scored.placed):
        collector.add(place, procedure.compute(SortedSamples([each.x, each.y])))
    areas: SuperiorityResult[Any, Any] = collector.finish((len(scored.placed),)).result
    return replaced(areas, labels=scored.labels)


def _notes(scored: Scored) -> tuple[str, ...]:
    notes, first = [], scored.placed[0]
    if count := scored.n_left_out:
        were = "1 row was" if count == 1 else f"{count:,} rows were"
        notes.append(
            f"{were} left out for every score, for lacking the truth or one of the scores."
        )
    if (smaller := min(len(first.x_leads), len(first.y_leads))) < _SMALL_CLASS:
        notes.append(
            f"The smaller class has only {smaller} rows. DeLong's intervals are then too short and "
            "its p-values too small, most of all for areas near 1."
        )
    return tuple(notes)


def compare_auc(
    truth: Data | Hashable,
    scores: object,
    *,
    data: object = None,
    positive: Hashable = None,
    control: Hashable = None,
    conf: float = 0.95,
    adjust: Adjustment | None = "holm",
    alternative: Alternative = "two-sided",
    workers: int | None = None,
) -> AucResult:
    """Compare the areas under the ROC curves of two or more scores on the same rows.

    A higher score always stands for the positive class: a direction is never flipped. A row that
    has any gap is left out for all the scores.

    Parameters
    ----------
    truth : array_like or column name
        The class of each row. It has two values.
    scores : matrix, table, mapping, or column names
        A column for each score.
    data : table, optional
        A table in memory, whose columns `truth` and `scores` name.
    positive : label, optional
        The positive class. The default is the larger value, and text needs it.
    control : label, optional
        Compare each other score, as x, with this one. By default every pair is compared, the
        earlier as x.
    conf : float, default 0.95
        The confidence level, between 0 and 1.
    adjust : {"holm", "bonferroni", "bh", "by"} or None
        How `adjust_pvalues` adjusts.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x has the larger area.
    workers : int, optional
        The most threads to use; -1 is all cores. It never changes a result.

    Returns
    -------
    AucResult
        It prints as a table, and has ``report``, ``plot`` and ``to_frame``.

    See Also
    --------
    prob_superiority : One area and its interval.

    Examples
    --------
    >>> from rankstats import compare_auc
    >>> truth = [1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0]
    >>> new, old = [9, 7, 7, 5, 3, 7, 4, 3, 2, 2, 1], [6, 8, 3, 3, 2, 5, 6, 3, 1, 4, 2]
    >>> result = compare_auc(truth, {"new": new, "old": old})
    >>> result.estimate, result.pvalue.round(4)
    (array([0.25]), array([0.0991]))
    """
    level, side = (
        options.confidence("conf", conf, BAD_OPTION),
        options.alternative(alternative, BAD_OPTION),
    )
    rule = None if adjust is None else options.choice("adjust", adjust, tuple(NAMES), BAD_OPTION)
    superiority = Superiority(conf=level, alternative="two-sided")
    task = Task(superiority, "omit", options.workers(workers, BAD_OPTION))
    try:
        scored = place_scores(task, truth, scores, data, positive)
        pairs, placed = _pairs(scored.labels, control), scored.placed
        estimate, variance = np.array(
            [_difference(placed[x], placed[y]) for x, y in pairs]
        ).T.copy()
    except MemoryError as error:
        raise out_of_memory(error) from error

    z = np.asarray(standardised(estimate, variance))
    p, log_p = map(np.asarray, normal.pvalue(z, side))
    reach = normal.quantile(tail_share(level, side)) * np.sqrt(variance)
    low = np.clip(estimate - (math.inf if side == "less" else reach), -1, 1)
    high = np.clip(estimate + (math.inf if side == "greater" else reach), -1, 1)
    closed = read_only(np.ones(len(pairs), bool))
    result = AucResult(
        x=tuple(scored.labels[x] for x, _ in pairs),
        y=tuple(scored.labels[y] for _, y in pairs),
        estimate=read_only(estimate),
        interval=Interval(read_only(low), read_only(high), closed, closed),
        zstatistic=read_only(z),
        pvalue=read_only(p),
        log_pvalue=read_only(log_p),
        adjusted_pvalue=read_only(p if rule is None else adjusted(p[None], rule)[0]),
        errno=read_only(np.zeros(len(pairs), np.int64)),
        auc=_areas(superiority, scored),
        positive=scored.positive,
        notes=_notes(scored),
        conf=level,
        adjust=rule,
        alternative=side,
    )
    answer = Answer(result).warning(_NO_VARIANCE, variance == 0).doubted(scored.doubts)
    names = result._row_names()
    announce(answer, locate=lambda rows: f"first in {names[int(rows.argmax())]}")
    return answer.result
