"""polars."""

from __future__ import annotations

from typing import Any

import polars as pl

from rankstats._readers.arrays import read_array, with_nulls
from rankstats._readers.categories import read_categories
from rankstats._readers.dialects import Dialect, Polars
from rankstats._readers.frames import Frame, read_frame
from rankstats._readers.labels import Labels
from rankstats._readers.objects import read_objects
from rankstats._readers.sample import (
    ZONED_DATES,
    Sample,
    column_name,
    not_a_sample,
)


def read(data: Any, name: str) -> Sample | Frame:
    if isinstance(data, pl.DataFrame):
        parts = (
            (
                [position],
                _column(each, column_name(name, each.name), Polars(f"{name}[{each.name!r}]")),
            )
            for position, each in enumerate(data.get_columns())
        )
        return read_frame(name, parts, None, Labels(data.columns, "{0}.columns", "{0}.select({1})"))
    if isinstance(data, pl.Series):
        return _column(data, column_name(name, data.name or None), Polars())
    is_lazy = isinstance(data, pl.LazyFrame)
    raise not_a_sample(data, name, f"pass {name}.collect()" if is_lazy else "pass a Series")


def _column(column: Any, name: str, dialect: Dialect) -> Sample:
    dtype = column.dtype
    if dtype.is_float():
        return Sample(name, column.to_numpy())
    if dtype == pl.Enum:
        codes = column.to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
        return read_categories(codes, list(dtype.categories), True, name, dialect)
    if dtype in (pl.Date, pl.Datetime, pl.Duration):
        sample = read_array(column.to_numpy(), name)
        if getattr(dtype, "time_zone", None):
            sample.scale = sample.scale._replace(kind=ZONED_DATES)
        return sample
    # numpy has no 128-bit integers.
    if dtype == pl.Boolean or (dtype.is_integer() and "128" not in str(dtype)):
        if not column.null_count():
            return Sample(name, column.to_numpy())
        filled = Sample(name, column.fill_null(strategy="zero").to_numpy())
        return with_nulls(filled, column.is_null().to_numpy())
    return read_objects(column.to_list(), name, dialect)
