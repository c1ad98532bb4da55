"""pandas."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rankstats._readers.arrays import read_array, with_nulls
from rankstats._readers.categories import read_categories
from rankstats._readers.dialects import Dialect, Pandas
from rankstats._readers.frames import Frame, read_frame
from rankstats._readers.labels import Labels, pandas_rows
from rankstats._readers.objects import read_objects
from rankstats._readers.sample import ZONED_DATES, Sample, column_name, not_a_sample


def read(data: Any, name: str) -> Sample | Frame:
    if isinstance(data, pd.DataFrame):
        columns = Labels(data.columns, "list({0}.columns)", "{0}[{1}]")
        return read_frame(name, _parts(data, name), pandas_rows(data), columns)
    if isinstance(data, pd.Series):
        sample = _column(data.array, column_name(name, data.name), Pandas())
        sample.labels = (pandas_rows(data),)
        return sample
    if isinstance(data, pd.Index):
        return _column(data.to_flat_index().array, column_name(name, data.name), Pandas())
    if isinstance(data, pd.api.extensions.ExtensionArray):
        return _column(data, name, Pandas())
    if pd.api.types.is_scalar(data):
        return read_objects([data], name, Pandas())
    raise not_a_sample(data, name, "pass a Series or a DataFrame")


def _parts(frame: Any, name: str) -> Iterator[tuple[list[int], Sample]]:
    """Read columns of plain numbers a dtype at a time, since there may be thousands."""
    by_dtype: dict[Any, list[int]] = {}
    dtypes = frame.dtypes.tolist()
    for position, dtype in enumerate(dtypes):
        if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
            by_dtype.setdefault(dtype, []).append(position)
        else:
            label, array = frame.columns[position], frame.iloc[:, position].array
            dialect = Pandas(f"{name}[{label!r}]")
            yield [position], _column(array, column_name(name, label), dialect)
    for positions in by_dtype.values():
        alike = frame if len(positions) == frame.shape[1] else frame.iloc[:, positions]
        yield positions, Sample(name, alike.to_numpy())


def _column(array: Any, name: str, dialect: Dialect) -> Sample:
    dtype = array.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        categories = dtype.categories
        levels = list(categories.to_numpy() if categories.dtype.kind == "f" else categories)
        return read_categories(array.codes, levels, bool(dtype.ordered), name, dialect)
    if isinstance(dtype, pd.ArrowDtype):
        from rankstats._readers.arrow import read_column

        return read_column(array.__arrow_array__(), name, dialect)
    if isinstance(dtype, pd.PeriodDtype):
        return _column(array.to_timestamp(), name, dialect)
    if isinstance(dtype, pd.DatetimeTZDtype):
        sample = _column(array.tz_convert(None), name, dialect)
        sample.scale = sample.scale._replace(kind=ZONED_DATES)
        return sample
    if getattr(dtype, "na_value", None) is pd.NA and dtype.kind in "biuf":
        filled = array.to_numpy(dtype=dtype.type, na_value=dtype.type(0))
        return with_nulls(Sample(name, filled), np.asarray(array.isna()))
    return read_array(np.asarray(array), name, dialect)
