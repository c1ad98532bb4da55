"""A Dask frame. Its partitions are counted where they lie, and keep their pandas dtypes.

Dask's own `groupby` would take a pass for each feature, and loses the order of some categories.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from rankstats._readers import dask
from rankstats._readers.dialects import dialect_in
from rankstats._readers.dispatch import Fetched
from rankstats._readers.sample import column_name, refusal
from rankstats._readers.tables import rounding
from rankstats._readers.tables.memory import PandasTable
from rankstats._readers.tables.table import Evaluation, Part

#: For each feature, its distinct rows: the keys, then the value, then how often the row occurs.
_Counted = list[pd.DataFrame]


class DaskTable:
    is_lazy = True

    def __init__(self, data: Any) -> None:
        self._data, self.names = data, PandasTable(data._meta, "data").names
        self.width = len(data.columns)

    def evaluate(
        self, features: Sequence[int], keys: Sequence[int], decimals: int | None
    ) -> Evaluation:
        feature_names, key_names = ([self.names[p] for p in each] for each in (features, keys))
        used = [name for name in dict.fromkeys(key_names + feature_names) if name in self._data]
        count = partial(_count, feature_names, key_names, decimals)
        (counted,) = dask.reduce([(count, self._data[used].to_delayed(), _merge)])

        stacked = dask.concatenate([each.drop(columns="value") for each in counted])
        weights = stacked["rows"].to_numpy(np.int64)
        bounds = [0, *accumulate(map(len, counted))]
        parts = []
        for place, name in enumerate(feature_names):
            rows = slice(bounds[place], bounds[place + 1])
            column = counted[place]["value"].array
            fetched = Fetched(column, dialect_in(self._data, name), weights[rows])
            parts.append(Part([place], fetched, rows))
        labels = [
            Fetched(stacked[place].array, dialect_in(self._data, name), weights)
            for place, name in enumerate(key_names)
        ]
        return Evaluation(parts, labels, weights)


def _count(
    features: list[Hashable], keys: list[Hashable], decimals: int | None, partition: pd.DataFrame
) -> _Counted:
    table = PandasTable(partition, "data")

    def column(name: Hashable) -> Any:
        return table.column(table.names.index(name)).reset_index(drop=True)  # type: ignore[attr-defined]

    labels: dict[Hashable, Any] = {place: column(name) for place, name in enumerate(keys)}
    return [
        _distinct(pd.DataFrame({**labels, "value": values, "rows": 1}), [*keys, name])
        for name in features
        for values in [_rounded(column(name), decimals)]
    ]


def _merge(*parts: _Counted) -> _Counted:
    return [_distinct(dask.concatenate(list(each)), []) for each in zip(*parts, strict=True)]


def _distinct(frame: pd.DataFrame, names: list[Hashable]) -> pd.DataFrame:
    """Keep the first of each set of equal rows, with their total count."""
    numbers = np.zeros(len(frame), np.int64)
    for place, column in enumerate(frame.columns[:-1]):
        try:
            codes, distinct = frame[column].factorize()
        except (TypeError, NotImplementedError):  # the second is Arrow's
            fix = "give each row one number or label"
            raise refusal(column_name("data", names[place]), "lists or records", fix) from None
        numbers = pd.factorize(numbers * (len(distinct) + 1) + codes + 1)[0]
    # Rows are numbered as they first appear, so the running maximum rises just there.
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
    totals = np.bincount(numbers, frame["rows"]).astype(np.int64)
    return frame.iloc[firsts].assign(rows=totals)


def _rounded(column: Any, decimals: int | None) -> Any:
    kind = column.dtype.kind
    if decimals is None or not rounding.is_possible(decimals):
        return column
    if kind != "f" and not (kind == "i" and decimals < 0 and column.dtype == np.int64):
        return column
    floats = column.to_numpy(np.float64, na_value=np.nan)
    limit = rounding.largest(decimals) if kind == "f" else 2.0**50 - 10.0**-decimals
    is_safe = abs(floats) < limit
    near = rounding.rounded(np.where(is_safe, floats, 0.0), decimals)
    return (
        np.where(is_safe, near, floats) if kind == "f" else column.mask(is_safe, near.astype("i8"))
    )
