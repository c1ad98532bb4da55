"""numpy's arrays."""

from __future__ import annotations

import numpy as np

from rankstats._readers.dialects import MATRIX, PYTHON, Dialect
from rankstats._readers.objects import read_objects, read_times, unreadable
from rankstats._readers.sample import MASKED, Sample, marking
from rankstats._types import Array


def read_array(array: Array, name: str, dialect: Dialect = PYTHON) -> Sample:
    """Read an array of any subclass and dtype."""
    kind = array.dtype.kind
    if isinstance(array, np.ma.MaskedArray) and kind != "V":
        mask = np.ma.getmaskarray(array)
        blank = np.array(None) if kind == "O" else np.zeros((), array.dtype)
        sample = read_array(np.where(mask, blank, array.data), name, dialect)
        if (masked := marking(mask, MASKED)) is not None:
            sample.gaps = masked if sample.gaps is None else np.maximum(masked, sample.gaps)
        return sample
    array = np.asarray(array)
    if kind in "fiub":
        return Sample(name, array)
    if kind in "mM":
        return read_times(array, name)
    if kind == "V":
        raise unreadable(array.dtype, name)
    is_matrix = array.ndim > 1 and dialect is PYTHON
    flat = read_objects(array.ravel().tolist(), name, MATRIX if is_matrix else dialect)
    return flat.moved(lambda each: each.reshape(array.shape))


def with_nulls(sample: Sample, nulls: Array) -> Sample:
    """Mark the nulls of a column that was read with zeros in their place."""
    sample.gaps = marking(nulls)
    return sample
