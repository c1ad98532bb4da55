"""The sentences under a table of groups: what was left out, and which rows to beware of."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Protocol

import numpy as np

from rankstats._engine.table_calls import Census
from rankstats._inference.estimate_results import Interval
from rankstats._numbers import anywhere
from rankstats._reports import text
from rankstats._types import Bools, Floats, Ints

_NO_EFFECT = {"shift": 0.0, "ratio": 1.0, "superiority": 0.5}
_MOST_LEVELS = 10


class Table(Protocol):
    """What the notes need of a `GroupsResult`."""

    @property
    def x(self) -> tuple[Hashable, ...]: ...
    @property
    def y(self) -> tuple[Hashable, ...] | None: ...
    @property
    def by(self) -> tuple[Hashable, ...] | None: ...
    @property
    def mu(self) -> float: ...
    @property
    def labels(self) -> tuple[Hashable, ...] | None: ...
    @property
    def pvalue(self) -> Floats: ...
    @property
    def exact(self) -> Bools | None: ...
    @property
    def interval(self) -> Interval[Floats] | None: ...
    @property
    def achieved_confidence(self) -> Floats | None: ...
    @property
    def test(self) -> str: ...
    @property
    def effect(self) -> str | None: ...
    @property
    def interval_type(self) -> str: ...
    @property
    def conf(self) -> float: ...
    @property
    def simultaneous(self) -> bool: ...
    @property
    def alternative(self) -> str: ...
    @property
    def _conf_of_each(self) -> float: ...


def level_name(level: Hashable) -> str:
    return ", ".join(map(str, level)) if isinstance(level, tuple) else str(level)


def _first(table: Table, rows: Bools) -> tuple[tuple[int, ...], str]:
    """Return the index and the name of the first marked row, in the order of the printout."""
    index = tuple(map(int, np.unravel_index(rows.T.argmax(), rows.T.shape)))[::-1]
    name = f"{table.x[index[0]]} v {'rest' if table.y is None else table.y[index[0]]}"
    if table.by is not None:
        name += f" within {level_name(table.by[index[0]])}"
    if rows.ndim > 1 and rows.shape[1] > 1:
        name += f" for {table.labels[index[1]] if table.labels else f'feature {index[1]}'}"
    return index, name


def located(table: Table, rows: Bools) -> str:
    """Say where in the table something happened."""
    count, (_, name) = np.count_nonzero(rows), _first(table, rows)
    return (
        f"in {name}"
        if count == 1
        else f"in {count:,} of {rows.size:,} comparisons, first in {name}"
    )


def _counted(count: int, singular: str, plural: str) -> str:
    return f"{count:,} {singular if count == 1 else plural}"


def of_rows(census: Census) -> list[str]:
    """Count the rows that have no label or no value, and give the order of any categories."""
    notes = []
    for role, count in census.unlabelled.items():
        if count:
            what = {"groups": "group label", "by": "level of by=", "strata": "stratum"}.get(
                role, role
            )
            notes.append(
                f"{_counted(count, 'row was', 'rows were')} left out for having no {what}; note "
                'that pandas reads a label such as "None" or "NA" as missing.'
            )
    lacking, propagates = census.no_value, census.are_propagated
    if count := int(np.add.reduce(lacking)):
        note = f"{_counted(count, 'row was', 'rows were')} left out for having no value"
        if propagates:
            note = f"{_counted(count, 'row has', 'rows have')} no value"
        if len(lacking) > 1:
            note += f", counted over {np.count_nonzero(lacking):,} of the {len(lacking):,} features"
        notes.append(note + ('; nan_policy="omit" would leave them out.' if propagates else "."))
    if count := int(census.no_partner.sum()):
        note = f"{_counted(count, 'row was', 'rows were')} left out for having no partner"
        notes.append(note + (", counted over all the features." if len(lacking) > 1 else "."))
    for order in census.orders:
        shown = " < ".join(map(str, order[:30])) + " < ..." * (len(order) > 30)
        notes.append(f"The categories were ranked in the order {shown}.")
    return notes


def of_levels(census: Census) -> list[str]:
    """Name the levels of `by` that give no comparison, or not all those that were asked for."""
    notes = []
    for levels, outcome in [
        (census.idle_levels, "No comparison could be made"),
        (census.short_levels, "Some of the pairs could not be compared"),
    ]:
        if levels:
            more = f" and {len(levels) - _MOST_LEVELS:,} more" if len(levels) > _MOST_LEVELS else ""
            named = "; ".join(map(level_name, levels[:_MOST_LEVELS])) + more
            kind = "level" if len(levels) == 1 else "levels"
            notes.append(f"{outcome} in the {kind} {named}, for want of a group.")
    return notes


def of_zeros(table: Table, zeros: Ints) -> list[str]:
    """Count the zero differences that the signed-rank test dropped."""
    if not (count := int(zeros.sum())):
        return []
    dropped = _counted(count, "zero difference", "zero differences")
    return [f"The test dropped {dropped}, {located(table, zeros > 0)}."]


def of_strata(table: Table, n_used: Ints, n_in_level: Ints) -> list[str]:
    """Count the strata that were left out of a comparison. A row that is NaN says why itself."""
    lacking = (n_in_level - n_used.T).T * (n_used > 0)
    if not (most := int(lacking.max(initial=0))):
        return []
    counted = _counted(most, "stratum was", "strata were")
    counted = counted if (lacking[lacking > 0] == most).all() else f"Up to {counted}"
    return [f"{counted} left out for lacking one of the two groups, {located(table, lacking > 0)}."]


def caveats(table: Table) -> list[str]:
    """Say where a confidence was not reached, and where a test and its interval disagree."""
    if table.interval is None or table.exact is None:  # 0.2.0 stored too little to tell
        return []
    achieved, (low, high) = table.achieved_confidence, table.interval
    notes = []
    is_short: Bools | None = None
    if achieved is not None and anywhere(short := text.falls_short(achieved, table._conf_of_each)):
        is_short, lowest, highest = short, achieved[short].min(), achieved[short].max()
        note = f"{_not_reached(table)} {located(table, short)}, where it is "
        note += "as low as " if lowest < highest else ""
        note += f"{text.percent(lowest)}; that needs more observations"
        together = 1 - (1 - lowest) * achieved.size if table.simultaneous else lowest
        reachable = math.floor(together * 100 + 1e-9) / 100
        notes.append(f"{note}, or conf={reachable:g}." if reachable >= 0.5 else f"{note}.")
    if table.interval_type == "tie-corrected" and anywhere(is_endless := np.asarray(achieved == 1)):
        notes.append(
            f"{_not_reached(table)} by any finite interval {located(table, is_endless)}; that "
            "needs more observations, or a lower conf."
        )

    is_ratio = table.effect == "ratio" and table.alternative == "two-sided"
    if is_ratio and anywhere(is_unbounded := (low == 0) & (high == math.inf)):
        notes.append(
            f"So many values are zero that no ratio is ruled out {located(table, is_unbounded)}; "
            'pass effect="superiority".'
        )

    if table.mu and table.effect != "shift":  # a margin says nothing of any other effect
        return notes
    null = table.mu or _NO_EFFECT[table.effect or "shift"]
    rejects = table.pvalue <= (1 - table._conf_of_each) * (1 + 1e-12)
    disagree = rejects == table.interval.contains(null)
    if anywhere(disagree):
        disagree &= (low <= high) & (table.pvalue == table.pvalue)
        if is_short is not None:  # an interval that is too short has been explained already
            disagree &= rejects | ~is_short
    if anywhere(disagree):
        index, _ = _first(table, disagree)
        way_out = _way_out(table, null in (low[index], high[index]), low[index] == high[index])
        judge = "Bonferroni's adjusted p" if table.simultaneous else "p before adjustment"
        notes.append(
            f"The test and the interval disagree {located(table, disagree)}, judged by {judge}, "
            f"because {way_out}."
        )
    return notes


def _not_reached(table: Table) -> str:
    return f"The confidence of {text.percent(table._conf_of_each)} was not reached"


def _way_out(table: Table, at_null: bool, is_point: bool) -> str:
    """Give the cause of a disagreement, and an option that this design accepts."""
    if table.test == "wilcoxon":
        margin = f", mu={table.mu!r}" if table.mu else ""
        agreeing = (
            'wilcoxon(x, y, zero_method="pratt", method="asymptotic", conf='
            f'{table._conf_of_each}, interval="tie-corrected"{margin}) on the matched values agree'
        )
        if at_null:
            return (
                "they treat zeros and ties differently; effect=None gives the rank-biserial, which "
                f"suits scores with few levels, and the two parts of {agreeing}"
            )
        return f"they use different laws; the two parts of {agreeing}"
    if table.effect == "superiority":
        cause = "the interval has a variance of its own, which allows for unequal spreads"
        if table.test == "van-elteren":
            return f"{cause}; judge by the interval if the groups' spreads may differ"
        return f"{cause}; prob_superiority gives the p-value that agrees with it"
    if at_null and is_point:
        return (
            f'so many values are tied that a {table.effect} says little; pass effect="superiority"'
        )
    fixes = ['test="mannwhitneyu"'] * (table.test not in ("mannwhitneyu", "van-elteren"))
    fixes += ['effect="shift"'] * (table.effect != "shift")
    fixes += ['interval="tie-corrected"'] * (table.interval_type != "tie-corrected")
    fixes += ['method="asymptotic"']
    agreeing = f"{', '.join(fixes)} makes them agree"
    if table.interval_type == "tie-corrected" and len(fixes) == 1:
        return (
            "the test is not the one that the interval inverts, or round-off has broken ties; "
            f"{agreeing}, with decimals= for rounded data"
        )
    if at_null:
        return (
            f'only the test allows for ties; effect="superiority" suits such data, and {agreeing}'
        )
    return f"they rest on different approximations or assumptions; {agreeing}"
