"""Which library an object comes from, found without importing any."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

_NAMES = "anndata duckdb ibis narwhals pandas polars pyarrow pyspark sparse xarray"
_LIBRARIES = {name: name for name in _NAMES.split()} | {"_duckdb": "duckdb"}


def library_of(data: object) -> str:
    """Name the library that an object's class, or one of its bases, comes from, or return ""."""
    kind: type = type(data)
    return _library_of_class(kind)


@lru_cache(maxsize=256)
def _library_of_class(kind: type) -> str:
    modules = [base.__module__ for base in kind.__mro__]
    if any(module.startswith("scipy.sparse") for module in modules):  # as anndata's views are
        return "scipy"
    return next(filter(None, (_LIBRARIES.get(each.partition(".")[0]) for each in modules)), "")


def is_dask(data: object) -> bool:
    """Say whether this is one of Dask's own collections, or behaves as one, as xarray's do."""
    return hasattr(type(data), "__dask_graph__")


def is_dask_frame(data: object) -> bool:
    """Say whether this is a Dask frame, series or index."""
    return hasattr(type(data), "to_dask_array") and getattr(data, "ndim", 0) > 0


def is_anndata(data: object) -> bool:
    """Say whether this is an AnnData, or its `raw`."""
    return hasattr(type(data), "var_names") and library_of(data) == "anndata"


def unwrapped(data: Any) -> Any:
    """Return what a narwhals frame or series wraps, or else the object itself."""
    is_wrapper = hasattr(type(data), "to_native") and library_of(data) == "narwhals"
    return data.to_native() if is_wrapper else data
