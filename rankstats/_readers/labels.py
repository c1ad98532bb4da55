"""The names along an axis of a table."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from rankstats._readers.libraries import library_of
from rankstats._types import Ints


class Labels(NamedTuple):
    """The names along one axis, and the code that lines them up with another container's."""

    names: Any
    listing: str  # of the names of {0}
    selection: str  # of the names {1} from {0}
    dimension: Hashable = None  # the axis's own name


def pandas_rows(data: Any) -> Labels | None:
    """Return the index of a pandas series or frame."""
    index = getattr(data, "index", None) if library_of(data) == "pandas" else None
    return None if index is None else Labels(index, "{0}.index", "{0}.loc[{1}]")


def numbered(a: Any, b: Any) -> tuple[Ints, Ints] | None:
    """Number two lists of names alike. Return None where that could show nothing."""
    if a is None or b is None or len(a) != len(b):
        return None
    try:
        if type(a) is type(b) is list:
            numbers: dict[Hashable, int] = {}
            codes = np.array([numbers.setdefault(name, len(numbers)) for name in a + b])
        else:  # an index can be as long as the data
            a, b = (sys.modules["pandas"].Index(v) if type(v) is list else v for v in (a, b))
            if a is b or a.equals(b):
                return None
            if a.dtype == b.dtype and isinstance(a.dtype, np.dtype) and a.dtype.kind in "imM":
                return np.asarray(a).astype(np.int64), np.asarray(b).astype(np.int64)
            codes = a.to_flat_index().append(b.to_flat_index()).factorize()[0]
    except (TypeError, ValueError):  # labels that cannot be compared say nothing
        return None
    return codes[: len(a)], codes[len(a) :]
