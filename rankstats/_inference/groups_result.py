"""What `compare_groups` returns, and the tables and figures that it hands in."""

import numbers
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._errors import RankstatsValueError
from rankstats._inference import group_views
from rankstats._inference.adjustment import NAMES
from rankstats._inference.estimate_results import Interval
from rankstats._inference.group_table import GroupTable
from rankstats._inference.rank_test_results import BAD_OPTION
from rankstats._pickles import public
from rankstats._reports import brackets, frames, letters, plot, rank_diagram
from rankstats._types import Floats

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


@public
@attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
class GroupsResult(GroupTable):
    """The result of `compare_groups`.

    Its arrays are read-only, of shape (comparisons,) or (comparisons, features).

    Attributes
    ----------
    x, y : tuple
        The groups of each comparison. `y` is None against the rest.
    by : tuple or None
        The level of each comparison, which is a tuple if `by` was a list of columns.
    labels : tuple or None
        The features' names.
    name : label or None
        That of a single measurement, if it had one.
    groups : tuple
        All the groups, in their order.
    n_x, n_y : ndarray
        The observations used.
    median_x, median_y, estimate : ndarray or None
        The groups' medians and the effect; None without an effect. Time is in seconds, and
        categories have no median.
    q1_x, q3_x, q1_y, q3_y : ndarray or None
        The groups' quartiles, by numpy's default rule; None where the medians are.
    mean_ranks : ndarray or None
        For matched groups, each group's mean rank over the subjects that have every group, where 1
        is the smallest. Its last axis follows `groups`. Before that comes an axis for the features,
        if the other arrays have one, and before that one for the levels of `by` that have rows.
    interval : Interval or None
        The effect's confidence limits, which are adjusted only if `simultaneous`.
    achieved_confidence : ndarray or None
        The level that each interval really has; None without an effect, or for superiority.
    statistic, zstatistic, pvalue, log_pvalue : ndarray
        Those of the test.
    exact : ndarray
        Whether each p-value comes from an exact law.
    adjusted_pvalue : ndarray
        Adjusted over the whole table, or over the families that `adjust_within` names.
    prob_superiority, rank_biserial : ndarray or None
        The first for independent groups, and the second for paired ones.
    errno : ndarray
        0, or the lowest code among the row's warnings.
    notes : tuple of str
        Sentences on the rows left out, the order of categories, and the intervals to beware of.
    test, effect, conf, interval_type, adjust, adjust_within, simultaneous, alternative, mu, unit
        What was done. `test` is "wilcoxon" for paired groups and "van-elteren" with strata. `unit`
        is "s" for shifts in time.
    """

    def report(self) -> "pandas.DataFrame":
        """Return the table to hand in, as a pandas frame of text.

        It has the groups, their sizes, their medians with the quartiles, the effect with its
        interval, and the p-values. Write it with ``to_markdown``, ``to_excel`` or
        ``to_latex(escape=True)``. Its ``attrs["title"]`` says what was done, and its
        ``attrs["notes"]`` are the notes.
        """
        rows = self._first_rows(self.errno.size)
        shown = self._name_cells() | self._size_cells(rows)
        shown |= group_views.median_cells(self, rows) | self._effect_cells(rows)
        title = ". ".join([self._title(), *self._adjustment()]).replace(". p is", "; p is")
        return frames.of_text(shown, title, self.notes)

    def plot(self, ax: "Axes | None" = None, *, top: int | None = 40) -> "Axes":
        """Draw a forest plot of the effects, with their sizes and adjusted p-values.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure, in which the shifts of up to eight features
            get a panel and an axis each.
        top : int or None, default 40
            A longer table shows only the rows with so many smallest p-values. None draws them all.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on, or the first of them.
        """
        if top is not None and not (isinstance(top, numbers.Integral) and top > 0):
            message = f"top must be a positive integer or None, got {top!r}"
            raise RankstatsValueError(message, BAD_OPTION)
        panels = group_views.panels(self, top, may_split=ax is None)
        return plot.forest_plot(self._picture(), panels, ax, most_names=80)

    def annotate(
        self,
        ax: "Axes",
        alpha: float = 0.05,
        style: Literal["p", "stars", "letters"] = "p",
        *,
        feature: Hashable = None,
        by: Hashable = None,
    ) -> "Axes":
        """Mark the groups that differ on your own matplotlib or seaborn plot of them.

        The groups are found by the tick labels of either axis. The other axis is extended to make
        room, and the figure grows if the brackets would otherwise take most of it.

        Parameters
        ----------
        ax : matplotlib.axes.Axes
            The plot, with a tick for each group.
        alpha : float, default 0.05
            The comparisons whose adjusted p is at most this get a bracket.
        style : {"p", "stars", "letters"}
            Write the adjusted p, or one, two or three stars for at most 0.05, 0.01 or 0.001. With
            "letters", each group gets its `letters` and there are no brackets.
        feature, by : label, optional
            Which feature and which level, if the table has several.

        Returns
        -------
        matplotlib.axes.Axes
            `ax`.
        """
        level = options.confidence("alpha", alpha, BAD_OPTION)
        kind = options.choice("style", style, ("p", "stars", "letters"), BAD_OPTION)
        if kind == "letters":
            brackets.mark_groups(ax, self.letters(level, feature=feature, by=by))
        else:
            family = group_views.choose(self, feature, by)
            brackets.mark_pairs(ax, family.groups, family.significant(level), stars=kind == "stars")
        return ax

    def letters(
        self, alpha: float = 0.05, *, feature: Hashable = None, by: Hashable = None
    ) -> dict[Any, str]:
        """Return each group's letters, for a compact letter display (Piepho 2004).

        Two groups share a letter exactly when their adjusted p is above `alpha`. The group that
        tends to be largest has "a". Every pair must have been compared.

        Parameters
        ----------
        alpha : float, default 0.05
        feature, by : label, optional
            Which feature and which level, if the table has several.
        """
        family = group_views.choose(self, feature, by)
        are_alike = family.alike(options.confidence("alpha", alpha, BAD_OPTION))
        order = family.largest_first()
        found = dict(zip(order, letters.letters(are_alike[np.ix_(order, order)]), strict=True))
        return {group: found[place] for place, group in enumerate(family.groups)}

    def plot_ranks(
        self,
        best: Literal["largest", "smallest"] = "largest",
        alpha: float = 0.05,
        *,
        feature: Hashable = None,
        by: Hashable = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw the critical-difference diagram of matched groups.

        It shows their mean ranks, with 1 as the best. A bar joins each run of groups among which no
        pair differs by the table's own adjusted signed-rank tests. A pair that does not differ, but
        that no bar can join, is named below.

        Parameters
        ----------
        best : {"largest", "smallest"}
            Which values are the better ones.
        alpha : float, default 0.05
        feature, by : label, optional
            Which feature and which level, if the table has several.
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.
        """
        level = options.confidence("alpha", alpha, BAD_OPTION)
        is_reversed = options.choice("best", best, ("largest", "smallest"), BAD_OPTION) == "largest"
        family = group_views.choose(self, feature, by)
        ranks = family.mean_ranks()
        ranks = len(ranks) + 1 - ranks if is_reversed else ranks
        p = "p" if self.adjust is None else f"{NAMES[self.adjust]}'s p"
        rule = f"Bars join groups that do not differ (signed-rank tests, {p} > {level:g})."
        return rank_diagram.draw(family.groups, ranks, family.alike(level), rule, ax)


if TYPE_CHECKING:

    @attrs.frozen(eq=False, slots=False, repr=False, kw_only=True)
    class GroupsResultWithEffect(GroupsResult):
        """Tells a type checker which fields are not None."""

        estimate: Floats
        interval: Interval[Floats]
        median_x: Floats
        median_y: Floats
        q1_x: Floats
        q3_x: Floats
        q1_y: Floats
        q3_y: Floats
        effect: str

else:
    GroupsResultWithEffect = GroupsResult
