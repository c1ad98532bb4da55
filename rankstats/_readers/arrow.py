"""Arrow."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from rankstats._readers.arrays import read_array, with_nulls
from rankstats._readers.categories import read_categories
from rankstats._readers.dialects import Arrow, Dialect
from rankstats._readers.frames import Frame, read_frame
from rankstats._readers.labels import Labels
from rankstats._readers.merging import concatenate
from rankstats._readers.objects import read_objects
from rankstats._readers.sample import ZONED_DATES, Sample, column_name, not_a_sample, refusal


def read(data: Any, name: str) -> Sample | Frame:
    if isinstance(data, (pa.Table, pa.RecordBatch)):
        names = data.schema.names
        parts = (
            ([position], read_column(column, column_name(name, label), Arrow(f"{name}[{label!r}]")))
            for position, (label, column) in enumerate(zip(names, data.columns, strict=True))
        )
        return read_frame(name, parts, None, Labels(names, "{0}.schema.names", "{0}.select({1})"))
    if isinstance(data, (pa.Array, pa.ChunkedArray)):
        return read_column(data, name, Arrow())
    raise not_a_sample(data, name, "pass an Array or a Table")


def read_column(column: Any, name: str, dialect: Dialect) -> Sample:
    kind, types = column.type, pa.types
    if isinstance(column, pa.ChunkedArray):
        is_text = types.is_dictionary(kind) and _is_text(kind.value_type) and not kind.ordered
        if types.is_dictionary(kind) and column.num_chunks > 1 and not is_text:
            # Each chunk has its own order, and Arrow would join them by first appearance.
            chunks = enumerate(column.chunks)
            parts = [read_column(chunk, f"chunk {i} of {name}", dialect) for i, chunk in chunks]
            return concatenate(parts, name)
        column = column.combine_chunks()
    if types.is_dictionary(kind):
        codes = column.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        levels = column.dictionary.to_pylist()
        if None in levels:
            codes = np.where(np.append([v is None for v in levels], True)[codes], -1, codes)
        if kind.ordered or _is_text(kind.value_type):
            return read_categories(codes, levels, kind.ordered, name, dialect)
        return read_column(column.dictionary_decode(), name, dialect)
    if types.is_boolean(kind) or types.is_integer(kind):
        zero = False if types.is_boolean(kind) else 0
        filled = Sample(name, column.fill_null(zero).to_numpy(zero_copy_only=False))
        return with_nulls(filled, column.is_null().to_numpy(zero_copy_only=False))
    if any(is_a(kind) for is_a in _AS_IN_NUMPY):
        sample = read_array(column.to_numpy(zero_copy_only=False), name)
        if getattr(kind, "tz", None):
            sample.scale = sample.scale._replace(kind=ZONED_DATES)
        return sample
    items = column.to_pylist()
    if types.is_interval(kind):  # as DuckDB gives its durations
        items = [each and _duration(each, name) for each in items]
    return read_objects(items, name, dialect)


def _is_text(kind: Any) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _duration(interval: Any, name: str) -> object:
    months, days, nanoseconds = interval
    if months:
        raise refusal(name, "intervals of months, whose length varies", "convert them to days")
    if nanoseconds % 1000:
        return np.timedelta64(days * 86_400 * 10**9 + nanoseconds, "ns")
    return timedelta(days, microseconds=nanoseconds // 1000)


_AS_IN_NUMPY = pa.types.is_floating, pa.types.is_timestamp, pa.types.is_date, pa.types.is_duration
