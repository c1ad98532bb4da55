"""One call of a test that takes several samples, a long table or a wide one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import SupportsIndex

from rankstats import _options as options
from rankstats._engine.answers import announce
from rankstats._engine.calls import run
from rankstats._engine.design import Cells, Design, Together
from rankstats._engine.feature_runs import FeatureRuns
from rankstats._engine.procedure import Procedure
from rankstats._engine.table_calls import match, read_table
from rankstats._engine.task import Task
from rankstats._errors import RankstatsValueError, out_of_memory
from rankstats._readers.grouping import Grouping
from rankstats._readers.roles import Arguments
from rankstats._readers.wide_table import could_be_wide
from rankstats._records import R, changed

_TOO_FEW = 1


def is_table(
    samples: Sequence[object], table: Arguments, axis: object, usage: str, errno: int
) -> bool:
    """Say whether a call has one table, with the roles in `table`, and not several samples."""
    has_roles = any(each is not None for each in (table.groups, table.data, table.subject))
    if len(samples) >= 2 and not has_roles:
        return False
    is_one = len(samples) == 1 and (has_roles or could_be_wide(samples[0]))
    if is_one and isinstance(axis, SupportsIndex) and axis == 0:
        return True
    raise RankstatsValueError(
        f"{usage.partition('(')[0]} takes two or more samples, or one with groups=, as in "
        f"{usage}, or one wide table that has a column for each group. A table's rows must lie "
        "along axis 0",
        errno if table.groups is not None else _TOO_FEW,
    )


def run_on_samples(
    procedure: Procedure[R],
    samples: Sequence[object],
    axis: object,
    nan_policy: object,
    keepdims: object,
    workers: object,
) -> R:
    named = {f"samples[{place}]": sample for place, sample in enumerate(samples)}
    return run(procedure, named, axis, nan_policy, keepdims, workers)


def run_on_table(
    procedure: Procedure[R],
    arguments: Arguments,
    nan_policy: object,
    keepdims: object,
    workers: object,
    arrange: Callable[[Grouping], Grouping] | None = None,
) -> R:
    """Run a procedure on all the groups at once, in any order that `arrange` gives them."""
    task = Task.of(procedure, nan_policy, workers)
    keeps_axis = options.flag("keepdims", keepdims, procedure.bad_option)
    try:
        table, doubts = read_table(arguments, None, False)
        if arrange is not None:
            table.keys["groups"] = arrange(table.keys["groups"])
        groups = table.keys["groups"]
        cells = Cells.of(groups.codes)
        design = Design(cells, Together(), match(table, cells) if "subject" in table.keys else None)
        (answer,) = FeatureRuns([task], table, design).answer((1,) * keeps_axis + table.shape)
    except MemoryError as error:
        raise out_of_memory(error) from error
    finally:
        procedure.finish()
    answer.result = changed(answer.result, "labels", lambda _: table.labels)
    answer.result = changed(answer.result, "groups", lambda _: groups.labels)
    answer = answer.doubted(doubts)
    announce(answer)
    return answer.result  # type: ignore[no-any-return]
