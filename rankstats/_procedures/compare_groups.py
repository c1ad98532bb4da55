"""Comparisons among the groups of a long table."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, Literal

import attrs
import numpy as np

from rankstats import _options as options
from rankstats._engine.calls import announce
from rankstats._engine.group_calls import Arguments, compare
from rankstats._engine.procedure import Procedure
from rankstats._errors import MISALIGNED, SLICE_IS_NAN, RankstatsValueError
from rankstats._procedures import group_notes
from rankstats._procedures.adjust_pvalues import NAMES, Adjustment, adjusted
from rankstats._procedures.brunnermunzel import BrunnerMunzel
from rankstats._procedures.group_statistics import Dunn, FromRanks, Medians
from rankstats._procedures.groups_result import GroupsResult
from rankstats._procedures.hodges_lehmann_ratio import Ratio
from rankstats._procedures.mannwhitneyu import MannWhitney
from rankstats._procedures.pairwise import SHIFT_INTERVALS, HodgesLehmann, ShiftInterval
from rankstats._procedures.prob_superiority import Superiority
from rankstats._procedures.rank_test import Method, RankTest
from rankstats._procedures.rank_test_results import BAD_OPTION
from rankstats._procedures.shift_test import errno
from rankstats._procedures.wilcoxon import SignedRank
from rankstats._readers.counts import Data
from rankstats._types import Alternative, NanPolicy

_INTERVALS = {
    "shift": SHIFT_INTERVALS,
    "ratio": ("classical", "robust"),
    "superiority": ("classical",),
    None: ("classical",),
}


def _refuse_conflicts(
    test: str, effect: str | None, interval: str, method: object, given: dict[str, bool]
) -> None:
    is_asymptotic = isinstance(method, str) and method.lower() in ("auto", "asymptotic")
    tested, measured, kind = f'test="{test}"', f"effect={effect!r}", f'interval="{interval}"'
    conflicts = [
        ("control=", "rest=True", given["control"] and given["rest"]),
        (tested, "rest=True", test == "dunn" and given["rest"]),
        (tested, f"method={method!r}", test != "mannwhitneyu" and not is_asymptotic),
        (measured, kind, interval not in _INTERVALS[effect]),
    ]
    if given["subject"]:  # the others need independent groups
        conflicts += [
            ("subject=", "rest=True", given["rest"]),
            ("subject=", "counts=", given["counts"]),
            ("subject=", tested, test != "mannwhitneyu"),
            ("subject=", measured, effect not in ("shift", None)),
            ("subject=", kind, interval == "robust"),
        ]
    for first, second, is_given in conflicts:
        if is_given:
            fix = "leave one out"
            if first == "subject=":  # leaving that out would treat paired rows as independent
                fix = "the latter needs independent groups, so leave it out if the rows are paired"
                fix += "; effect=None gives the paired rank_biserial" * (second == measured)
            raise RankstatsValueError(f"{first} does not go with {second}; {fix}", BAD_OPTION)


def _test(name: str, alternative: object, method: object) -> RankTest[Any]:
    if name == "wilcoxon":
        signed_rank = SignedRank("wilcox", False, alternative, method)
        signed_rank.paired = True
        return signed_rank
    if name != "mannwhitneyu":
        return (
            Dunn(alternative, "asymptotic") if name == "dunn" else BrunnerMunzel(alternative, "t")
        )
    needs_values = not isinstance(method, str) or method.lower() == "exact"
    return (MannWhitney if needs_values else FromRanks)(True, alternative, method)


def _effect(
    name: str, conf: float, interval: str, alternative: str, paired: bool
) -> Procedure[Any]:
    if name == "superiority":
        return Superiority(conf, "adjusted", alternative)
    if name == "ratio":
        ratio = Ratio(conf, alternative, "auto", interval)
        ratio.holder, ratio.way_round = "a group", 'pass effect="shift"'
        return ratio
    shift = HodgesLehmann(conf, "exact", alternative, "auto", interval)
    shift.invert(SignedRank.to_invert if paired else MannWhitney.to_invert, continuity=not paired)
    shift.paired = paired
    return shift


def compare_groups(
    values: object,
    groups: Data | Hashable,
    *,
    data: Any = None,
    counts: Data | Hashable = None,
    subject: Data | Hashable = None,
    control: Hashable = None,
    rest: bool = False,
    test: Literal["mannwhitneyu", "brunnermunzel", "dunn"] = "mannwhitneyu",
    effect: Literal["shift", "ratio", "superiority"] | None = "shift",
    conf: float = 0.95,
    interval: ShiftInterval = "classical",
    adjust: Adjustment | None = "holm",
    alternative: Alternative = "two-sided",
    method: Method = "auto",
    decimals: int | None = None,
    nan_policy: NanPolicy = "omit",
    workers: int | None = None,
) -> GroupsResult:
    """Compare the groups of a long table, with an effect, its interval and a p-value in each row.

    Each row is what the two-sample functions give for those two groups. Groups come in their
    categories' order, or else sorted. By default every pair is compared, the earlier as x.

    Parameters
    ----------
    values : array_like, sparse matrix, AnnData, or column names
        A row for each observation, and a column for each feature if there are several. With an
        ``AnnData``, the other columns may be named from its ``obs``.
    groups : array_like or column name
        A label for each row. Rows with none are left out.
    data : table, optional
        A pandas, polars or Arrow table, or a mapping of columns. A lazy table of DuckDB, polars,
        Ibis, Spark or Dask stays in its engine, which counts each group and value in one query.
    counts : array_like or column name, optional
        How often each row occurs.
    subject : array_like or column name, optional
        Pairs the rows by identifier. The test is then `wilcoxon`, and the effect is the centre of
        the differences. A subject that one of two groups lacks is left out of their comparison.
    control : label, optional
        Compare each other group, as x, with this one.
    rest : bool, default False
        Compare each group with all the others together.
    test : {"mannwhitneyu", "brunnermunzel", "dunn"}
        Dunn's test ranks all the groups together.
    effect : {"shift", "ratio", "superiority"} or None
        That of `hodges_lehmann_2samp`, `hodges_lehmann_ratio` or `prob_superiority`.
    conf, interval
        The effect's confidence level, and its kind of interval.
    adjust : {"holm", "bonferroni", "bh", "by"} or None
        How `adjust_pvalues` adjusts over the whole table.
    alternative : {"two-sided", "less", "greater"}
        "greater" says that x is the larger.
    method : {"auto", "exact", "asymptotic"} or scipy.stats.PermutationMethod
        That of `mannwhitneyu` or `wilcoxon`.
    decimals : int, optional
        Round the values (with `subject`, their differences) to this many places, so that round-off
        neither breaks a tie nor decides whether a tie-corrected limit is included. A lazy table
        is rounded in its engine, so that fewer counts come back.
    nan_policy : {"omit", "propagate", "raise"}
        Whether a missing value is left out, makes its group's rows NaN, or is an error.
    workers : int, optional
        The most threads to use; -1 is all cores. It never changes a result.

    Returns
    -------
    GroupsResult
        It prints as a table, and has ``to_frame`` and ``plot``.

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
    name = options.choice("test", test, ("mannwhitneyu", "brunnermunzel", "dunn"), BAD_OPTION)
    size = (
        effect
        if effect is None
        else options.choice("effect", effect, ("shift", "ratio", "superiority"), BAD_OPTION)
    )
    kind = options.choice("interval", interval, SHIFT_INTERVALS, BAD_OPTION)
    rule = adjust if adjust is None else options.choice("adjust", adjust, tuple(NAMES), BAD_OPTION)
    conf, rest = (
        options.confidence("conf", conf, BAD_OPTION),
        options.flag("rest", rest, BAD_OPTION),
    )
    paired = subject is not None
    given = {"control": control is not None, "counts": counts is not None}
    _refuse_conflicts(name, size, kind, method, given | {"rest": rest, "subject": paired})

    name = "wilcoxon" if paired else name
    tester = _test(name, alternative, method)
    procedures: dict[str, Procedure[Any]] = {"test": tester}
    if name == "dunn":
        procedures["pair"] = FromRanks(True, alternative, "asymptotic")
    if size is not None:
        procedures["effect"] = _effect(size, conf, kind, tester.alternative, paired)
    if decimals is not None:
        tester.needs = "differences"
        for procedure in procedures.values():
            procedure.decimals = options.decimals(decimals, BAD_OPTION)
    if size is not None:
        procedures["medians"] = Medians()
    roles = {"groups": groups, "counts": counts, "subject": subject}
    named = {role: each for role, each in roles.items() if each is not None or role == "groups"}
    arguments = Arguments(values, named, data)
    try:
        found = compare(list(procedures.values()), arguments, control, rest, nan_policy, workers)
    finally:
        tester.finish()

    answers = dict(zip(procedures, found.answers, strict=True))
    results = {role: answer.result for role, answer in answers.items()}
    tested, pair, measured = (
        results["test"],
        results.get("pair", results["test"]),
        results.get("effect"),
    )
    flags, messages = bool(found.doubt) << MISALIGNED, {MISALIGNED: found.doubt}
    for role in ["effect"] * (size is not None) + ["test"]:
        flags = flags | answers[role].flags
        messages |= procedures[role].messages(results[role], answers[role].flags)
    p = tested.pvalue
    codes = errno(flags)
    adjusted_p = adjusted(p.T.reshape(1, -1), rule).reshape(p.T.shape).T if rule else p
    is_exact = tested.method if tested.method.dtype == bool else tested.method == "exact"
    is_exact.flags.writeable = codes.flags.writeable = adjusted_p.flags.writeable = False
    result = GroupsResult(
        x=found.x,
        y=found.y,
        labels=found.labels,
        n_x=pair.n if paired else pair.n_x,
        n_y=pair.n if paired else pair.n_y,
        median_x=results["medians"].x if size else None,
        median_y=results["medians"].y if size else None,
        estimate=getattr(measured, "estimate", None),
        interval=getattr(measured, "interval", None),
        statistic=tested.statistic,
        zstatistic=tested.zstatistic,
        pvalue=p,
        log_pvalue=tested.log_pvalue,
        adjusted_pvalue=adjusted_p,
        prob_superiority=None if paired else pair.prob_superiority,
        rank_biserial=pair.rank_biserial if paired else None,
        errno=codes,
        test=name,
        effect=size,
        conf=conf,
        interval_type=kind,
        adjust=rule,
        alternative=tester.alternative,
        unit=getattr(measured, "unit", None),
        achieved_confidence=getattr(measured, "achieved_confidence", None),
        exact=is_exact,
    )
    is_propagated = ((pair.n if paired else pair.n_x) == 0) & (flags & 1 << SLICE_IS_NAN == 0)
    notes = group_notes.of_rows(found.census, bool(is_propagated.any()))
    if found.available is not None and found.strangers is not None:
        notes += group_notes.of_pairs(result, found.available, found.strangers, tested.n_zeros)
    result = attrs.evolve(result, notes=(*notes, *group_notes.caveats(result)))
    if found.strangers is not None and found.strangers.any():
        messages[SLICE_IS_NAN] = group_notes.of_strangers(result, found.strangers)
    announce(np.asarray(flags), messages, result, partial(group_notes.located, result))
    return result
