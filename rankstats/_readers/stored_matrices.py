"""Sparse matrices that are not in memory: anndata's on disk, and Dask arrays of sparse blocks."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np
from scipy import sparse as scipy_sparse

from rankstats._errors import OUT_OF_MEMORY, RankstatsMemoryError
from rankstats._numbers import as_array
from rankstats._readers import dask, sparse
from rankstats._readers.sparse import Banded, stretches
from rankstats._types import Array


def read_backed(matrix: Any, name: str) -> Banded:
    """Read anndata's `CSRDataset` or `CSCDataset`."""

    def bands() -> Iterator[Any]:
        bounds = np.asarray(matrix.group["indptr"][...], np.int64)
        if matrix.format == "csc":
            return (matrix[:, columns] for columns in stretches(bounds))
        return _by_columns((matrix[rows] for rows in stretches(bounds)), matrix.shape[0])

    return Banded.of(matrix.shape, name, bands)


def read_blocks(array: Any, name: str) -> Banded:
    """Read a Dask array of sparse blocks. Each block is computed once."""
    array = dask.with_known_shape(array)
    matrix = array if array.ndim == 2 else array[:, None]

    def bands() -> Iterator[Any]:
        if matrix.numblocks[0] == 1:
            return _computed(matrix, axis=1)
        return _by_columns(_computed(matrix, axis=0), matrix.shape[0])

    return Banded.of(array.shape, name, bands)


def _computed(array: Any, axis: int) -> Iterator[Any]:
    """Yield the blocks along an axis, joined in runs of about a band."""
    start, step = 0, 1
    while start < array.numblocks[axis]:
        run = slice(start, start + step)
        block = (array.blocks[:, run] if axis else array.blocks[run]).compute()
        yield block
        # How full the blocks are is known only once some have been computed.
        start, step = start + step, min(2 * step, step * sparse.BAND_SIZE // (block.nnz + 1)) or 1


class _Stored(NamedTuple):
    """A block of whole rows in CSC form. Its values, and then their rows, lie in a file."""

    height: int
    bounds: Array  # where each column's entries start
    offset: int
    value_type: np.dtype[Any]
    row_type: np.dtype[Any]

    @classmethod
    def write(cls, block: Any, file: IO[bytes]) -> _Stored:
        offset = file.tell()
        try:
            for array in block.data, block.indices:
                file.write(np.ascontiguousarray(array[: block.nnz]).data)
            file.flush()
        except OSError as error:
            raise RankstatsMemoryError(
                "a sparse matrix that is stored by rows is copied to a temporary file, which "
                f"could not be written ({error}); set TMPDIR to a folder with room for the matrix, "
                "or store it by columns",
                OUT_OF_MEMORY,
            ) from error
        return cls(block.shape[0], block.indptr, offset, block.data.dtype, block.indices.dtype)

    def read(self, columns: slice, file: IO[bytes]) -> Any:
        bounds = self.bounds[columns.start : columns.stop + 1]
        first, count = int(bounds[0]), int(bounds[-1] - bounds[0])
        offset, arrays = self.offset, []
        for dtype in self.value_type, self.row_type:
            file.seek(offset + first * dtype.itemsize)
            arrays.append(np.frombuffer(file.read(count * dtype.itemsize), dtype))
            offset += int(self.bounds[-1]) * dtype.itemsize
        parts: Any = *arrays, bounds - first
        return scipy_sparse.csc_matrix(parts, (self.height, len(bounds) - 1))


def _by_columns(blocks: Iterator[Any], height: int) -> Iterator[Any]:
    """Turn blocks of whole rows into bands of whole columns.

    They go through a temporary file, because otherwise each band would take a pass over all rows.
    """
    first = next(blocks)
    if first.shape[0] == height:
        yield first
        return
    with tempfile.TemporaryFile() as file:
        stored = [_Stored.write(block.tocsc(), file) for block in chain([first], blocks)]
        del first
        bounds = sum(block.bounds.astype(np.int64) for block in stored)
        for columns in stretches(as_array(bounds)):
            yield scipy_sparse.vstack([block.read(columns, file) for block in stored], "csc")
