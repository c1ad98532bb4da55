"""Numbering the distinct cells of a column, by its own library's means."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._readers.categories import merge_orders
from rankstats._readers.group_labels import comparable
from rankstats._readers.libraries import is_dask, library_of
from rankstats._types import Array


class Factors(NamedTuple):
    codes: Array  # integers: the position of each row's label, or −1 for a missing one
    labels: Sequence[Any]  # they may include missing values, and some that do not occur
    is_categorical: bool = False  # the labels are in their categories' order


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


def _of_python(data: Any) -> Factors:
    if hasattr(data, "__array__"):
        array = np.asanyarray(data)
        if array.dtype.kind in "biufmM":
            codes, labels, _ = _of_numbers(np.ma.getdata(array))
            return Factors(np.where(np.ma.getmaskarray(array), -1, codes), labels)
        data = array.tolist()
    items = list(data)
    distinct = dict.fromkeys(items)
    if _has_zones(distinct):
        distinct = dict.fromkeys(items := list(map(comparable, items)))
    places = {label: place for place, label in enumerate(distinct)}
    return Factors(np.fromiter(map(places.__getitem__, items), np.int64, len(items)), list(places))


def _has_zones(labels: Iterable[object]) -> bool:
    return any(type(label) is datetime.datetime and label.tzinfo for label in labels)


def _of_numbers(array: Array) -> Factors:
    if array.dtype.kind in "iu" and len(array) and array.min() >= 0 and array.max() < 2**16:
        return Factors(array.astype(np.int64), range(int(array.max()) + 1))
    labels, codes = np.unique(array, return_inverse=True)
    return Factors(codes, list(labels) if array.dtype.kind in "mM" else labels.tolist())


def _of_pandas(data: Any) -> Factors:
    array = getattr(data, "array", data) if not hasattr(data, "levels") else data.to_flat_index()
    if hasattr(array, "categories"):
        return Factors(array.codes, array.categories.tolist(), True)
    if hasattr(array.dtype, "pyarrow_dtype"):
        return _of_arrow(array.__arrow_array__())
    codes, labels = array.factorize()
    if labels.dtype.kind == "O" and _has_zones(np.asarray(labels)):
        return _of_python(array)
    return Factors(codes, sys.modules["pandas"].Index(labels, tupleize_cols=False).tolist())


def _of_polars(data: Any) -> Factors:
    polars = sys.modules["polars"]
    if data.dtype == polars.Object or data.dtype.is_nested():
        return _of_python(data.to_list())
    is_categorical = data.dtype == polars.Enum
    if data.dtype in (polars.String, polars.Categorical):
        data = data.cast(polars.String)
        data = data.cast(polars.Enum(data.unique().drop_nulls()))
    if data.dtype == polars.Enum:
        codes, labels = data.to_physical(), data.dtype.categories
    else:
        labels = data.drop_nulls().unique().sort()
        if not len(labels):
            return Factors(np.full(len(data), -1), [])
        codes = data.rank("dense") - 1
    codes = codes.cast(polars.Int64).fill_null(-1).to_numpy()
    return Factors(codes, list(map(comparable, labels.to_list())), is_categorical)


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
    recodings = {
        key: np.array([*(places.get(label, -1) for label in own), -1], np.int64)
        for key, own in distinct.items()
    }
    parts = [np.empty(0, np.int64)]
    for chunk, own in zip(chunks, orders, strict=True):
        parts.append(recodings[id(own)][chunk.indices.cast("int64").fill_null(-1).to_numpy()])
    return Factors(np.concatenate(parts), labels, merged is not None)


_FACTORISERS = {"pandas": _of_pandas, "polars": _of_polars, "pyarrow": _of_arrow}
