"""Choosing the reader for an argument."""

from __future__ import annotations

import array
import importlib
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import attrs
import numpy as np

from rankstats._errors import (
    PAST_LIMIT,
    UNUSABLE_DATA,
    RankstatsError,
    RankstatsTypeError,
    RankstatsValueError,
)
from rankstats._readers import dask, ibis
from rankstats._readers.arrays import read_array
from rankstats._readers.dialects import MATRIX, PYTHON, Dialect, dialect_of
from rankstats._readers.factors import factorise
from rankstats._readers.frames import Frame
from rankstats._readers.labels import Labels
from rankstats._readers.libraries import is_anndata, is_dask, library_of, unwrapped
from rankstats._readers.merging import concatenate, tally
from rankstats._readers.objects import read_objects
from rankstats._readers.sample import MASKED, NUMBERS, Sample, not_a_sample
from rankstats._readers.text import text_refusal
from rankstats._types import Ints

# The number of pairs of two such samples still fits in int64.
MAX_SIZE = 3_000_000_000

_ADAPTERS = {"pandas": "pandas", "polars": "polars", "pyarrow": "arrow"}
_TO_DENSE = {"scipy": ".toarray()", "sparse": ".todense()", "anndata": ".to_memory().toarray()"}


class Fetched(NamedTuple):
    """A column that we took from what the caller holds. Advice about it speaks of the latter."""

    data: object
    dialect: Dialect
    weights: Ints | None = None  # how many of the caller's cells each entry stands for
    heading: Hashable = None  # the column's own name
    is_order_doubtful: bool = False  # its engine orders every category, by the alphabet if need be

    @classmethod
    def of(cls, column: object, code: str) -> Fetched:
        """Wrap the column that the caller has under this code."""
        if isinstance(column, Fetched):
            is_named = column.dialect.column != "values"
            return column if is_named else column._replace(dialect=type(column.dialect)(code))
        column = unwrapped(column)
        return cls(column, dialect_of(column, code), heading=heading_of(column))


def heading_of(column: Any) -> Hashable:
    """Return the name of a series or an expression, if it has one."""
    if type(column) in (np.ndarray, list):
        return None
    if library_of(column) == "ibis":  # a table's attributes are its columns
        return None if hasattr(type(column), "schema") else str(column.get_name())
    if type(column).__module__.startswith("dask.array"):
        return None  # an array's name is only a key in its graph
    name = getattr(column, "name", None)
    return name if isinstance(name, Hashable) and name != "" else None


def read(data: Any, name: str) -> Sample | Frame:
    """Read one argument."""
    if type(data) is np.ndarray:
        return Sample(name, data) if data.dtype.kind == "f" else read_array(data, name)
    if type(data) is Fetched:
        return _read_fetched(data, name)
    if isinstance(data, (list, tuple)):
        return _read_sequence(data, name)
    if isinstance(data, (Sample, Frame)):  # it has been read before
        return data
    if isinstance(held := getattr(data, "__dict__", {}).get("_sample"), Sample):  # Counts
        return attrs.evolve(held, name=name)
    if library := library_of(data):
        return _read_from_library(data, library, name)
    if is_dask(data):
        return read(dask.read(data, name), name)
    if isinstance(data, Counter):
        return read_counted(list(data), list(data.values()), name)
    if isinstance(data, (set, frozenset)):  # it has no order by which to be paired
        return read_counted(list(data), [1] * len(data), name)
    if isinstance(data, Mapping):
        fix = f"pass {name}.values(), or Counts({name}) if it maps values to their counts"
        raise not_a_sample(data, name, fix)
    if _offers_array(data):
        return read_array(np.asanyarray(data), name)
    if _is_container(type(data)):
        return _read_sequence(list(data), name)
    return read_objects([data], name).moved(lambda each: each.reshape(()))


def _read_from_library(data: Any, library: str, name: str) -> Sample | Frame:
    if library in _ADAPTERS:
        adapter = importlib.import_module(f"rankstats._readers.{_ADAPTERS[library]}")
        return adapter.read(data, name)  # type: ignore[no-any-return]
    if library == "xarray":
        return _read_xarray(data, name)
    if library == "ibis":
        return read(Fetched(ibis.evaluate({name: data})[0][name], dialect_of(data)), name)
    if (native := unwrapped(data)) is not data:
        return read(native, name)
    if is_anndata(data):
        sample = read(data.X, f"{name}.X")
        sample.labels = (
            Labels(data.obs_names, "{0}.obs_names", "{0}[{1}]"),
            Labels(data.var_names, "{0}.var_names", "{0}[:, {1}]"),
        )
        return sample
    if library == "anndata" and _offers_array(data):  # a view of a dense matrix
        return read_array(np.asarray(data), name)
    if library in _TO_DENSE and hasattr(data, "shape"):
        message = f"{name} is a sparse matrix; pass {name}{_TO_DENSE[library]}"
        raise RankstatsTypeError(message, UNUSABLE_DATA)
    # Columns that were fetched one by one could each come in another order.
    way = {"duckdb": " with .df()", "pyspark": " with .toPandas()"}.get(library, "")
    fix = f"fetch its table{way} and pass columns of that, or give it to compare_groups as data="
    raise not_a_sample(data, name, fix)


def _read_fetched(column: Fetched, name: str) -> Sample | Frame:
    try:
        return read(column.data, name)
    except RankstatsTypeError as error:
        try:
            codes, cells, *_ = factorise(column.data, name)
        except RankstatsError:
            raise error from None
        if not any(isinstance(cell, str) for cell in cells):
            raise
    counts = np.bincount(codes.astype(np.int64) + 1, column.weights, len(cells) + 1)[1:]
    present = {cell: int(count) for cell, count in zip(cells, counts, strict=True) if count}
    raise text_refusal(present or dict.fromkeys(cells, 0), name, column.dialect)


def read_whole(data: object, name: str) -> Sample:
    """Read one argument into memory, on one scale."""
    sample = read(data, name)
    if isinstance(sample, Frame):
        return sample.merged()
    return read_array(sample.values.compute(), name) if is_dask(sample.values) else sample


def read_counted(values: object, counts: object, name: str) -> Sample:
    """Read values, and how often each occurs."""
    sample, weights = read_whole(values, name), read_counts(counts)
    if len(sample.shape) != 1 or sample.shape != weights.shape or sample.weights is not None:
        raise RankstatsValueError(
            "values and counts must be 1-D and of equal length, got shapes "
            f"{sample.shape} and {weights.shape}",
            UNUSABLE_DATA,
        )
    check_size(int(weights.sum()))
    table = tally(sample.holding(sample.values, sample.gaps, weights))
    if table.weights is weights:  # it was a tally already, and must not change with the caller's
        return table.holding(table.values.copy(), None, weights.copy())
    return table


def read_counts(counts: object) -> Ints:
    """Read frequencies. A masked one counts for nothing."""
    sample = read_whole(counts, "counts")
    if sample.scale.kind != NUMBERS or sample.weights is not None:
        raise RankstatsValueError(
            f"counts must be whole numbers in the order of the values, not {sample.scale.kind}; "
            "the values come first",
            UNUSABLE_DATA,
        )
    values = sample.values
    if sample.gaps is not None:
        values = np.where(sample.gaps == MASKED, 0, np.where(sample.gaps, np.nan, values))
    with np.errstate(invalid="ignore"):
        bad = ~(values >= 0) if values.dtype.kind in "iub" else ~((values >= 0) & (values % 1 == 0))
    if np.any(bad):
        raise RankstatsValueError(
            f"counts must be whole numbers, zero or more, got {values[bad].flat[0]}", UNUSABLE_DATA
        )
    check_size(int(values.max(initial=0)))
    return np.asarray(values, np.int64)


def check_size(size: int) -> None:
    if size > MAX_SIZE:
        raise RankstatsValueError(
            f"a sample has {min(size, 10**30):,} observations or more, past the limit of "
            f"{MAX_SIZE:,}; pass a random subsample instead",
            PAST_LIMIT,
        )


def _offers_array(data: object) -> bool:
    protocols = "__array__", "__array_interface__", "__array_struct__"
    return isinstance(data, (array.array, memoryview)) or any(hasattr(data, p) for p in protocols)


def _is_container(kind: type) -> bool:
    if issubclass(kind, (str, bytes, np.generic, type(np.ma.masked))):
        return False
    is_sequence = hasattr(kind, "__len__") and hasattr(kind, "__getitem__")
    return issubclass(kind, Iterable) or is_sequence or hasattr(kind, "__array__")


def _read_sequence(items: Sequence[Any], name: str, dialect: Dialect = PYTHON) -> Sample:
    """Read scalars, or rows of equal shape."""
    if not items or not _is_container(type(items[0])):
        return read_objects(items, name, dialect)
    types = set(map(type, items))
    if types == {np.ndarray} and len({(each.shape, each.dtype) for each in items}) == 1:
        return read_array(np.array(items, items[0].dtype), name)
    if types <= {list, tuple}:
        if len(lengths := set(map(len, items))) == 1:
            cells, shape = list(chain.from_iterable(items)), (len(items), *lengths)
            flat = _read_sequence(cells, name, MATRIX)
            return flat.moved(lambda a: a.reshape(shape + a.shape[1:]))
    else:
        rows = [read_whole(item, name) for item in items]
        if len({row.shape for row in rows}) == 1 and all(row.weights is None for row in rows):
            return concatenate([row.moved(lambda each: each[None]) for row in rows], name)
    raise RankstatsValueError(
        f"{name} cannot be read as an array, because its rows differ in length or are counts; "
        "pad them with NaN and pass nan_policy='omit', or pass them one at a time",
        UNUSABLE_DATA,
    )


def _read_xarray(data: Any, name: str) -> Sample | Frame:
    if not hasattr(type(data), "variable") and not hasattr(type(data), "to_base_variable"):
        raise not_a_sample(data, name, f"pass one of its variables, as {name}[variable]")
    sample, indexes = read(data.data, name), getattr(data, "indexes", {})
    sample.labels = tuple(
        Labels(
            indexes.get(dim), f"{{0}}[{dim!r}].values", f"{{0}}.sel({{{{{dim!r}: {{1}}}}}})", dim
        )
        for dim in data.dims
    )
    return sample
