"""A lazy table, whose own engine counts the rows of each combination of labels and value.

narwhals writes the one query. What it cannot say alike to every engine is in `engines.py`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import narwhals as nw
import numpy as np

from rankstats._numbers import arange
from rankstats._readers.dialects import dialect_in
from rankstats._readers.dispatch import Fetched
from rankstats._readers.sample import column_name, refusal, refusing_mixed_types
from rankstats._readers.tables import rounding
from rankstats._readers.tables.table import Evaluation, Part

#: For each column of the stacked table, the places of the features that share it.
Kinds = Mapping[str, Sequence[int]]


class LazyTable:
    """In the query the features are called v0, v1, ... and the keys k0, k1, ..."""

    is_lazy = True

    def __init__(self, data: Any) -> None:
        self.data = data
        self.names = self.column_names()
        self.width = len(self.names)

    def column_names(self) -> list[str]:
        return list(nw.from_native(self.data).collect_schema().names())

    def select(self, positions: Mapping[str, int]) -> Any:
        """Return the engine's table of just these columns, under their new names.

        Text must compare as it does in Python. Further columns may be added, to keep rows apart.
        """
        columns = {new: nw.col(self.names[position]) for new, position in positions.items()}
        return nw.from_native(self.data).select(**columns).to_native()

    def restored(self, column: Any, position: int) -> object:
        """Mend what a column lost on its way out of the engine."""
        return column

    def doubt(self, position: int) -> str:
        """Word any warning 15 about a feature."""
        return ""

    def stack(self, frame: nw.LazyFrame[Any], keys: list[str], kinds: Kinds) -> nw.LazyFrame[Any]:
        """Give each feature its own copy of every row, in one pass over the source.

        The column "feature" has its place, and the column of its kind has its value. A union would
        be simpler, but evaluates the source once for each feature.
        """
        blanks = {
            kind: nw.when(nw.lit(False)).then(nw.col(f"v{places[0]}"))
            for kind, places in kinds.items()
        }
        records = {
            f"v{place}": nw.struct(feature=nw.lit(place), **blanks | {kind: nw.col(f"v{place}")})
            for kind, places in kinds.items()
            for place in places
        }
        stacked = self.unpivot(frame.select(*keys, **records), keys, list(records))
        fields = {name: nw.col("value").struct.field(name) for name in ("feature", *kinds)}
        return stacked.select(*keys, **fields)

    def unpivot(
        self, frame: nw.LazyFrame[Any], keys: list[str], columns: list[str]
    ) -> nw.LazyFrame[Any]:
        """Put the columns one under another, in a column called "value" beside the keys."""
        return frame.unpivot(columns, index=keys)

    def evaluate(
        self, features: Sequence[int], keys: Sequence[int], decimals: int | None
    ) -> Evaluation:
        feature_names = {f"v{place}": position for place, position in enumerate(features)}
        key_names = {f"k{place}": position for place, position in enumerate(keys)}
        frame = nw.from_native(self.select(feature_names | key_names))
        schema = frame.collect_schema()
        for name, position in (feature_names | key_names).items():
            if schema[name].is_nested():
                held = "lists or records", "give each row one number or label"
                raise refusal(column_name("data", self.names[position]), *held)
        if decimals is not None and rounding.is_possible(decimals):
            frame = frame.with_columns(
                **{name: _rounded(nw.col(name), schema[name], decimals) for name in feature_names}
            )
            schema = frame.collect_schema()

        kinds = _kinds([schema[name] for name in feature_names])
        if len(features) > 1:
            frame = self.stack(frame, [name for name in schema if name not in feature_names], kinds)
        query = frame.group_by(frame.collect_schema().names()).agg(rows=nw.len())
        if len(features) > 1:
            # The engine sorts, because pyarrow 14 loses intervals when it reorders their rows.
            query = query.sort("feature")
        with refusing_mixed_types("data"):
            counted = query.collect()
        bounds = [0, len(counted)]
        if len(features) > 1:
            bounds = np.searchsorted(
                counted["feature"].to_numpy(), arange(len(features) + 1)
            ).tolist()

        weights = np.asarray(counted["rows"].to_numpy(), np.int64)

        def fetched(name: str, position: int, rows: slice = slice(None)) -> Fetched:
            column = self.restored(counted[name][rows].to_native(), position)
            return Fetched(column, dialect_in(self.data, self.names[position]), weights[rows])

        parts = [
            Part([place], fetched(kind, features[place], rows), rows)
            for kind, places in kinds.items()
            for place in places
            for rows in [slice(bounds[place], bounds[place + 1])]
        ]
        labels = [
            fetched(name, position)._replace(is_order_doubtful=bool(self.doubt(position)))
            for name, position in key_names.items()
        ]
        return Evaluation(parts, labels, weights, tuple(map(self.doubt, features)))


def _kinds(dtypes: Sequence[nw.dtypes.DType]) -> Kinds:
    """Put features of one type together, under the name of the first."""
    alike: dict[object, list[int]] = {}
    for place, dtype in enumerate(dtypes):
        # Beyond these, two types that narwhals takes for one may differ in the engine.
        is_plain = dtype.is_float() or dtype.is_integer() or dtype == nw.Boolean
        alike.setdefault(dtype if is_plain else place, []).append(place)
    return {f"v{places[0]}": places for places in alike.values()}


def _rounded(column: nw.Expr, dtype: nw.dtypes.DType, decimals: int) -> nw.Expr:
    """Round floats, decimals and whole numbers. Other values are left to be rounded in memory."""
    # SQLite allows text among numbers. A cast or `abs` would make it 0, but it fails a comparison.
    floats = column if dtype == nw.Float64 else column.cast(nw.Float64)
    limit = rounding.largest(decimals)
    if dtype.is_float():
        is_safe = floats.is_between(-limit, limit, "none")
        return nw.when(is_safe).then(rounding.rounded(floats, decimals)).otherwise(floats)

    step = 10.0**-decimals
    if dtype in (nw.Int32, nw.Int64) and decimals < 0:
        # The rounded number must fit the type, and the float must be the number itself.
        most = max(0, int((2**31 if dtype == nw.Int32 else 2**50) - step) - 1)
        is_safe = column.is_between(-most, most)
    elif isinstance(dtype, nw.Decimal) and decimals < dtype.scale:
        # A decimal is not quite its float, so the two may round apart near a half.
        limit = min(limit / 2**16, 10.0 ** (dtype.precision - dtype.scale) - step)
        moves = (floats - rounding.rounded(floats, decimals)).abs()
        is_safe = (floats.abs() < limit) & (moves < 0.4999 * step)
    else:
        return column
    return nw.coalesce(
        rounding.rounded(nw.when(is_safe).then(floats), decimals).cast(dtype), column
    )
