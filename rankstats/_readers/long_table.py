"""A table with a row for each observation: its values, its labels, and any frequencies."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._numbers import arange
from rankstats._readers.dispatch import Fetched, heading_of
from rankstats._readers.features import Features, read_features
from rankstats._readers.grouping import Grouping
from rankstats._readers.labels import Labels, pandas_rows
from rankstats._readers.libraries import is_anndata, is_dask, library_of, unwrapped
from rankstats._readers.roles import Arguments, Key, list_keys, read_keys, unequal
from rankstats._readers.sample import Sample, column_name
from rankstats._readers.sparse import Banded
from rankstats._readers.tables.names import ColumnNames, is_name
from rankstats._readers.tables.opening import open_table
from rankstats._readers.tables.table import Evaluation, Part, Table
from rankstats._readers.together import evaluate_together
from rankstats._types import Ints, Shape

_AS_WIDE = "if each column is a group, leave out groups"


class Block(NamedTuple):
    """Some features of one kind."""

    features: Ints  # their positions in the table
    values: Sample | Banded
    rows: slice  # the stretch of the table's labels and counts that describes their rows


class LongTable(NamedTuple):
    """In a table that was counted by its engine, each feature has its own stretch of the rows."""

    blocks: list[Block]
    keys: dict[str, Grouping]  # the labels, by their roles
    label_columns: list[Grouping]  # each column of them, as it was given
    counts: Ints | None  # how often each row occurs
    shape: Shape  # of the features: () for a vector
    labels: tuple[Hashable, ...] | None  # the features' names
    row_names: list[tuple[str, Labels]]  # of the arguments that must line up
    doubts: tuple[str, ...]  # the words of any warning 15
    name: Hashable = None  # of a single feature

    def count_observations(self) -> int:
        if self.counts is None:
            return len(self.keys["groups"].codes.of_row)
        return int(self.counts[self.blocks[0].rows].sum())


class _Fetch(NamedTuple):
    evaluation: Evaluation
    keys: list[Key]
    feature_names: Sequence[Hashable] | None = None  # if they were chosen from a table
    is_vector: bool = False  # one column was named, and not in a list
    heading: Hashable = None  # the name that a series of values has


def read_long_table(arguments: Arguments, decimals: int | None) -> LongTable:
    """Read arrays or, given `data`, the columns that they name."""
    fetch = _of_arguments(arguments) if arguments.data is None else _of_table(arguments, decimals)
    evaluation, names, doubts = fetch.evaluation, fetch.feature_names, fetch.evaluation.doubts
    roles, label_columns, counts = read_keys(fetch.keys, evaluation.keys, evaluation.weights)
    groups = roles["groups"]

    blocks: list[Block] = []
    indexes: list[tuple[str, Labels | None]] = []
    for part in evaluation.parts:
        is_column = names is not None and len(part.features) == 1
        name = arguments.names[0] if names is None else "data"
        name = column_name(name, names[part.features[0]]) if names and is_column else name
        features = read_features(part.values, name)
        if features.shape[0] != len(groups.codes.of_row[part.rows]):
            advice = _shape_advice(features, groups, can_be_wide=arguments.names[1] == "groups")
            raise unequal(name, features.shape, groups, advice)
        if is_column and features.shape[1:]:
            message = f"{name} must be a column of single values, got shape {features.shape}"
            raise RankstatsValueError(message, UNUSABLE_DATA)
        places = (
            arange(math.prod(features.shape[1:]))
            if names is None
            else np.array(part.features, np.int64)
        )
        blocks += [Block(places[own], values, part.rows) for own, values in features.parts]
        # Advice quotes this as code.
        code = f"data[{names[part.features[0]]!r}]" if names and is_column else name
        indexes.append((code, features.row_names))

    shape, labels = features.shape[1:], features.labels
    if names is not None:
        shape, labels = ((), None) if fetch.is_vector else ((len(names),), tuple(names))
    elif _are_the_columns(features, groups):  # of a table that happens to be square
        doubts += (f"groups holds the names of the columns, but labels the rows; {_AS_WIDE}",)
    indexes += [
        (k.as_code, pandas_rows(c.data)) for k, c in zip(fetch.keys, evaluation.keys, strict=True)
    ]
    row_names = [(name, index) for name, index in indexes if index is not None]
    called = names or labels or ([] if shape else [fetch.heading])
    single = called[0] if len(called) == 1 else None
    return LongTable(blocks, roles, label_columns, counts, shape, labels, row_names, doubts, single)


def _are_the_columns(features: Features, groups: Grouping) -> bool:
    labels = features.labels or ()
    return len(labels) == len(groups.codes.of_row) and set(labels) == set(groups.labels)


def _shape_advice(features: Features, groups: Grouping, can_be_wide: bool) -> str:
    if features.shape[1:] != groups.codes.of_row.shape:
        return ""
    if not can_be_wide:
        return "; transpose it"
    if _are_the_columns(features, groups):
        return f"; {_AS_WIDE}"
    return f"; {_AS_WIDE}, and if each column is an observation, transpose it"


def _of_arguments(arguments: Arguments) -> _Fetch:
    """Take the columns that were passed as they are. Those of an AnnData may be named."""
    values: Any = arguments.values
    table = (
        open_table(values.obs, "values.obs")
        if is_anndata(values) and hasattr(values, "obs")
        else None
    )
    names = ColumnNames(table.names, "values.obs") if table else None
    keys, given = list_keys(arguments, names, only_names=False), {arguments.names[0]: values}
    for key in keys:
        given[key.code] = key.given
        if table and names and key.is_name:
            position = names.position(key.given, key.role)
            given[key.code] = table.evaluate([position], [position], None).keys[0]
    for code, column in given.items():
        if isinstance(column, str):
            message = f"{code} is the text {column!r}; a column name needs data="
            raise RankstatsTypeError(message, UNUSABLE_DATA)
    columns, doubts = evaluate_together(given)
    heading = None if table else heading_of(unwrapped(values))
    fetched = [Fetched.of(columns[key.code], key.code) for key in keys]
    return _Fetch(
        Evaluation([Part([], columns[arguments.names[0]])], fetched, doubts=doubts),
        keys,
        heading=heading,
    )


def _of_table(arguments: Arguments, decimals: int | None) -> _Fetch:
    table = open_table(arguments.data)
    names = ColumnNames(table.names, "data")
    listed, role = listed_names(arguments.values, names), arguments.names[0]
    if listed is None:
        features = [names.position(arguments.values, role)]
    elif not (features := names.positions(listed, role)):
        raise RankstatsValueError(f"{role} must name one or more columns, got none", UNUSABLE_DATA)
    elif table.is_lazy:  # an engine could not tell two columns of one name apart
        features = [names.position(name, role) for name in listed]
    keys = list_keys(arguments, names, only_names=True)
    positions = [names.position(key.given, key.code) for key in keys]
    if arguments.subject is not None:
        refuse_lazy(table, "subject=")
    is_as_given = listed is not None and len(listed) == len(features)
    feature_names = listed if is_as_given else [table.names[position] for position in features]
    return _Fetch(
        table.evaluate(features, positions, decimals), keys, feature_names, listed is None
    )


def refuse_lazy(table: Table, option: str) -> None:
    if table.is_lazy:
        raise RankstatsValueError(
            f"{option} needs every row, but a lazy table gives only counts; pass its columns in "
            "memory, with .collect() in polars, .df() in DuckDB, .compute() in Dask, .to_pyarrow() "
            "in Ibis or .toPandas() in Spark",
            UNUSABLE_DATA,
        )


def listed_names(values: Any, names: ColumnNames) -> list[Hashable] | None:
    """Return the names if there is a list of them, and None for one name or for data."""
    if isinstance(values, (str, bytes)) or values in names or not isinstance(values, Iterable):
        return None
    if is_dask(values) or library_of(unwrapped(values)) in ("anndata", "duckdb", "ibis", "pyspark"):
        return None
    if getattr(values, "ndim", 1) != 1:
        return None
    listed = list(values)
    if hasattr(values, "shape") and listed and listed[0] not in names:
        return listed if is_name(listed[0]) and isinstance(listed[0], str) else None
    return listed
