"""Axes and broadcasting, with scipy's meanings."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsValueError, _AxisError
from rankstats._options import described
from rankstats._types import Shape


class Layout(NamedTuple):
    """How the samples' dimensions divide into the batch and the observations."""

    shapes: list[Shape]  # each sample's, with as many dimensions as the largest
    axes: Shape  # the dimensions that hold observations
    batch: Shape  # the other dimensions, broadcast
    kept: Shape  # the batch's shape under keepdims

    def length(self, index: int) -> int:
        """Return the number of observations in a slice of one sample."""
        return math.prod(self.shapes[index][axis] for axis in self.axes)

    def is_shared(self, index: int) -> bool:
        """Say whether every slice gets the whole of one sample."""
        return all(n == 1 for axis, n in enumerate(self.shapes[index]) if axis not in self.axes)

    def arrange(self, array: Any, index: int) -> Any:
        """Give one sample the shape (*batch, length), or (length,) if it is shared."""
        shape = self.shapes[index]
        others = [axis for axis in range(len(shape)) if axis not in self.axes]
        moved = np.broadcast_to(array, shape).transpose(*others, *self.axes)
        length = self.length(index)
        if self.is_shared(index):
            return moved.reshape(length)
        merged = moved.reshape(*(shape[axis] for axis in others), length)
        return np.broadcast_to(merged, (*self.batch, length))


def lay_out(shapes: Sequence[Shape], axis: object, paired: bool, advice: str = "") -> Layout:
    """Work out the layout of samples with these shapes. Pairs broadcast along the axis too."""
    ndim = max(1, *map(len, shapes))
    padded = [(1,) * (ndim - len(shape)) + shape for shape in shapes]
    axes = _read_axes(axis, ndim)
    try:
        if paired:
            padded = [np.broadcast_shapes(*padded)] * len(padded)
        kept = np.broadcast_shapes(
            *(tuple(1 if i in axes else n for i, n in enumerate(shape)) for shape in padded)
        )
    except ValueError:
        rule = "to be paired" if paired else f"outside axis {axis}"
        raise RankstatsValueError(
            f"the samples must have the same shape, or broadcast, {rule}; got shapes "
            + " and ".join(map(str, shapes))
            + advice,
            UNUSABLE_DATA,
        ) from None
    return Layout(padded, axes, tuple(n for i, n in enumerate(kept) if i not in axes), kept)


def _read_axes(axis: Any, ndim: int) -> Shape:
    if axis is None:
        return tuple(range(ndim))
    try:
        given = [operator.index(a) for a in (axis if isinstance(axis, (tuple, list)) else [axis])]
    except TypeError:
        raise _AxisError(
            f"axis must be an integer, a tuple of integers or None, got {described(axis)}",
            UNUSABLE_DATA,
        ) from None
    if not all(-ndim <= a < ndim for a in given):
        raise _AxisError(
            f"axis is out of bounds for {ndim}-D data, got {described(axis)}", UNUSABLE_DATA
        )
    axes = tuple(sorted({a % ndim for a in given}))
    if len(axes) < len(given):
        raise _AxisError(
            f"axis must not name a dimension twice, got {described(axis)}", UNUSABLE_DATA
        )
    return axes
