"""Numbering the distinct cells of a column, by its own library's means."""

from __future__ import annotations

import datetime
import itertools
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._readers.categories import merge_orders
from rankstats._readers.codes import narrowest, translated
from rankstats._readers.libraries import is_dask, library_of
from rankstats._types import Array


class Factors(NamedTuple):
    codes: Array  # integers: the position of each row's label, or −1 for a missing one
    labels: Sequence[Any]  # they may include missing values, and some that do not occur
    is_categorical: bool = False  # the labels are in their categories' order
    is_ordered: bool = False  # and that order has been declared to mean something


def factorise(data: Any, name: str) -> Factors:
    library = library_of(data)
    if is_dask(data) and library != "xarray":
        return factorise(data.compute(), name)
    if library in ("anndata", "duckdb", "narwhals", "pyspark") or hasattr(type(data), "collect"):
        raise RankstatsTypeError(
            f"{name} is a {type(data).__name__}; pass its table as data=, and the column's name",
            UNUSABLE_DATA,
        )
    if isinstance(data, (str, bytes)) or not (
        isinstance(data, Iterable) or hasattr(data, "__array__")
    ):
        raise RankstatsTypeError(
            f"{name} must hold a label for each row, got {data!r}; a column name needs data=",
            UNUSABLE_DATA,
        )
    if isinstance(data, (Mapping, Set)):
        raise RankstatsTypeError(
            f"{name} is a {type(data).__name__}; pass a list with a label for each row, in order",
            UNUSABLE_DATA,
        )
    if len(shape := getattr(data, "shape", (0,))) != 1 or library in ("scipy", "sparse"):
        message = f"{name} must be one column, and not sparse, got shape {shape}"
        raise RankstatsValueError(message, UNUSABLE_DATA)
    try:
        return _FACTORISERS.get(library, _of_python)(data)
    except (TypeError, NotImplementedError, AttributeError) as error:  # the second is Arrow's
        message = f"{name} must hold one label in each row, such as text or a number ({error})"
        raise RankstatsTypeError(message, UNUSABLE_DATA) from error
    except OverflowError as error:
        message = f"{name} holds a date or time that Python cannot ({error}); cast it to text"
        raise RankstatsValueError(message, UNUSABLE_DATA) from error


def comparable(label: Any) -> Any:
    """Return a label in a form that Python's `==` and `<` get right."""
    if isinstance(label, datetime.datetime) and label.tzinfo is not None:
        # When the clocks go back an hour repeats. Within a zone Python takes the two for one, and
        # between zones it finds neither equal to anything. So does pandas 3.1, in part.
        offset = label.utcoffset()
        if offset is not None and offset != label.replace(fold=1 - label.fold).utcoffset():
            return label.astimezone(datetime.timezone(offset))
    is_interval = type(label).__name__ == "MonthDayNano"  # as DuckDB gives its durations
    if is_interval and not label.months and label.nanoseconds % 1000 == 0:
        return datetime.timedelta(label.days, microseconds=label.nanoseconds // 1000)
    return label


def _of_python(data: Any) -> Factors:
    if hasattr(data, "__array__"):
        array = np.asanyarray(data)
        if array.dtype.kind in "biufmM":
            codes, labels, *_ = _of_numbers(np.asarray(array))
            if isinstance(array, np.ma.MaskedArray):
                codes = np.where(np.ma.getmaskarray(array), -1, codes)
            return Factors(codes, labels)
        data = array if type(array) is np.ndarray and array.dtype.hasobject else array.tolist()
    items = data if isinstance(data, (list, tuple, np.ndarray)) else list(data)
    found = _of_hashables(items)
    if _has_repeated_hour(found.labels):
        return _of_hashables(list(map(comparable, items)))
    return found


def _of_hashables(items: Sequence[object] | Array) -> Factors:
    places: dict[object, int] = defaultdict(itertools.count().__next__)
    try:  # few labels are the rule, and bytes are built far faster than an array is
        codes = np.frombuffer(bytes(map(places.__getitem__, items)), np.uint8)
    except ValueError:
        codes = np.fromiter(map(places.__getitem__, items), np.int64, len(items))
    return Factors(codes, list(places))


def _has_repeated_hour(labels: Iterable[object]) -> bool:
    dates = (label for label in labels if isinstance(label, datetime.datetime))
    return any(comparable(date) is not date for date in dates)


def _of_numbers(array: Array) -> Factors:
    if array.dtype.kind == "b":
        return Factors(array.astype(np.int8), [False, True])
    if array.dtype.kind in "iu" and len(array):
        least = array.min()
        labels = range(int(least), int(array.max()) + 1)
        if labels.stop - labels.start <= max(256, len(array) // 4):
            # The narrow type may wrap the numbers around, but not their distances from the least.
            codes = array.astype(narrowest(len(labels)))
            return Factors(codes - least.astype(codes.dtype) if least else codes, labels)
    distinct, codes = np.unique(array, return_inverse=True)
    return Factors(codes, list(distinct) if array.dtype.kind in "mM" else distinct.tolist())


def _of_pandas(data: Any) -> Factors:
    array = getattr(data, "array", data) if not hasattr(data, "levels") else data.to_flat_index()
    if hasattr(array, "categories"):
        return Factors(array.codes, array.categories.tolist(), True, bool(array.ordered))
    if hasattr(array.dtype, "pyarrow_dtype") or getattr(array.dtype, "storage", "") == "pyarrow":
        return _of_arrow(array.__arrow_array__())
    if isinstance(dtype := getattr(data, "dtype", None), np.dtype) and dtype.kind in "biu":
        return _of_numbers(np.asarray(array))
    if isinstance(dtype, np.dtype) and dtype.hasobject:  # twice as fast without pandas' wrapper
        codes, labels = sys.modules["pandas"].factorize(np.asarray(array))
    else:
        codes, labels = array.factorize()
    if labels.dtype.kind == "O" and _has_repeated_hour(np.asarray(labels)):
        return _of_python(array)
    return Factors(codes, sys.modules["pandas"].Index(labels, tupleize_cols=False).tolist())


def _of_polars(data: Any) -> Factors:
    polars = sys.modules["polars"]
    if data.dtype == polars.Object or data.dtype.is_nested():
        return _of_python(data.to_list())
    is_categorical = data.dtype == polars.Enum
    if data.dtype.is_integer() and not data.null_count() and "128" not in str(data.dtype):
        return _of_numbers(data.to_numpy())
    if data.dtype in (polars.String, polars.Categorical):
        text = data.cast(polars.String)
        # A glance mostly finds every label, which spares one of two passes through a hash table.
        glance = text.gather_every(len(text) // 4096 + 1)
        data = text.cast(polars.Enum(glance.unique().drop_nulls()), strict=False)
        if data.null_count() > text.null_count():
            data = text.cast(polars.Enum(text.unique().drop_nulls()))
    if data.dtype == polars.Enum:
        codes, labels = data.to_physical(), data.dtype.categories
    else:
        labels = data.drop_nulls().unique().sort()
        if not len(labels):
            return Factors(np.full(len(data), -1), [])
        codes = data.rank("dense") - 1
    if codes.null_count():
        codes = codes.cast(polars.Int64).fill_null(-1)
    return Factors(
        codes.to_numpy(), list(map(comparable, labels.to_list())), is_categorical, is_categorical
    )


def _of_arrow(data: Any) -> Factors:
    is_encoded = hasattr(data.type, "index_type")
    encoded = data if is_encoded else data.dictionary_encode()
    chunks = getattr(encoded, "chunks", [encoded])
    orders: list[tuple[Any, ...]] = []
    for place, chunk in enumerate(chunks):  # they often share one dictionary, which can be long
        is_same = place > 0 and chunk.dictionary.equals(chunks[place - 1].dictionary)
        orders.append(
            orders[-1] if is_same else tuple(map(comparable, chunk.dictionary.to_pylist()))
        )
    distinct = {id(order): order for order in orders}
    merged = merge_orders(distinct.values()) if is_encoded and orders else None
    labels = tuple(dict.fromkeys(merged or (label for own in distinct.values() for label in own)))
    places = {label: place for place, label in enumerate(labels)}
    dtype = narrowest(len(labels))
    recodings = {
        key: np.array([*(places.get(label, -1) for label in own), -1], dtype)
        for key, own in distinct.items()
    }
    parts = [np.empty(0, dtype)]
    for chunk, own in zip(chunks, orders, strict=True):
        indices = (
            chunk.indices.cast("int64").fill_null(-1) if chunk.indices.null_count else chunk.indices
        )
        codes = indices.to_numpy().astype(narrowest(len(own)))
        parts.append(codes if own == labels else translated(codes, recodings[id(own)]))
    is_ordered = merged is not None and data.type.ordered
    return Factors(np.concatenate(parts), labels, merged is not None, is_ordered)


_FACTORISERS = {"pandas": _of_pandas, "polars": _of_polars, "pyarrow": _of_arrow}
