"""The sentences under a table of groups: what was left out, and which rows to beware of."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Protocol

import numpy as np

from rankstats._engine.group_calls import Census
from rankstats._procedures.estimate_results import Interval
from rankstats._reports import text
from rankstats._types import Bools, Floats, Ints

_NO_EFFECT = {"shift": 0.0, "ratio": 1.0, "superiority": 0.5}


class Table(Protocol):
    """What the notes need of a `GroupsResult`."""

    @property
    def x(self) -> tuple[Hashable, ...]: ...
    @property
    def y(self) -> tuple[Hashable, ...] | None: ...
    @property
    def labels(self) -> tuple[Hashable, ...] | None: ...
    @property
    def n_x(self) -> Ints: ...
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


def _first(table: Table, rows: Bools) -> tuple[tuple[int, ...], str]:
    """Return the index and the name of the first marked row, in the order of the printout."""
    index = tuple(map(int, np.unravel_index(rows.T.argmax(), rows.T.shape)))[::-1]
    name = f"{table.x[index[0]]} v {'rest' if table.y is None else table.y[index[0]]}"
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


def of_rows(census: Census, propagates: bool) -> list[str]:
    """Count the rows that have no label or no value, and give the order of any categories."""
    notes = []
    for role, count in census.unlabelled.items():
        if count:
            what = {"groups": "group label"}.get(role, role)
            notes.append(
                f"{_counted(count, 'row was', 'rows were')} left out for having no {what}; note "
                'that pandas reads a label such as "None" or "NA" as missing.'
            )
    lacking = census.missing
    if count := int(lacking.sum()):
        note = f"{_counted(count, 'row was', 'rows were')} left out for having no value"
        if propagates:
            note = f"{_counted(count, 'row has', 'rows have')} no value"
        if len(lacking) > 1:
            note += f", counted over {np.count_nonzero(lacking):,} of the {len(lacking):,} features"
        notes.append(note + ('; nan_policy="omit" would leave them out.' if propagates else "."))
    for order in census.orders:
        shown = " < ".join(map(str, order[:30])) + " < ..." * (len(order) > 30)
        notes.append(f"The categories were ranked in the order {shown}.")
    return notes


def of_pairs(table: Table, available: Ints, strangers: Bools, zeros: Ints) -> list[str]:
    """Count the values that had no partner, and the zero differences that the test dropped."""
    notes = []
    is_counted = ((table.n_x > 0).T | strangers).T  # other rows are NaN for other reasons
    lone = np.where(is_counted, available - 2 * table.n_x, 0)
    if count := int(lone.sum()):
        notes.append(
            f"{_counted(count, 'row was', 'rows were')} left out for having no partner, "
            f"{located(table, lone > 0)}."
        )
    if count := int(zeros.sum()):
        notes.append(
            f"The test dropped {_counted(count, 'zero difference', 'zero differences')}, "
            f"{located(table, zeros > 0)}."
        )
    return notes


def of_strangers(table: Table, comparisons: Bools) -> str:
    """Word warning 13 where two matched groups have no subject in common."""
    first = int(comparisons.argmax())
    return (
        f"a result is NaN, because the groups {table.x[first]!r} and {(table.y or ())[first]!r} "
        "have no subject in common; give a subject the same identifier in every group or, if the "
        "groups hold different subjects, leave out subject="
    )


def caveats(table: Table) -> list[str]:
    """Say where a confidence was not reached, and where a test and its interval disagree."""
    if table.interval is None or table.exact is None:  # 0.2.0 stored too little to tell
        return []
    notes, achieved = [], table.achieved_confidence
    is_short = np.zeros(table.pvalue.shape, bool)
    level = f"The confidence of {text.percent(table.conf)} was not reached"
    if achieved is not None and (is_short := text.falls_short(achieved, table.conf)).any():
        lowest = float(achieved[is_short].min())
        note = f"{level} {located(table, is_short)}, where it is "
        note += (
            text.percent(lowest)
            if np.ptp(achieved[is_short]) == 0
            else f"as low as {text.percent(lowest)}"
        )
        note += "; that needs more observations"
        reachable = math.floor(lowest * 100 + 1e-9) / 100
        notes.append(f"{note}, or conf={reachable:g}." if reachable >= 0.5 else f"{note}.")
    elif achieved is not None and (is_endless := achieved == 1).any():
        is_endless &= np.isinf(table.interval.low) & np.isinf(table.interval.high)
        if is_endless.any():
            notes.append(
                f"{level} by any finite interval {located(table, is_endless)}; that needs more "
                "observations, or a lower conf."
            )

    low, high = table.interval
    rejects = table.pvalue <= (1 - table.conf) * (1 + 1e-12)
    holds_null = table.interval.contains(_NO_EFFECT[table.effect or "shift"])
    is_known = (low <= high) & (table.pvalue == table.pvalue)
    # An interval that is too short has been explained already.
    if (disagree := (rejects == holds_null) & is_known & ~(is_short & ~rejects)).any():
        index, _ = _first(table, disagree)
        at_null = _NO_EFFECT[table.effect or "shift"] in (low[index], high[index])
        way_out = _way_out(table, at_null, low[index] == high[index])
        notes.append(
            f"The test and the interval disagree {located(table, disagree)}, judged by p before "
            f"adjustment, because {way_out}."
        )
    return notes


def _way_out(table: Table, at_null: bool, is_point: bool) -> str:
    """Give the cause of a disagreement, and an option that this design accepts."""
    if table.test == "wilcoxon":
        agreeing = (
            'wilcoxon(x, y, zero_method="pratt", method="asymptotic", conf='
            f'{table.conf}, interval="tie-corrected") on the matched values agree'
        )
        if at_null:
            return (
                "they treat zeros and ties differently; effect=None gives the rank-biserial, which "
                f"suits scores with few levels, and the two parts of {agreeing}"
            )
        return f"they use different laws; the two parts of {agreeing}"
    if table.effect == "superiority":
        return (
            "the interval has a variance of its own, which allows for unequal spreads; "
            "prob_superiority gives the p-value that agrees with it"
        )
    if at_null and is_point:
        return (
            f'so many values are tied that a {table.effect} says little; pass effect="superiority"'
        )
    fixes = ['test="mannwhitneyu"'] * (table.test != "mannwhitneyu")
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
