"""The parts of a table of groups that its report and its figures show."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._inference.group_notes import level_name
from rankstats._inference.group_table import GroupTable
from rankstats._inference.rank_test_results import BAD_OPTION
from rankstats._numbers import arange
from rankstats._reports import canvas, text
from rankstats._reports.brackets import Pair
from rankstats._reports.plot import Panel
from rankstats._types import Bools, Floats, Ints

_MOST_PANELS = 8
_MOST_DECIMALS = 2  # that a median gets beyond those of its quartiles' distance
_DAY = 86_400

_Row = tuple[float, ...]  # a median, and its first and third quartiles


def median_cells(table: GroupTable, rows: text.Columns) -> dict[str, list[str]]:
    """Show each group's median and quartiles. Those of one feature have the same decimals."""
    if "median_x" not in rows or not np.isfinite(rows["median_x"]).any():
        return {}
    has_quartiles = "q1_x" in rows  # which a result that was stored by 0.2.0 lacks
    parts = ("median", "q1", "q3") if has_quartiles else ("median",) * 3
    sides = {
        side: list(zip(*(rows[f"{part}_{side}"] for part in parts), strict=True)) for side in "xy"
    }
    shown: dict[str, list[str]] = {side: [] for side in sides}
    times, count = {each[0]: each[1:] for each in table._times}, len(table.x)
    for feature in range(table.errno.size // count):
        own = {side: each[feature * count : (feature + 1) * count] for side, each in sides.items()}
        known = {row for each in own.values() for row in each if row[0] == row[0]}
        are_dates, unit = times.get(feature, (False, ""))
        words = _as_dates(known) if are_dates else _as_numbers(known)
        for side, each in own.items():
            for row in each:
                median, first, third = words.get(row, ("", "", ""))
                cell = f"{median} [{first}, {third}]" if has_quartiles else median
                shown[side].append(f"{cell} {unit}".rstrip() if median else "")
    heading = "median [Q1, Q3]" if has_quartiles else "median"
    return {f"{heading} of {side}": cells for side, cells in shown.items()}


def _as_numbers(rows: set[_Row]) -> dict[_Row, list[str]]:
    """Choose decimals by the quartiles' distances, but no more than the numbers have."""
    wanted = {row: text.places(row[0], row[1], row[2], ()) for row in rows}
    most = min(max(wanted.values(), default=0), min(wanted.values(), default=0) + _MOST_DECIMALS)
    values = [value for row in rows for value in row if math.isfinite(value)]
    shared = next((d for d in range(most) if all(round(v, d) == v for v in values)), most)
    # A group whose values are far smaller than the others' keeps digits of its own.
    return {
        row: text.fixed(
            row, own if own > most and max(map(abs, row)) < 10 ** (1 - most) else shared
        )
        for row, own in wanted.items()
    }


def _as_dates(rows: set[_Row]) -> dict[_Row, list[str]]:
    """Show seconds since 1970 as days, unless the quartiles are too close together for that."""
    are_days = all(
        third - first >= 10 * _DAY or not any(value % _DAY for value in (median, first, third))
        for median, first, third in rows
    )
    unit = "datetime64[D]" if are_days else "datetime64[s]"
    return {
        row: [str(np.datetime64(round(v), "s").astype(unit)).replace("T", " ") for v in row]
        for row in rows
    }


def panels(table: GroupTable, top: int | None, may_split: bool) -> list[Panel]:
    """Choose the rows of the forest plot, and put them in panels and under their levels."""
    columns, count = table._columns(), len(table.x)
    if table.adjust is None:
        del columns["adjusted_pvalue"]
    if table.test == "wilcoxon":  # both sizes count the same pairs
        del columns["n_y"]
    n_features, rows, remark = table.errno.size // count, arange(table.errno.size), ""
    if top is not None and len(rows) > top:
        remark = f"\nThe {top:,} smallest p-values of {len(rows):,}"
        rows = _smallest(np.nan_to_num(columns["log_pvalue"], nan=np.inf), top)
    features, comparisons = np.divmod(rows, count)

    levels = np.zeros(len(rows), np.int64)
    if table.by is not None:
        places = {level: place for place, level in enumerate(dict.fromkeys(table.by))}
        levels = np.array([places[table.by[row]] for row in comparisons.tolist()], np.int64)
    is_split = may_split and table.effect == "shift" and 1 < n_features <= _MOST_PANELS
    feature_names, found = table.labels or range(n_features), []
    for feature in np.unique(features).tolist() if is_split else [None]:
        own = np.flatnonzero(features == feature) if is_split else arange(len(rows))
        own = own[np.argsort(levels[own], kind="stable")]
        names = [_pair_name(table, row) for row in comparisons[own].tolist()]
        if n_features > 1 and not is_split:
            names = [
                f"{canvas.one_line(feature_names[f])}: {n}"
                for f, n in zip(features[own].tolist(), names, strict=True)
            ]
        headings = (
            [level_name(table.by[row]) for row in comparisons[own].tolist()] if table.by else []
        )
        measured = table.name
        if feature is not None:
            measured = table.labels[feature] if table.labels else f"feature {feature}"
        caption = _caption(table, measured, feature or 0)
        found.append(Panel(caption, {k: v[rows[own]] for k, v in columns.items()}, names, headings))
    return [*found[:-1], found[-1]._replace(caption=found[-1].caption + remark)]


def _smallest(keys: Floats, count: int) -> Ints:
    """Return the places of the smallest keys, in their order. Equal ones keep theirs."""
    near = np.flatnonzero(keys <= np.partition(keys, count - 1)[count - 1])
    return near[np.argsort(keys[near], kind="stable")[:count]]


def _pair_name(table: GroupTable, row: int) -> str:
    sides = table.x[row], "rest" if table.y is None else table.y[row]
    return " v ".join(map(canvas.one_line, sides))


def _caption(table: GroupTable, name: Hashable, feature: int) -> str:
    measured = "" if name is None else canvas.one_line(name)
    unit = (
        table.unit[0, feature]
        if isinstance(table.unit, np.ndarray) and table.unit.ndim > 1
        else table.unit
    )
    measured += f" ({unit})" if isinstance(unit, str) else ""
    kind = "" if table.interval_type == "classical" else f" ({table.interval_type} intervals)"
    measured = measured.strip()
    if table.effect == "superiority":
        return f"Probability that the first group has the larger {measured or 'value'}"
    if table.effect == "ratio":
        return f"Ratio{f' of {measured}' * bool(measured)}, first group to second{kind}"
    return f"Shift{f' in {measured}' * bool(measured)}, first group minus second{kind}"


class Family:
    """The comparisons of one feature within one level."""

    def __init__(self, table: GroupTable, feature: int, level: int) -> None:
        self._table, self._feature, self._level = table, feature, level
        self._rows = list(range(len(table.x)))
        if table.by is not None:
            wanted = list(dict.fromkeys(table.by))[level]
            self._rows = [row for row in self._rows if table.by[row] == wanted]
        self._pairs = [(table.x[row], table.y and table.y[row]) for row in self._rows]
        named = dict.fromkeys(group for pair in self._pairs for group in pair if group is not None)
        self.groups = [group for group in table.groups or named if group in named]
        self._places = {group: place for place, group in enumerate(self.groups)}

    def _of_rows(self, field: Floats) -> list[float]:
        return list(field.reshape(len(field), -1)[self._rows, self._feature].tolist())

    def significant(self, alpha: float) -> list[Pair]:
        """Return the comparisons that differ. One against the rest has its group at both ends."""
        rows = zip(self._pairs, self._of_rows(self._table.adjusted_pvalue), strict=True)
        places = self._places
        return [Pair(places[x], places.get(y, places[x]), p) for (x, y), p in rows if p <= alpha]

    def alike(self, alpha: float) -> Bools:
        """Say of every two groups whether their adjusted p is above alpha."""
        if self._table.alternative != "two-sided" or self._table.mu:
            raise RankstatsValueError(
                "this shows which groups differ, so it needs two-sided tests of no difference; "
                "call compare_groups without alternative= or mu=",
                BAD_OPTION,
            )
        count = len(self.groups)
        p, is_compared = np.ones((count, count)), np.eye(count, dtype=bool)
        pvalues = self._of_rows(self._table.adjusted_pvalue) if self._table.y else []
        for (x, y), own in zip(self._pairs, pvalues, strict=False):
            if math.isnan(own):
                message = f"{x} v {y} has no p-value; leave out the group that lacks its values"
                raise RankstatsValueError(message, UNUSABLE_DATA)
            a, b = self._places[x], self._places[y]
            p[a, b] = p[b, a] = min(own, p[a, b])
            is_compared[a, b] = is_compared[b, a] = True
        if not is_compared.all() or self._table.y is None or self._leaves_out_groups():
            raise RankstatsValueError(
                "this needs every pair of groups; call compare_groups without control=, rest= or "
                "pairs=",
                BAD_OPTION,
            )
        return p > alpha

    def _leaves_out_groups(self) -> bool:
        table = self._table
        if table.mean_ranks is not None:  # every group of the level has one, compared or not
            return int(np.isfinite(self._ranks_of_every_group()).sum()) > len(self.groups)
        return table.by is None and len(table.groups or self.groups) > len(self.groups)

    def _ranks_of_every_group(self) -> Floats:
        table = self._table
        assert table.mean_ranks is not None
        shape = -1, table.errno.size // len(table.x), table.mean_ranks.shape[-1]
        return np.asarray(table.mean_ranks.reshape(shape)[self._level, self._feature])

    def largest_first(self) -> list[int]:
        """Order the groups by how often they have the larger values."""
        table, scores = self._table, np.zeros(len(self.groups))
        leads = (
            table.rank_biserial if table.prob_superiority is None else table.prob_superiority - 0.5
        )
        assert leads is not None
        for (x, y), lead in zip(self._pairs, self._of_rows(leads), strict=True):
            scores[self._places[x]] += lead
            scores[self._places[y]] -= lead
        return list(np.argsort(-scores, kind="stable").tolist())

    def mean_ranks(self) -> Floats:
        table = self._table
        if table.mean_ranks is None or table.groups is None:
            raise RankstatsValueError(
                "mean ranks need matched groups; call compare_groups with paired=True or subject=",
                BAD_OPTION,
            )
        own = self._ranks_of_every_group()[[group in self._places for group in table.groups]]
        if np.isnan(own).any():
            message = "no subject has a value in every group, so the groups have no mean ranks"
            raise RankstatsValueError(message, UNUSABLE_DATA)
        return np.asarray(own)


def choose(table: GroupTable, feature: Hashable, by: Hashable) -> Family:
    features = table.labels or (
        range(table.errno.shape[1]) if table.errno.ndim > 1 else [table.name]
    )
    levels = list(dict.fromkeys(table.by or [None]))
    if by is not None and not isinstance(by, (tuple, list)) and (by,) in levels:
        by = (by,)  # a list of one column has tuples as its levels
    return Family(table, _place(features, feature, "feature"), _place(levels, by, "by"))


def _place(labels: Sequence[Any], wanted: Hashable, option: str) -> int:
    wanted = tuple(wanted) if isinstance(wanted, list) else wanted
    if wanted is None and len(labels) == 1:
        return 0
    if wanted is not None and wanted in labels:
        return labels.index(wanted)
    shown = ", ".join(map(repr, labels[:12])) + ", ..." * (len(labels) > 12)
    kind = "feature" if option == "feature" else "level"
    fault = (
        f"the table has {len(labels):,} {kind}s"
        if wanted is None
        else f"the table has no {kind} {wanted!r}"
    )
    fix = f"leave out {option}=" if len(labels) == 1 else f"pass one of {shown} as {option}="
    raise RankstatsValueError(f"{fault}; {fix}", BAD_OPTION)
