"""Choosing the adapter for a table."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping
from typing import Any

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError
from rankstats._optional import require
from rankstats._readers.libraries import is_dask_frame, library_of, unwrapped
from rankstats._readers.tables import memory
from rankstats._readers.tables.table import Table

_ENGINES = "duckdb", "ibis", "polars", "pyspark"


def open_table(data: Any, name: str = "data") -> Table:
    """Recognise a table, without evaluating it."""
    data = unwrapped(data)
    library, kind = library_of(data), type(data)
    if library == "pandas" and hasattr(kind, "itertuples"):
        return memory.PandasTable(data, name)
    if library == "polars" and hasattr(kind, "get_columns"):
        return memory.PolarsTable(data, name)
    if library == "pyarrow" and hasattr(kind, "num_columns"):
        return memory.ArrowTable(data, name)
    if isinstance(data, Mapping):
        return (
            memory.Dataset(data, name)
            if library == "xarray"
            else memory.Columns(data, name, list(data))
        )
    if is_dask_frame(data) and data.ndim == 2:
        from rankstats._readers.tables.dask import DaskTable

        return DaskTable(data)
    if library == "pyspark" and hasattr(kind, "to_spark"):  # pandas on Spark
        # Named levels of the index count as columns, as they do in pandas.
        levels = [name for name in data.index.names if name is not None and name not in data]
        data = (data.reset_index(levels) if levels else data).spark.frame()
    if _is_lazy(data, library):
        from rankstats._readers.tables.engines import open_lazy_table

        return open_lazy_table(data)
    if hasattr(kind, "read_next_batch") or (hasattr(kind, "__arrow_c_stream__") and not library):
        return memory.ArrowStream(data, name)
    for names in "column_names", "columns":
        if hasattr(data, names) and hasattr(kind, "__getitem__"):
            return memory.Columns(data, name, list(getattr(data, names)))
    fix = "pass a data frame, or a mapping from names to columns"
    if library == "anndata":
        fix = "pass it as the values instead, as in compare_groups(adata[:, genes], 'cluster')"
    raise RankstatsTypeError(
        f"{name} is a {kind.__name__}, which is not a table; {fix}", UNUSABLE_DATA
    )


def _is_lazy(data: object, library: str) -> bool:
    """Ask narwhals. Only those who hold one of the engines' objects are told to install it."""
    if library not in _ENGINES and importlib.util.find_spec("narwhals") is None:
        return False
    narwhals = require("narwhals", "lazy")
    return isinstance(narwhals.from_native(data, pass_through=True), narwhals.LazyFrame)
