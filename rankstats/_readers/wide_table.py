"""A table with a column for each group. It is stacked into a long table of one feature."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._numbers import arange
from rankstats._readers import codes
from rankstats._readers.dialects import PYTHON
from rankstats._readers.dispatch import Fetched, read, read_whole
from rankstats._readers.grouping import Grouping
from rankstats._readers.labels import Labels, pandas_rows
from rankstats._readers.libraries import library_of, unwrapped
from rankstats._readers.long_table import Block, LongTable, listed_names, refuse_lazy
from rankstats._readers.merging import concatenate
from rankstats._readers.roles import Arguments, list_keys, read_keys
from rankstats._readers.sample import MASKED, Sample, column_name
from rankstats._readers.tables.names import ColumnNames
from rankstats._readers.tables.opening import open_table
from rankstats._readers.tables.table import Part, Table
from rankstats._types import Ints

_FORMS = (
    "pass groups= with a label for each row or, without it, a table or a mapping that has a column "
    "for each group"
)


def could_be_wide(values: Any) -> bool:
    """Say whether this has columns, without reading any."""
    values = unwrapped(values)
    if library_of(values) in ("anndata", "scipy", "sparse"):
        return False
    if hasattr(type(values), "ndim"):
        return bool(values.ndim == 2)
    return isinstance(values, Mapping) or any(
        hasattr(type(values), n) for n in ("columns", "schema")
    )


def read_wide_table(arguments: Arguments, decimals: int | None) -> LongTable:
    """Read every column of the values, or those of `data` that they name."""
    table, name = _open(arguments)
    names = ColumnNames(table.names, name)
    keys = list_keys(arguments, names, only_names=arguments.data is not None or table.is_lazy)
    named = [names.position(key.given, key.role) for key in keys if key.is_name]
    labels = [label for place, label in enumerate(table.names[: table.width]) if place not in named]
    if arguments.data is not None:
        if (listed := listed_names(arguments.values, names)) is None:
            names.position(arguments.values, "values")
            raise RankstatsValueError(f"values names only one column; {_FORMS}", UNUSABLE_DATA)
        labels = listed
    columns = [names.position(label, "a group") for label in labels]
    if len(set(columns)) < max(2, len(columns)):
        message = f"there must be at least two different columns to compare, got {labels!r}"
        raise RankstatsValueError(message, 1)
    if arguments.paired:
        refuse_lazy(table, "matching the values of each row")

    evaluation = table.evaluate(columns, named, decimals)
    fetched = iter(evaluation.keys)
    given = [next(fetched) if key.is_name else Fetched.of(key.given, key.code) for key in keys]
    roles, label_columns, _ = read_keys(keys, given, None)
    parts = sorted(evaluation.parts, key=lambda part: part.features[0])
    samples = [_read_part(part, labels, name) for part in parts]
    lengths = [
        len(sample.values) // len(part.features)
        for part, sample in zip(parts, samples, strict=True)
        for _ in part.features
    ]

    # The rows matter only where they are subjects, or have labels of their own.
    row_names: list[tuple[str, Labels | None]] = []
    if arguments.paired or roles:
        _check_rectangular(samples, lengths, roles, table.is_lazy)
        height = len(label_columns[0].codes.of_row) if roles else lengths[0]
        if not height:
            raise RankstatsValueError(f"{name} has no rows, so there is nothing to compare", 1)
        rows = np.concatenate([np.tile(arange(height)[p.rows], len(p.features)) for p in parts])
        if arguments.paired:
            roles["subject"] = _grouping(arange(height), range(height), "subject")
        roles = {role: _at(each, rows) for role, each in roles.items()}
        for part, sample in zip(parts, samples, strict=True):
            row_names.append((f"{name}[{labels[part.features[0]]!r}]", sample.labels[0]))
        row_names += [
            (key.as_code, pandas_rows(each.data)) for key, each in zip(keys, given, strict=True)
        ]
    elif 0 in lengths:  # an empty column is still a group, whose rows are NaN
        samples = [
            s if len(s.values) else _nothing(s, len(p.features))
            for p, s in zip(parts, samples, strict=True)
        ]
        lengths = [max(1, length) for length in lengths]

    stacked = concatenate(samples, name)
    counts = stacked.weights
    if evaluation.weights is not None:
        counts = np.concatenate(
            [evaluation.weights[p.rows] if p.rows.stop > p.rows.start else [1] for p in parts],
            dtype=np.int64,
        )
    groups = _grouping(np.repeat(arange(len(labels)), lengths), labels, "groups")
    block = Block(np.zeros(1, np.int64), stacked.holding(stacked.values, stacked.gaps), slice(None))
    indexes = [(code, index) for code, index in row_names if index is not None]
    return LongTable(
        [block],
        {"groups": groups, **roles},
        [groups, *label_columns],
        counts,
        (),
        None,
        indexes,
        evaluation.doubts,
    )


def _open(arguments: Arguments) -> tuple[Table, str]:
    if arguments.data is not None:
        return open_table(arguments.data), "data"
    values: Any = arguments.values
    if not could_be_wide(values):
        raise RankstatsTypeError(
            f"groups is missing, and values is a {type(values).__name__}; {_FORMS}, such as "
            "dict(enumerate(samples))",
            UNUSABLE_DATA,
        )
    if isinstance(values, np.ndarray) or hasattr(type(values), "numblocks"):
        values = {place: values[:, place] for place in range(values.shape[1])}
    return open_table(values, "values"), "values"


def _read_part(part: Part, labels: Sequence[Hashable], table: str) -> Sample:
    """Read some columns, and put them end to end. The sample's one axis keeps the rows' names."""
    is_column = len(part.features) == 1
    name = column_name(table, labels[part.features[0]]) if is_column else table
    found = read(part.values, name)
    sample = read_whole(found, name)
    if is_column and len(sample.shape) != 1:
        message = f"{name} must be a column of values, got shape {sample.shape}; {_FORMS}"
        raise RankstatsValueError(message, UNUSABLE_DATA)
    flat = sample.moved(lambda each: each.ravel("F"))
    flat.labels = (*found.labels, None)[:1]
    return flat


def _nothing(sample: Sample, count: int) -> Sample:
    return sample.holding(np.zeros(count, sample.values.dtype), np.full(count, MASKED, np.uint8))


def _check_rectangular(
    samples: list[Sample], lengths: list[int], roles: Mapping[str, Grouping], is_lazy: bool
) -> None:
    heights = {*lengths, *(len(each.codes.of_row) for each in roles.values())}
    if not is_lazy and (len(heights) > 1 or any(each.weights is not None for each in samples)):
        raise RankstatsValueError(
            "to be matched, or to have by= or strata=, the rows of the columns must line up, but "
            f"these have {' and '.join(map(str, sorted(heights)))} rows, or are counts; put None "
            "where a value is missing, so that each row is one subject",
            UNUSABLE_DATA,
        )


def _grouping(of_row: Ints, labels: Sequence[Hashable], role: str) -> Grouping:
    return Grouping(
        codes.counted(of_row, len(labels)),
        tuple(labels),
        True,
        role,
        "the table",
        PYTHON,
        is_ordered=True,
    )


def _at(grouping: Grouping, rows: Ints) -> Grouping:
    found = codes.counted(grouping.codes.of_row[rows], len(grouping.labels))
    return grouping._replace(codes=found)
