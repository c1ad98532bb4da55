"""A table with a row for each observation: its values, its labels, and any frequencies."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._readers.dispatch import Fetched, read_counts
from rankstats._readers.features import read_features
from rankstats._readers.grouping import Grouping, read_grouping
from rankstats._readers.labels import Labels, pandas_rows
from rankstats._readers.libraries import is_anndata, is_dask, library_of, unwrapped
from rankstats._readers.sample import Sample, column_name
from rankstats._readers.sparse import Banded
from rankstats._readers.tables.names import ColumnNames, is_name
from rankstats._readers.tables.opening import open_table
from rankstats._readers.tables.table import Evaluation, Part
from rankstats._readers.together import evaluate_together
from rankstats._types import Ints, Shape


class Block(NamedTuple):
    """Some features of one kind."""

    features: Ints  # their positions in the table
    values: Sample | Banded
    rows: slice  # the stretch of the table's labels and counts that describes their rows


class LongTable(NamedTuple):
    """In a table that was counted by its engine, each feature has its own stretch of the rows."""

    blocks: list[Block]
    keys: dict[str, Grouping]  # the columns of labels, by their roles
    counts: Ints | None  # how often each row occurs
    shape: Shape  # of the features: () for a vector
    labels: tuple[Hashable, ...] | None  # the features' names
    row_names: list[tuple[str, Labels]]  # of each argument that has them
    doubts: tuple[str, ...]  # the words of any warning 15

    def count_observations(self) -> int:
        if self.counts is None:
            return len(self.keys["groups"].codes)
        return int(self.counts[self.blocks[0].rows].sum())


class _Columns(NamedTuple):
    """What was fetched, and what to call it."""

    evaluation: Evaluation
    feature_names: Sequence[Hashable] | None  # if they were chosen from a table
    key_names: list[str]
    is_vector: bool = False  # one column was named, and not in a list


def read_long_table(
    values: object, roles: Mapping[str, object], data: object, decimals: int | None = None
) -> LongTable:
    """Read arrays or, given `data`, the columns that they name.

    `roles` has a column for each name, such as "groups". All hold labels, except for "counts".
    """
    found = (
        _of_arguments(values, roles) if data is None else _of_table(values, roles, data, decimals)
    )
    evaluation, names = found.evaluation, found.feature_names
    columns = dict(zip(roles, evaluation.keys, strict=True))
    indexes = [(role, pandas_rows(column.data)) for role, column in columns.items()]

    counts = evaluation.weights
    if "counts" in columns:
        given = np.require(read_counts(columns.pop("counts")), None, ["C", "A"])
        counts = given if counts is None else counts * given
    is_used = None if counts is None or counts.ndim != 1 else counts > 0
    called = dict(zip(roles, found.key_names, strict=True))
    keys = {role: read_grouping(column, called[role], is_used) for role, column in columns.items()}
    height = len(keys["groups"].codes)
    for role, column in {"counts": counts, **{role: keys[role].codes for role in keys}}.items():
        if column is not None and column.shape != (height,):
            raise _unequal(role, column.shape, height)

    blocks: list[Block] = []
    for part in evaluation.parts:
        name = "values" if names is None else "data"
        if names is not None and len(part.features) == 1:
            name = column_name(name, names[part.features[0]])
        features = read_features(part.values, name)
        if features.shape[0] != len(range(height)[part.rows]):
            raise _unequal(name, features.shape, height)
        if names is not None and len(part.features) == 1 and features.shape[1:]:
            message = f"{name} must be a column of single values, got shape {features.shape}"
            raise RankstatsValueError(message, UNUSABLE_DATA)
        places = np.arange(np.prod(features.shape[1:])) if names is None else part.features
        blocks += [
            Block(np.asarray(places, np.int64)[i], own, part.rows) for i, own in features.parts
        ]
        indexes.insert(len(indexes) - len(roles), (name, features.row_names))

    shape, labels = features.shape[1:], features.labels
    if names is not None:
        shape, labels = ((), None) if found.is_vector else ((len(names),), tuple(names))
    row_names = [(name, index) for name, index in indexes if index is not None]
    return LongTable(blocks, keys, counts, shape, labels, row_names, evaluation.doubts)


def _of_arguments(values: Any, roles: Mapping[str, object]) -> _Columns:
    """Take the columns that were passed as they are. Those of an AnnData may be named."""
    called, columns = list(roles), dict(roles)
    if is_anndata(values) and hasattr(values, "obs"):
        table = open_table(values.obs, "values.obs")
        names = ColumnNames(table.names, "values.obs")
        for place, (role, name) in enumerate(roles.items()):
            if isinstance(name, str):
                position = names.position(name, role)
                columns[role] = table.evaluate([position], [position], None).keys[0]
                called[place] = f"column {name!r}"
    for role, column in {"values": values, **columns}.items():
        if isinstance(column, str):
            message = f"{role} is the text {column!r}; a column name needs data="
            raise RankstatsTypeError(message, UNUSABLE_DATA)
    columns, doubts = evaluate_together({"values": values, **columns})
    keys = [Fetched.of(columns[role], role) for role in roles]
    return _Columns(Evaluation([Part([], columns["values"])], keys, doubts=doubts), None, called)


def _of_table(
    values: Any, roles: Mapping[str, object], data: object, decimals: int | None
) -> _Columns:
    table = open_table(data)
    names = ColumnNames(table.names, "data")
    listed = _listed_names(values, names)
    if listed is None:
        features = [names.position(values, "values")]
    elif not (features := names.positions(listed, "values")):
        raise RankstatsValueError("values must name one or more columns, got none", UNUSABLE_DATA)
    elif table.is_lazy:  # an engine could not tell two columns of one name apart
        features = [names.position(name, "values") for name in listed]
    keys = [names.position(name, role) for role, name in roles.items()]
    if "subject" in roles and table.is_lazy:
        raise RankstatsValueError(
            "subject= needs every row, but a lazy table gives only counts; pass its columns in "
            "memory, with .collect() in polars, .df() in DuckDB, .compute() in Dask, .to_pyarrow() "
            "in Ibis or .toPandas() in Spark",
            UNUSABLE_DATA,
        )
    if listed is None or len(listed) != len(features):
        listed_names = [table.names[position] for position in features]
    else:
        listed_names = listed
    called = [f"column {name!r}" for name in roles.values()]
    return _Columns(table.evaluate(features, keys, decimals), listed_names, called, listed is None)


def _listed_names(values: Any, names: ColumnNames) -> list[Hashable] | None:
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


def _unequal(name: str, shape: Shape, rows: int) -> RankstatsValueError:
    fix = "; transpose it" if shape[1:] == (rows,) else ""
    return RankstatsValueError(
        f"{name} must have a row for each of the {rows:,} labels in groups, got shape {shape}{fix}",
        UNUSABLE_DATA,
    )
