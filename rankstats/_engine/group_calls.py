"""One call on a long table: from the caller's arguments to the answers and their warnings."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._engine import alignment, groups
from rankstats._engine.calls import announce, make_task
from rankstats._engine.procedure import Answer, Procedure
from rankstats._errors import (
    MISALIGNED,
    PAST_LIMIT,
    SLICE_IS_NAN,
    RankstatsValueError,
    out_of_memory,
)
from rankstats._kernels.choice import active
from rankstats._readers.group_labels import find_label, lookalikes, refuse_measurements
from rankstats._readers.long_table import LongTable, read_long_table
from rankstats._readers.sample import Sample
from rankstats._records import R, changed
from rankstats._types import Bools, Ints

MAX_GROUPS = 2_000  # when every pair is compared


class Census(NamedTuple):
    """What became of a table's rows. A row counts as often as it occurs."""

    unlabelled: dict[str, int]  # the rows left out for want of a label, by its role
    missing: Ints  # for each feature, the other rows whose value is missing
    orders: tuple[tuple[Hashable, ...], ...]  # of the features that are categories


class Compared(NamedTuple):
    answers: list[Answer[Any]]  # one for each procedure
    x: tuple[Hashable, ...]
    y: tuple[Hashable, ...] | None
    labels: tuple[Hashable, ...] | None
    doubt: str  # the words of any warning 15
    census: Census
    available: Ints | None  # for each matched comparison and feature, its groups' values
    strangers: Bools | None  # the matched comparisons whose groups share no subject


class Arguments(NamedTuple):
    """A long table as the caller gave it."""

    values: object
    roles: Mapping[str, object]
    data: object


def compare(
    procedures: Sequence[Procedure[Any]],
    arguments: Arguments,
    control: object,
    rest: bool,
    nan_policy: object,
    workers: object,
) -> Compared:
    """Run procedures on every pair of groups, or on each against a control or the rest."""
    tasks = [make_task(procedure, nan_policy, workers) for procedure in procedures]
    try:
        table, doubt = _read(arguments, control is None and not rest, procedures[0].decimals)
        names = table.keys["groups"].labels
        x, y = _pairs(names, control, rest)
        answers, present, missing = groups.solve(
            groups.Plan(tasks, x, y), table, (len(x), *table.shape)
        )
    except MemoryError as error:
        raise out_of_memory(error) from error
    named = [None if each is None else tuple(names[i] for i in each.tolist()) for each in (x, y)]
    available = strangers = None
    if "subject" in table.keys and y is not None:
        available = (present[:, x] + present[:, y]).T.reshape(len(x), *table.shape)
        strangers = _share_no_subject(table, x, y, answers[0].flags)
    census = _census(table, missing)
    return Compared(
        answers, named[0] or (), named[1], table.labels, doubt, census, available, strangers
    )


def _census(table: LongTable, missing: Ints) -> Census:
    rows = table.blocks[0].rows
    counts = None if table.counts is None else table.counts[rows]

    def total(chosen: Bools) -> int:
        return int(np.count_nonzero(chosen) if counts is None else counts[chosen].sum())

    unlabelled, is_out = {}, np.zeros(len(table.keys["groups"].codes[rows]), bool)
    for role, grouping in table.keys.items():
        is_missing = grouping.codes[rows] < 0
        unlabelled[role], is_out = total(is_missing & ~is_out), is_out | is_missing
    scales = [block.values.scale for block in table.blocks if isinstance(block.values, Sample)]
    orders = dict.fromkeys(scale.categories for scale in scales if scale.categories)
    return Census(unlabelled, missing, tuple(orders))


def _share_no_subject(table: LongTable, x: Ints, y: Ints, flags: Any) -> Bools:
    groups, subjects = table.keys["groups"].codes, table.keys["subject"].codes
    is_blank = ((flags & 1 << SLICE_IS_NAN) != 0).reshape(len(x), -1).all(axis=1)
    for row in np.flatnonzero(is_blank):
        first, second = (subjects[(groups == g[row]) & (subjects >= 0)] for g in (x, y))
        is_blank[row] = not np.isin(first, second).any()
    return np.asarray(is_blank)


def run_on_all(
    procedure: Procedure[R],
    arguments: Arguments,
    nan_policy: object,
    keepdims: bool,
    workers: object,
) -> R:
    """Run a procedure that takes every group at once, and give its warnings."""
    plan = groups.Plan([make_task(procedure, nan_policy, workers)], None, None)
    try:
        table, doubt = _read(arguments, False, None)
        (answer,) = groups.solve(plan, table, (1,) * keepdims + table.shape).answers
    except MemoryError as error:
        raise out_of_memory(error) from error
    answer.result = changed(answer.result, "labels", lambda _: table.labels)
    answer = answer.flagged(MISALIGNED) if doubt else answer
    messages = {**procedure.messages(answer.result, answer.flags), MISALIGNED: doubt}
    announce(answer.flags, messages, answer.result)
    return answer.result  # type: ignore[no-any-return]


def _read(arguments: Arguments, every_pair: bool, decimals: int | None) -> tuple[LongTable, str]:
    active()  # chosen here, so that a fallback's warning comes from the caller's thread
    table = read_long_table(*arguments, decimals)
    grouping = table.keys["groups"]
    name, count = grouping.name, len(grouping.labels)
    is_too_many = every_pair and count > MAX_GROUPS
    if not grouping.is_categorical:
        refuse_measurements(grouping.labels, name, table.count_observations(), not is_too_many)
    if count < 2:
        found = f"only {grouping.labels[0]!r}" if count else "no label"
        raise RankstatsValueError(f"{name} needs at least two groups, but has {found}", 1)
    if is_too_many:
        raise RankstatsValueError(
            f"every pair is compared for up to {MAX_GROUPS:,} groups, but {name} has {count:,}; "
            "pass control= or rest=True, if it is not a measurement",
            PAST_LIMIT,
        )
    doubts = [
        lookalikes(each.labels, "subjects" if role == "subject" else role, each.dialect)
        for role, each in table.keys.items()
    ]
    doubts += [alignment.compare(*table.row_names[0], *other) for other in table.row_names[1:]]
    return table, alignment.joined([*table.doubts, *doubts])


def _pairs(names: Sequence[Hashable], control: Any, rest: bool) -> tuple[Ints, Ints | None]:
    everyone = np.arange(len(names))
    if control is None:
        return (everyone, None) if rest else np.triu_indices(len(names), 1)
    found = find_label(names, control, "to be the control")
    return np.delete(everyone, found), np.full(len(names) - 1, found)
