"""The values of a long table: a row for each observation, and a column for each feature."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._numbers import arange
from rankstats._readers import dask, sparse
from rankstats._readers.dispatch import Fetched, read, read_whole
from rankstats._readers.frames import Frame
from rankstats._readers.labels import Labels, pandas_rows
from rankstats._readers.libraries import is_anndata, library_of, unwrapped
from rankstats._readers.sample import Sample
from rankstats._readers.sparse import Banded, SparseBand, stretches
from rankstats._types import Ints, Shape


class Features(NamedTuple):
    parts: list[tuple[Ints, Sample | Banded]]  # columns of one kind, and their positions
    shape: Shape
    labels: tuple[Hashable, ...] | None = None
    row_names: Labels | None = None


def read_features(values: Any, name: str) -> Features:
    given, values = values, values.data if isinstance(values, Fetched) else unwrapped(values)
    library = library_of(values)
    if is_anndata(values):
        if values.X is None:
            message = f"{name}.X is None; put the values there, or pass one of its layers"
            raise RankstatsValueError(message, UNUSABLE_DATA)
        cells = Labels(values.obs_names, "{0}.obs_names", "{0}[{1}]")
        return read_features(values.X, name)._replace(
            labels=tuple(values.var_names), row_names=cells
        )
    if library == "pandas" and getattr(values, "ndim", 0) == 2 and _has_sparse_columns(values):
        return _of_sparse_frame(values, name)

    found: Sample | Frame | Banded
    if library == "scipy":
        found = sparse.read_scipy(values, name)
    elif dask.has_sparse_blocks(values) or (library == "anndata" and hasattr(values, "group")):
        from rankstats._readers import stored_matrices  # importing scipy.sparse takes a while

        reader = stored_matrices.read_backed if library else stored_matrices.read_blocks
        found = reader(values, name)
    else:
        found = read(given, name)
    if getattr(found, "weights", None) is not None or len(found.shape) not in (1, 2):
        raise RankstatsValueError(
            f"{name} must be a vector or a matrix with a row for each observation, got shape "
            f"{found.shape}; frequencies go in counts=",
            UNUSABLE_DATA,
        )

    parts: list[tuple[Ints, Sample | Banded]]
    if isinstance(found, Frame):
        places = [np.flatnonzero(found.block_of == kind) for kind in range(len(found.blocks))]
        parts = [(each, found.columns(each)) for each in places]
    else:
        parts = [(arange(found.shape[1] if len(found.shape) == 2 else 1), found)]
    index, columns = (*getattr(found, "labels", ()), None, None)[:2]
    labels = None if columns is None or columns.names is None else tuple(columns.names)
    return Features(parts, found.shape, labels, index)


def _has_sparse_columns(frame: Any) -> bool:
    return any(hasattr(dtype, "fill_value") for dtype in set(frame.dtypes.tolist()))


def _of_sparse_frame(frame: Any, name: str) -> Features:
    """Read a pandas frame in which some columns are sparse."""
    alike: dict[object, list[int]] = {}
    for position, dtype in enumerate(frame.dtypes.tolist()):
        alike.setdefault(dtype if hasattr(dtype, "fill_value") else None, []).append(position)
    parts: list[tuple[Ints, Sample | Banded]] = []
    for dtype, positions in alike.items():
        places = np.array(positions, np.int64)
        if dtype is None:
            dense = read_features(frame.iloc[:, positions], name)
            parts += [(places[inner], part) for inner, part in dense.parts]
        else:
            bands = partial(_bands_of_frame, frame, positions, name)
            parts.append((places, Banded((len(frame), len(positions)), bands)))
    return Features(parts, frame.shape, tuple(frame.columns), pandas_rows(frame))


def _bands_of_frame(frame: Any, positions: list[int], name: str) -> Iterator[SparseBand | Sample]:
    from scipy.sparse import csc_matrix

    height, width, dtype = len(frame), len(positions), frame.dtypes.iloc[positions[0]]
    is_zero = isinstance(dtype.fill_value, (int, float, np.number)) and dtype.fill_value == 0
    if not is_zero or dtype.subtype.kind not in "biuf" or dtype.subtype == np.float16:
        # What is absent is not zero but, most often, missing. So a few columns are filled in.
        for columns in stretches(height * arange(width + 1)):
            yield read_whole(frame.iloc[:, positions[columns]], name)
        return
    arrays = [frame.iloc[:, position].array for position in positions]
    bounds = np.cumsum([0, *(array.npoints for array in arrays)], dtype=np.int64)
    for columns in stretches(bounds):
        values = np.concatenate([array.sp_values for array in arrays[columns]])
        rows = np.concatenate([array.sp_index.to_int_index().indices for array in arrays[columns]])
        starts = bounds[columns.start : columns.stop + 1] - bounds[columns.start]
        yield SparseBand(csc_matrix((values, rows, starts), (height, len(starts) - 1)), name)
