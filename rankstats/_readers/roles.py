"""The columns that say what each row of a table is: its group, subject, level, stratum or count."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._readers.dispatch import Fetched, read_counts
from rankstats._readers.grouping import Grouping, compound, read_grouping
from rankstats._readers.libraries import library_of, unwrapped
from rankstats._readers.tables.names import ColumnNames
from rankstats._types import Ints, Shape


class Arguments(NamedTuple):
    """A table as the caller gave it. Without `groups` it is wide."""

    values: object
    groups: object = None
    data: object = None
    counts: object = None
    subject: object = None
    by: object = None
    strata: object = None
    paired: bool = False  # each row of a wide table is a subject
    names: tuple[str, str] = "values", "groups"  # what the function calls the first two


class Key(NamedTuple):
    """One column that was given for a role."""

    role: str
    given: object  # the column, or its name
    code: str  # what the caller would call it: the role, or "by[1]" for one in a list
    is_name: bool = False

    @property
    def as_code(self) -> str:
        """The expression that gives the caller this column."""
        return f"data[{self.given!r}]" if self.is_name else self.code


class Keys(NamedTuple):
    roles: dict[str, Grouping]  # the labels, with a list of columns joined into one
    columns: list[Grouping]  # each as it was given
    counts: Ints | None  # how often each row occurs


def list_keys(arguments: Arguments, names: ColumnNames | None, only_names: bool) -> list[Key]:
    """List the columns of each role. `names` are those of the table in which they may be named."""
    keys = []
    for role in "groups", "counts", "subject", "by", "strata":
        if (given := getattr(arguments, role)) is None:
            continue
        columns = _several(given, names, only_names) if role in ("by", "strata") else None
        if columns is not None and not columns:
            raise RankstatsValueError(f"{role} is an empty list; leave it out", UNUSABLE_DATA)
        for place, each in enumerate([given] if columns is None else columns):
            is_name = names is not None and (only_names or isinstance(each, str) or each in names)
            code = arguments.names[1] if role == "groups" else role
            keys.append(Key(role, each, code if columns is None else f"{code}[{place}]", is_name))
    return keys


def _several(given: Any, names: ColumnNames | None, only_names: bool) -> list[object] | None:
    """Return the columns if there is a list of them, and None for one column or one name."""
    if isinstance(given, (str, bytes)) or (names is not None and given in names):
        return None
    if isinstance(given, (list, tuple)) or (
        only_names and library_of(given) == "pandas" and not hasattr(given, "iloc")
    ):
        if only_names or not len(given):
            return list(given)
        # Otherwise it may just as well be a label for each row.
        are_columns = (
            (names is not None and isinstance(each, str) and each in names)
            or (isinstance(each, Iterable) and not isinstance(each, (str, bytes, tuple)))
            or library_of(each) == "ibis"
            for each in given
        )
        return list(given) if all(are_columns) else None
    given = unwrapped(given)
    if only_names:
        return None
    if isinstance(given, np.ndarray):
        return list(given.T) if given.ndim == 2 else None
    if library_of(given) == "pyarrow" and hasattr(given, "column_names"):
        return [
            Fetched.of(each, "by")._replace(heading=name)
            for name, each in zip(given.column_names, given.columns, strict=True)
        ]
    is_frame = hasattr(type(given), "columns") and getattr(given, "ndim", 2) == 2
    if (
        is_frame
        and library_of(given) not in ("duckdb", "pyspark")
        and not hasattr(given, "collect")
    ):
        return [given[name] for name in given.columns]
    return None


def read_keys(keys: Sequence[Key], columns: Sequence[Fetched], weights: Ints | None) -> Keys:
    """Read the columns that were fetched. `weights` are those of a table that was counted."""
    counts, labelled = weights, []
    for key, column in zip(keys, columns, strict=True):
        if key.role == "counts":
            given = np.require(read_counts(column), None, ["C", "A"])
            counts = given if weights is None else weights * given
        else:
            labelled.append((key, column))
    is_used = None if counts is None or counts.ndim != 1 else counts > 0

    found: list[Grouping] = []
    for key, column in labelled:
        name = f"column {key.given!r}" if key.is_name else key.code
        heading: Hashable = key.given if key.is_name else column.heading
        found.append(read_grouping(column, key.role, name, heading, is_used))
        if (shape := found[-1].codes.of_row.shape) != found[0].codes.of_row.shape:
            raise unequal(key.code, shape, found[0])
    if counts is not None and found and counts.shape != found[0].codes.of_row.shape:
        raise unequal("counts", counts.shape, found[0])

    roles = {each.role: each for each in found}
    for role in {key.role for key in keys if key.code.endswith("]")}:
        roles[role] = compound([each for each in found if each.role == role])
    return Keys(roles, found, counts)


def unequal(name: str, shape: Shape, labels: Grouping, fix: str = "") -> RankstatsValueError:
    return RankstatsValueError(
        f"{name} must have a row for each of the {len(labels.codes.of_row):,} labels in "
        f"{labels.name}, got shape {shape}{fix}",
        UNUSABLE_DATA,
    )
