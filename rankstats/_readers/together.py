"""Lazy columns that are passed as separate arguments, as in `wilcoxon(t.after, t.before)`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from rankstats._readers import dask, ibis
from rankstats._readers.dialects import dialect_of
from rankstats._readers.dispatch import Fetched, heading_of
from rankstats._readers.libraries import is_dask, is_dask_frame, library_of, unwrapped

_IN_MEMORY = {np.ndarray, list, tuple, type(None)}


def is_lazy_column(data: object) -> bool:
    """Say whether this is a Dask frame or series, or an Ibis table or column."""
    if type(data) in _IN_MEMORY:
        return False
    data = unwrapped(data)
    return is_dask_frame(data) or library_of(data) == "ibis"


def doubts_about_arrays(arguments: Mapping[str, object]) -> tuple[str, ...]:
    """Word any warning 15 for Dask arrays that are matched row by row, and may have come apart."""
    lazy = {name: v for name, v in arguments.items() if type(v) not in _IN_MEMORY and is_dask(v)}
    for name, data in lazy.items() if len(lazy) > 1 else ():
        if dask.is_array(data) and dask.is_shuffled(data):
            return (
                f"{name} is a Dask array that was made from a joined or shuffled frame, whose rows "
                "come in another order at each evaluation, and is matched by position; pass the "
                "frame's columns themselves, without .values or .to_dask_array()",
            )
    return ()


def evaluate_together(
    arguments: Mapping[str, object], are_rows: bool = True, stay_lazy: bool = False
) -> tuple[dict[str, object], tuple[str, ...]]:
    """Replace the lazy arguments with what one evaluation gives, and word any warning 15.

    `are_rows` says that the arguments are matched row by row.
    """
    found = dict(arguments)
    others = {name: unwrapped(data) for name, data in found.items() if type(data) not in _IN_MEMORY}
    if not others:
        return found, ()
    frames = {name: data for name, data in others.items() if is_dask_frame(data)}
    expressions = {name: data for name, data in others.items() if library_of(data) == "ibis"}
    arrays = {name: data for name, data in others.items() if dask.is_array(data)}

    fetched = dask.evaluate(frames, stay_lazy, are_rows) if frames else {}
    doubts = doubts_about_arrays(others) if are_rows and not stay_lazy else ()
    if expressions:
        columns, queries = ibis.evaluate(expressions)
        fetched |= columns
        if are_rows and queries > 1:
            doubts += (
                f"{' and '.join(expressions)} come from different Ibis tables, whose rows have no "
                "fixed order, and are matched by position; join the tables on their key, and pass "
                "columns of the result",
            )
    for name, data in fetched.items():
        found[name] = Fetched(data, dialect_of(others[name]), heading=heading_of(others[name]))
    if are_rows and not stay_lazy and len(arrays) > 1:
        found |= dask.persist_if_related(arrays)
    return found, doubts
