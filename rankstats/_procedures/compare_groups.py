"""Comparisons among the groups of a table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any, Literal, NamedTuple, overload

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Answer, announce
from rankstats._engine.procedure import Procedure, remembered
from rankstats._engine.table_calls import Choice, Compared, compare
from rankstats._errors import RankstatsValueError
from rankstats._inference import group_notes, stratified_limits
from rankstats._inference.adjustment import NAMES, Adjustment, adjusted_table, conf_of_each
from rankstats._inference.dunn import Dunn
from rankstats._inference.groups_result import GroupsResult, GroupsResultWithEffect
from rankstats._inference.limits import KINDS
from rankstats._inference.pairwise import SHIFT_INTERVALS, HodgesLehmann, ShiftInterval
from rankstats._inference.rank_test import Method, RankTest, read_method
from rankstats._inference.rank_test_results import BAD_OPTION
from rankstats._inference.shift_test import ShiftTest, read_margin
from rankstats._inference.table_rows import GroupQuartiles, RowProcedure
from rankstats._inference.van_elteren import VanElteren
from rankstats._procedures.brunnermunzel import BrunnerMunzel
from rankstats._procedures.hodges_lehmann_ratio import Ratio
from rankstats._procedures.mannwhitneyu import MannWhitney, build_mann_whitney
from rankstats._procedures.prob_superiority import Superiority
from rankstats._procedures.wilcoxon import SignedRank, build_signed_rank
from rankstats._readers.counts import Data
from rankstats._readers.roles import Arguments
from rankstats._records import read_only, replaced
from rankstats._types import Alternative, Margin, NanPolicy

_TESTS = "mannwhitneyu", "brunnermunzel", "dunn"
_INTERVALS = {
    "shift": SHIFT_INTERVALS,
    "ratio": ("classical", "robust"),
    "superiority": ("classical",),
    None: ("classical",),
}
_FAMILIES = "by", "feature", "comparison"
_QUARTILES = GroupQuartiles()
# The bytes in a row of the result, without an effect and with one.
_ROW_BYTES, _ROW_BYTES_WITH_EFFECT = 73, 155


def _optional(name: str, value: object, allowed: tuple[str, ...]) -> str | None:
    return None if value is None else options.choice(name, value, allowed, BAD_OPTION)


def _conflict(first: str, second: str, fix: str = "leave one out") -> RankstatsValueError:
    return RankstatsValueError(f"{first} does not go with {second}; {fix}", BAD_OPTION)


def _not_matched(matched_by: str, option: str, more: str = "") -> RankstatsValueError:
    # Leaving out the former would treat paired rows as independent.
    fix = "the latter needs independent groups, so leave it out if the rows are paired"
    return _conflict(matched_by, option, fix + more)


def _check_design(arguments: Arguments, choice: Choice) -> str | None:
    """Refuse designs that conflict, and return the option that matches the rows, if one does."""
    is_given = {
        "control=": choice.control is not None,
        "rest=True": choice.rest,
        "pairs=": choice.pairs is not None,
    }
    if len(chosen := [option for option in is_given if is_given[option]]) > 1:
        raise _conflict(*chosen[:2])
    if arguments.groups is not None and arguments.paired:
        fix = "in a long table, name the column that pairs the rows in subject= instead"
        raise _conflict("paired=True", "groups=", fix)
    if arguments.groups is None and arguments.subject is not None:
        fix = "pass groups= or, if each row is a subject, paired=True instead"
        raise _conflict("subject=", "a wide table", fix)
    if arguments.groups is None and arguments.counts is not None:
        raise _conflict("counts=", "a wide table", "pass groups=, or map each group to its Counts")

    matched_by = (
        "paired=True" if arguments.paired else None if arguments.subject is None else "subject="
    )
    if matched_by and (choice.rest or arguments.counts is not None):
        raise _not_matched(matched_by, "rest=True" if choice.rest else "counts=")
    if matched_by and arguments.strata is not None:
        fix = (
            "each subject is compared with itself already, so leave out strata=, or pass it as by="
        )
        raise _conflict(matched_by, "strata=", fix)
    return matched_by


def _read_pairs(pairs: object) -> list[tuple[object, object]] | None:
    if pairs is None:
        return None

    def listed(each: object) -> list[object]:
        is_ordered = isinstance(each, Iterable) and not isinstance(
            each, (str, bytes, set, frozenset)
        )
        return list(each) if is_ordered else []  # type: ignore[call-overload]

    found = [
        listed(pair)
        for pair in (list(pairs) if isinstance(pairs, (set, frozenset)) else listed(pairs))
    ]
    if not found or any(len(pair) != 2 for pair in found):
        raise RankstatsValueError(
            f'pairs must list one or more (x, y) labels, as in pairs=[("a", "b")], got {pairs!r}',
            BAD_OPTION,
        )
    return [(x, y) for x, y in found]


@remembered
def _build(
    test: str,
    effect: str | None,
    conf: float,
    interval: str,
    alternative: str,
    method: object,
    mu: object,
    decimals: object,
    matched_by: str | None,
    is_stratified: bool,
) -> RowProcedure:
    """Refuse statistics that conflict, and build the rest."""
    tested, measured, kind = f'test="{test}"', f"effect={effect!r}", f'interval="{interval}"'
    is_asymptotic = isinstance(method, str) and method.lower() in ("auto", "asymptotic")
    if test != "mannwhitneyu" and not is_asymptotic:
        raise _conflict(tested, f"method={method!r}")
    if test != "mannwhitneyu" and read_margin(mu):
        raise _conflict(tested, "mu=", 'it has no margin, so pass test="mannwhitneyu"')
    if interval not in _INTERVALS[effect]:
        raise _conflict(measured, kind)
    if matched_by and effect not in ("shift", None):
        raise _not_matched(matched_by, measured, "; effect=None gives the paired rank_biserial")
    if matched_by and (test != "mannwhitneyu" or interval == "robust"):
        raise _not_matched(matched_by, kind if test == "mannwhitneyu" else tested)
    if is_stratified and test != "mannwhitneyu":
        raise _conflict("strata=", tested, "leave out the latter, for van Elteren's test")
    if is_stratified and isinstance(method, str) and method.lower() == "exact":
        fix = "pass method=scipy.stats.PermutationMethod(), which permutes within the strata"
        raise _conflict("strata=", 'method="exact"', fix)

    tester: RankTest[Any]
    plain: ShiftTest[Any] = MannWhitney(continuity=True, alternative=alternative)
    if is_stratified:
        plain = VanElteren(continuity=False, alternative=alternative)
        tester = attrs.evolve(plain, method=read_method(method, BAD_OPTION), mu=read_margin(mu))
    elif matched_by:
        tester = build_signed_rank(
            True, "wilcox", False, alternative, method, None, None, "classical", mu
        )
    elif test == "mannwhitneyu":
        tester = build_mann_whitney(True, alternative, method, None, "classical", mu)
    else:
        tester = (Dunn if test == "dunn" else BrunnerMunzel)(alternative=alternative)

    size: Procedure[Any] | None = None
    kinds = stratified_limits.KINDS if is_stratified else KINDS
    limits = kinds[interval](
        conf=conf,
        alternative=alternative,
        quotients=effect == "ratio",
        inverted=SignedRank.to_invert(False, alternative) if matched_by else plain,
    )
    if effect == "shift":
        size = HodgesLehmann(limits=limits)
    elif effect == "ratio":
        size = Ratio(limits=limits, names=("a group", "a group"), advice='pass effect="shift"')
    elif effect == "superiority":
        size = Superiority(conf=conf, alternative=alternative)
    return RowProcedure(
        test=tester,
        effect=size,
        sizes_from=plain if test == "dunn" else None,
        decimals=options.decimals(decimals, BAD_OPTION),
    )


@overload
def compare_groups(
    values: object,
    groups: Data | Hashable = ...,
    *,
    data: Any = ...,
    counts: Data | Hashable = ...,
    subject: Data | Hashable = ...,
    by: object = ...,
    strata: object = ...,
    paired: bool = ...,
    control: Hashable = ...,
    rest: bool = ...,
    pairs: Iterable[Iterable[Hashable]] | None = ...,
    test: Literal["mannwhitneyu", "brunnermunzel", "dunn"] = ...,
    effect: Literal["shift", "ratio", "superiority"] = ...,
    conf: float = ...,
    interval: ShiftInterval = ...,
    adjust: Adjustment | None = ...,
    adjust_within: Literal["by", "feature", "comparison"] | None = ...,
    simultaneous: bool = ...,
    alternative: Alternative = ...,
    method: Method = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    workers: int | None = ...,
) -> GroupsResultWithEffect: ...


@overload
def compare_groups(
    values: object,
    groups: Data | Hashable = ...,
    *,
    data: Any = ...,
    counts: Data | Hashable = ...,
    subject: Data | Hashable = ...,
    by: object = ...,
    strata: object = ...,
    paired: bool = ...,
    control: Hashable = ...,
    rest: bool = ...,
    pairs: Iterable[Iterable[Hashable]] | None = ...,
    test: Literal["mannwhitneyu", "brunnermunzel", "dunn"] = ...,
    effect: Literal["shift", "ratio", "superiority"] | None = ...,
    conf: float = ...,
    interval: ShiftInterval = ...,
    adjust: Adjustment | None = ...,
    adjust_within: Literal["by", "feature", "comparison"] | None = ...,
    simultaneous: bool = ...,
    alternative: Alternative = ...,
    method: Method = ...,
    mu: Margin = ...,
    decimals: int | None = ...,
    nan_policy: NanPolicy = ...,
    workers: int | None = ...,
) -> GroupsResult: ...


def compare_groups(
    values: object,
    groups: Data | Hashable = None,
    *,
    data: Any = None,
    counts: Data | Hashable = None,
    subject: Data | Hashable = None,
    by: object = None,
    strata: object = None,
    paired: bool = False,
    control: Hashable = None,
    rest: bool = False,
    pairs: Iterable[Iterable[Hashable]] | None = None,
    test: Literal["mannwhitneyu", "brunnermunzel", "dunn"] = "mannwhitneyu",
    effect: Literal["shift", "ratio", "superiority"] | None = "shift",
    conf: float = 0.95,
    interval: ShiftInterval = "classical",
    adjust: Adjustment | None = "holm",
    adjust_within: Literal["by", "feature", "comparison"] | None = None,
    simultaneous: bool = False,
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    mu: Margin = 0,
    decimals: int | None = None,
    nan_policy: NanPolicy = "omit",
    workers: int | None = None,
) -> GroupsResult:
    """Compare the groups of a table, with an effect, its interval and a p-value in each row.

    Each row is what the two-sample functions give for those two groups. Groups come in their
    categories' order, or else sorted. By default every pair is compared, the earlier as x.

    Parameters
    ----------
    values : array_like, sparse matrix, AnnData, or column names
        A row for each observation, and a column for each feature if there are several. With an
        ``AnnData``, the other columns may be named from its ``obs``.
    groups : array_like or column name, optional
        A label for each row. Rows with none are left out. Without it, `values` is a wide table or
        a mapping: each column is a group, in the table's order, and their lengths may differ.
    data : table, optional
        A pandas, polars or Arrow table, or a mapping of columns. A lazy table of DuckDB, polars,
        Ibis, Spark or Dask stays in its engine, which counts each group and value in one query.
    counts : array_like or column name, optional
        How often each row occurs.
    subject : array_like or column name, optional
        Pairs the rows by identifier. The test is then `wilcoxon`, and the effect is the centre of
        the differences. A subject that one of two groups lacks is left out of their comparison.
    by : array_like, column name, or a list of them, optional
        Repeat the comparisons within each level. A level's rows are what the call gives on that
        subset, but for the adjustment.
    strata : array_like, column name, or a list of them, optional
        Compare values only within a stratum, such as a trial's centre, and combine the strata into
        one row. The test is then van Elteren's. A stratum that lacks one of the groups is left out.
    paired : bool, default False
        Each row of a wide table is a subject.
    control : label, optional
        Compare each other group, as x, with this one.
    rest : bool, default False
        Compare each group with all the others together.
    pairs : list of (x, y) labels, optional
        Compare only these groups.
    test : {"mannwhitneyu", "brunnermunzel", "dunn"}
        Dunn's test ranks all the groups together.
    effect : {"shift", "ratio", "superiority"} or None
        That of `hodges_lehmann_2samp`, `hodges_lehmann_ratio` or `prob_superiority`.
    conf, interval
        The effect's confidence level, and its kind of interval.
    adjust : {"holm", "bonferroni", "bh", "by"} or None
        How `adjust_pvalues` adjusts.
    adjust_within : {"by", "feature", "comparison"}, optional
        Adjust within each level, each feature or each comparison, and not over the whole table.
    simultaneous : bool, default False
        Widen the intervals by Bonferroni's rule, so that all of them hold together at `conf`.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x is the larger.
    method : {"auto", "exact", "asymptotic"} or scipy.stats.PermutationMethod
        That of `mannwhitneyu` or `wilcoxon`.
    mu : float or duration, default 0
        The test's margin: it ranks x − mu against y. The effect is not shifted.
    decimals : int, optional
        Round the values (if paired, their differences) to this many places, so that round-off
        neither breaks a tie nor decides whether a tie-corrected limit is included. A lazy table
        is rounded in its engine, so that fewer counts come back.
    nan_policy : {"omit", "propagate", "raise"}
        Whether a missing value is left out, makes its group's rows NaN, or is an error.
    workers : int, optional
        The most threads to use; -1 is all cores. It never changes a result.

    Returns
    -------
    GroupsResult
        It prints as a table, and has ``report``, ``plot``, ``annotate``, ``letters``,
        ``plot_ranks`` and ``to_frame``.

    Examples
    --------
    >>> from rankstats import compare_groups
    >>> minutes = [31, 35, 29, 40, 33, 24, 27, 22, 30, 26, 25, 21, 19, 23, 18]
    >>> print(compare_groups(minutes, ["bus"] * 5 + ["bike"] * 5 + ["car"] * 5, control="bus"))
    Mann-Whitney tests; Hodges-Lehmann shift of x minus y, with 95% intervals
    x     y    n_x  n_y  shift   interval  adjusted p
    bike  bus    5    5     -7  [-14, -2]      0.0159
    car   bus    5    5    -12  [-19, -6]      0.0159
    p is adjusted by Holm over 2 tests; the intervals are not
    """
    name = options.choice("test", test, _TESTS, BAD_OPTION)
    size = _optional("effect", effect, ("shift", "ratio", "superiority"))
    kind = options.choice("interval", interval, SHIFT_INTERVALS, BAD_OPTION)
    rule, family = (
        _optional("adjust", adjust, tuple(NAMES)),
        _optional("adjust_within", adjust_within, _FAMILIES),
    )
    conf, side = (
        options.confidence("conf", conf, BAD_OPTION),
        options.alternative(alternative, BAD_OPTION),
    )
    is_paired = options.flag("paired", paired, BAD_OPTION)
    arguments = Arguments(values, groups, data, counts, subject, by, strata, is_paired)
    choice = Choice(control, options.flag("rest", rest, BAD_OPTION), _read_pairs(pairs))
    matched_by = _check_design(arguments, choice)
    if name == "dunn" and choice.rest:
        raise _conflict('test="dunn"', "rest=True")
    if family is not None and rule is None:
        raise _conflict(f'adjust_within="{family}"', "adjust=None")
    if family == "by" and by is None:
        raise _conflict('adjust_within="by"', "by=None", "name the column of levels in by=")
    together = options.flag("simultaneous", simultaneous, BAD_OPTION)
    if together and (family is not None or size is None):
        raise _conflict("simultaneous=True", f'adjust_within="{family}"' if size else "effect=None")

    def procedures(n_rows: int) -> list[Procedure[Any]]:
        level, is_stratified = conf_of_each(conf, n_rows if together else 1), strata is not None
        row = _build(name, size, level, kind, side, method, mu, decimals, matched_by, is_stratified)
        return [row, _QUARTILES] if size else [row]

    row_bytes = _ROW_BYTES_WITH_EFFECT if size else _ROW_BYTES
    found = compare(procedures, arguments, choice, nan_policy, workers, row_bytes)
    done = "wilcoxon" if matched_by else name if strata is None else "van-elteren"
    asked = _Asked(done, size, conf, kind, side, rule, family, together)
    result, answer = _table_of(found, asked), found.answers[0]
    if answer.cautions:
        announce(Answer(result, answer.cautions), locate=partial(group_notes.located, result))
    return result


class _Asked(NamedTuple):
    """The options that the result records."""

    test: str
    effect: str | None
    conf: float
    interval_type: str
    alternative: str
    adjust: str | None
    adjust_within: str | None
    simultaneous: bool


def _table_of(found: Compared, asked: _Asked) -> GroupsResult:
    rows, headings = found.answers[0].result, found.headings
    quartiles = (
        vars(found.answers[1].result) if asked.effect else {"median_x": None, "median_y": None}
    )
    adjusted = rows.pvalue
    if asked.adjust is not None:
        adjusted = adjusted_table(rows.pvalue, asked.adjust, asked.adjust_within, found.level_sizes)
    result = GroupsResult(
        x=headings.x,
        y=headings.y,
        labels=headings.labels,
        by=headings.by,
        _by_names=headings.by_names,
        n_x=rows.n_x,
        n_y=rows.n_x if rows.n_y is None else rows.n_y,
        name=headings.name,
        groups=headings.groups,
        _times=headings.times,
        mean_ranks=read_only(found.mean_ranks),
        estimate=rows.estimate,
        interval=rows.interval,
        achieved_confidence=rows.achieved_confidence,
        statistic=rows.statistic,
        zstatistic=rows.zstatistic,
        pvalue=rows.pvalue,
        log_pvalue=rows.log_pvalue,
        adjusted_pvalue=read_only(adjusted),
        exact=rows.exact,
        prob_superiority=rows.prob_superiority,
        rank_biserial=rows.rank_biserial,
        errno=rows.errno,
        unit=rows.unit,
        mu=rows.mu,
        **quartiles,
        **asked._asdict(),
    )
    notes = group_notes.of_rows(found.census) + group_notes.of_levels(found.census)
    if rows.n_zeros is not None:
        notes += group_notes.of_zeros(result, rows.n_zeros)
    if found.n_strata is not None:
        notes += group_notes.of_strata(result, rows.n_strata, found.n_strata)
    return replaced(result, notes=(*notes, *group_notes.caveats(result)))
