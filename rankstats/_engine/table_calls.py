"""One call on a table: from the caller's arguments to a design, and on to its answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._engine import alignment, design
from rankstats._engine.answers import Answer
from rankstats._engine.design import Cells, Design, Pairs, Rest, Strata
from rankstats._engine.feature_runs import FeatureRuns
from rankstats._engine.matching import Matching
from rankstats._engine.memory import check_result_fits
from rankstats._engine.procedure import Procedure
from rankstats._engine.task import Task
from rankstats._errors import PAST_LIMIT, UNUSABLE_DATA, RankstatsValueError, out_of_memory
from rankstats._kernels.choice import active
from rankstats._readers.codes import Codes
from rankstats._readers.group_labels import find_label, lookalikes, refuse_measurements
from rankstats._readers.long_table import LongTable, read_long_table
from rankstats._readers.roles import Arguments
from rankstats._readers.sample import DATES, DURATIONS, ZONED_DATES, Sample
from rankstats._readers.wide_table import read_wide_table
from rankstats._types import Array, Bools, Floats, Ints

MAX_GROUPS = 2_000  # in one level, when every pair is compared
_TOO_FEW = 1
_TIMES = {DURATIONS: (False, "s"), DATES: (True, ""), ZONED_DATES: (True, "UTC")}


class Choice(NamedTuple):
    """Which groups the caller wants compared. With none of these, every pair is."""

    control: object = None
    rest: bool = False
    pairs: Sequence[tuple[object, object]] | None = None


class Census(NamedTuple):
    """What became of a table's rows. A row counts as often as it occurs."""

    unlabelled: dict[str, int]  # the rows left out for want of a label, by its role
    no_value: Ints  # for each feature, of the other rows
    no_partner: Ints
    are_propagated: bool  # missing values make their comparisons NaN
    orders: tuple[tuple[Hashable, ...], ...]  # of the features that are categories
    idle_levels: tuple[Hashable, ...]  # those that give no comparison
    short_levels: tuple[Hashable, ...]  # those that give only some of the chosen pairs


class Headings(NamedTuple):
    """What each comparison and each feature is called."""

    x: tuple[Hashable, ...]
    y: tuple[Hashable, ...] | None
    by: tuple[Hashable, ...] | None
    # Whether each level is a tuple, and the names of its columns, with None for one that has none.
    by_names: tuple[bool, tuple[Hashable, ...]] | None
    labels: tuple[Hashable, ...] | None
    name: Hashable  # of a single measurement
    groups: tuple[Hashable, ...]
    # Each feature of times, whether they are dates, and their unit or zone.
    times: tuple[tuple[int, bool, str], ...]


class Compared(NamedTuple):
    answers: list[Answer[Any]]  # one for each procedure. The first has any warning 15.
    headings: Headings
    census: Census
    level_sizes: Ints  # how many comparisons each level has
    n_strata: Ints | None  # in the level of each comparison
    mean_ranks: Floats | None


def compare(
    procedures_for: Callable[[int], Sequence[Procedure[Any]]],
    arguments: Arguments,
    choice: Choice,
    nan_policy: object,
    workers: object,
    bytes_per_row: int,
) -> Compared:
    """Run procedures on the chosen comparisons of each level.

    `procedures_for` is given the number of rows, on which simultaneous intervals depend.
    """
    procedures = procedures_for(1)
    task = Task.of(procedures[0], nan_policy, workers)  # bad options are refused before any reading
    try:
        is_every_pair = choice.control is None and not choice.rest and choice.pairs is None
        table, doubts = read_table(arguments, procedures[0].preparation.decimals, is_every_pair)
        levels = table.keys.get("by")
        cells = Cells.of(table.keys["groups"].codes, levels and levels.codes)
        comparisons = _choose(table, cells, choice, bytes_per_row)
        procedures = procedures_for(len(comparisons.x) * math.prod(table.shape))
        tasks = [Task(each, task.nan_policy, task.workers) for each in procedures]
        tasks[0].mu = task.mu
        chosen = _design(table, cells, comparisons)
        runs = FeatureRuns(tasks, table, chosen)
        answers = runs.answer((len(comparisons.x), *table.shape))
        answers[0] = answers[0].doubted(doubts)

        level_sizes = np.array([len(comparisons.x)], np.int64)
        if levels is not None:
            level_sizes = np.bincount(cells.level[comparisons.x], minlength=len(levels.labels))
        headings = _headings(table, cells, comparisons)
        return Compared(
            answers,
            headings,
            _census(table, runs, level_sizes, choice, tasks[0].nan_policy),
            level_sizes,
            None if chosen.strata is None else chosen.strata.n_in_level[comparisons.x],
            None
            if chosen.matching is None
            else _by_group(runs.mean_ranks, table, cells, level_sizes),
        )
    except MemoryError as error:
        raise out_of_memory(error) from error
    finally:
        procedures[0].finish()


def read_table(
    arguments: Arguments, decimals: int | None, is_every_pair: bool
) -> tuple[LongTable, list[str]]:
    """Read a table and check its labels. Also return the words of any warning 15."""
    active()  # chosen here, so that a fallback's warning comes from the caller's thread
    table = (read_wide_table if arguments.groups is None else read_long_table)(arguments, decimals)
    groups, doubts = table.keys["groups"], list(table.doubts)
    for column in table.label_columns:
        # Too many whole numbers among all pairs get the refusal that names the limit.
        wholes = not (column is groups and is_every_pair and len(groups.labels) > MAX_GROUPS)
        wholes = wholes and column.role != "strata"  # numbered pairs are as thin as measurements
        if column.role != "subject" and not column.is_categorical:
            refuse_measurements(column, table.count_observations(), wholes)
        doubts.append(lookalikes(column))
    if len(groups.labels) < 2:
        found = f"only {groups.labels[0]!r}" if groups.labels else "no label"
        message = f"{groups.name} needs at least two groups, but has {found}"
        raise RankstatsValueError(message, _TOO_FEW)
    doubts += [alignment.compare(*table.row_names[0], *other) for other in table.row_names[1:]]
    return table, doubts


def _choose(table: LongTable, cells: Cells, choice: Choice, bytes_per_row: int) -> Pairs | Rest:
    groups, n_features = table.keys["groups"], math.prod(table.shape)
    comparisons: Pairs | Rest
    if not len(cells.group):
        comparisons = Rest(cells.group)
    elif choice.rest:
        comparisons = design.against_rest(cells)
    elif choice.control is not None:
        control = find_label(groups.labels, choice.control, "to be the control")
        comparisons = design.against_control(cells, control)
    elif choice.pairs is not None:
        comparisons = design.chosen_pairs(cells, _find_pairs(groups.labels, choice.pairs))
    else:
        if len(cells.group) > MAX_GROUPS and (most := np.diff(cells.pools).max()) > MAX_GROUPS:
            raise RankstatsValueError(
                f"every pair is compared for up to {MAX_GROUPS:,} groups, but {groups.name} has "
                f"{most:,}; pass control= or rest=True, if it is not a measurement",
                PAST_LIMIT,
            )
        check_result_fits(design.count_every_pair(cells), n_features, bytes_per_row)
        return _not_empty(design.every_pair(cells), table)
    check_result_fits(len(comparisons.x), n_features, bytes_per_row)
    return _not_empty(comparisons, table)


def _not_empty(comparisons: Pairs | Rest, table: LongTable) -> Pairs | Rest:
    if len(comparisons.x):
        return comparisons
    raise RankstatsValueError(
        f"no level of {table.keys['by'].name} holds two groups that are to be compared; by= names "
        "the subsets within which the groups are compared, so each needs more than one group",
        _TOO_FEW,
    )


def _find_pairs(
    labels: Sequence[Hashable], pairs: Sequence[tuple[object, object]]
) -> list[tuple[int, int]]:
    positions = {label: position for position, label in enumerate(labels)}

    def find(label: object) -> int:
        if (
            isinstance(label, (str, int)) and label in positions
        ):  # as most are, and there can be many
            return positions[label]
        return find_label(labels, label, "for pairs")

    found: dict[tuple[int, int], None] = {}
    for x, y in pairs:
        if (pair := (find(x), find(y))) in found or pair[0] == pair[1]:
            fault = "more than once" if pair in found else "which compares a group with itself"
            raise RankstatsValueError(
                f"pairs holds {(x, y)!r}, {fault}; leave that out", UNUSABLE_DATA
            )
        found[pair] = None
    return list(found)


def _design(table: LongTable, cells: Cells, comparisons: Pairs | Rest) -> Design:
    keys = {role: column.codes for role, column in table.keys.items()}
    if "strata" not in keys:
        return Design(cells, comparisons, match(table, cells) if "subject" in keys else None)
    strata = Strata(cells, keys["groups"], keys.get("by"), keys["strata"])
    if not len(strata.cells.group):
        message = f"{table.keys['strata'].name} has no label in any row that has a group"
        raise RankstatsValueError(message, _TOO_FEW)
    return Design(strata.cells, comparisons, strata=strata)


def match(table: LongTable, cells: Cells) -> Matching:
    matching = Matching(Codes(cells.of_row, cells.n_rows), table.keys["subject"].codes)
    if (row := matching.repeated_row()) is None:
        return matching
    subject, group, *level = (
        table.keys[role].label_of(row) for role in ("subject", "groups", "by") if role in table.keys
    )
    raise RankstatsValueError(
        f"subject {subject!r} stands twice in group {group!r}"
        + "".join(f" of level {each!r}" for each in level)
        + "; reduce the table to one row for each subject and group, such as their mean, or in "
        "compare_groups name the column that tells those rows apart in by=",
        UNUSABLE_DATA,
    )


def _by_group(of_cells: Floats, table: LongTable, cells: Cells, level_sizes: Ints) -> Floats:
    """Turn (features, cells) into (levels that have comparisons, features, groups)."""
    is_used = level_sizes > 0
    found = np.full((is_used.sum(), len(of_cells), len(table.keys["groups"].labels)), np.nan)
    own = is_used[cells.level]
    found[(np.cumsum(is_used) - 1)[cells.level[own]], :, cells.group[own]] = of_cells.T[own]
    return found.reshape(found.shape[: "by" in table.keys] + table.shape + found.shape[-1:])


def _headings(table: LongTable, cells: Cells, comparisons: Pairs | Rest) -> Headings:
    def named(labels: Sequence[Hashable], of_cell: Ints, chosen: Array) -> tuple[Hashable, ...]:
        return tuple(np.fromiter(labels, object, len(labels))[of_cell][chosen].tolist())

    groups, levels = table.keys["groups"].labels, table.keys.get("by")
    return Headings(
        named(groups, cells.group, comparisons.x),
        named(groups, cells.group, comparisons.y) if isinstance(comparisons, Pairs) else None,
        levels and named(levels.labels, cells.level, comparisons.x),
        levels and (levels.is_compound, levels.headings),
        table.labels,
        table.name,
        groups,
        tuple(
            (feature, *_TIMES[values.scale.kind])
            for features, values, _ in table.blocks
            if isinstance(values, Sample) and values.scale.kind in _TIMES
            for feature in features.tolist()
        ),
    )


def _census(
    table: LongTable, runs: FeatureRuns, level_sizes: Ints, choice: Choice, nan_policy: str
) -> Census:
    rows = table.blocks[0].rows
    unlabelled: dict[str, int] = {}
    is_out: Bools | bool = False
    for role, column in table.keys.items():
        if column.codes.n_rows.sum() < len(column.codes.of_row):
            is_missing = column.codes.of_row[rows] < 0
            weights = 1 if table.counts is None else table.counts[rows]
            unlabelled[role] = int(
                ((is_missing & ~np.asarray(is_out)) * weights).sum(dtype=np.int64)
            )
            is_out = is_out | is_missing
    scales = [block.values.scale for block in table.blocks if isinstance(block.values, Sample)]
    orders = tuple(dict.fromkeys(scale.categories for scale in scales if scale.categories))

    idle: tuple[Hashable, ...] = ()
    short: tuple[Hashable, ...] = ()
    if "by" in table.keys:
        levels, is_short = table.keys["by"].labels, level_sizes < len(choice.pairs or ())
        idle = tuple(levels[level] for level in np.flatnonzero(level_sizes == 0))
        short = tuple(levels[level] for level in np.flatnonzero(is_short & (level_sizes > 0)))
    return Census(
        unlabelled, runs.no_value, runs.no_partner, nan_policy == "propagate", orders, idle, short
    )
