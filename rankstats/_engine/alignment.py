"""Samples are matched by position. This notices where their labels say that they should not be."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from rankstats._engine.layout import Layout
from rankstats._errors import UNUSABLE_DATA, RankstatsValueError
from rankstats._readers.frames import Frame
from rankstats._readers.labels import Labels, numbered
from rankstats._readers.sample import Sample


def slice_labels(samples: Sequence[Sample | Frame], layout: Layout) -> tuple[Any, ...] | None:
    """Return the column names, if there is one comparison for each column."""
    if len(layout.kept) - 1 not in layout.axes:
        for sample in samples:
            columns = sample.labels[-1] if len(sample.labels) > 1 else None
            if (
                columns is not None
                and columns.names is not None
                and layout.batch == (len(columns.names),)
            ):
                return tuple(columns.names)
    return None


def doubts(
    samples: Sequence[Sample | Frame], names: Sequence[str], layout: Layout, paired: bool
) -> list[str]:
    """Word any warning 15, or raise where the order is certainly wrong."""
    found, ndim = [], len(layout.kept)
    for (x, a), (y, b) in combinations(zip(names, samples, strict=True), 2):
        dims = [[each and each.dimension for each in sample.labels] for sample in (a, b)]
        if dims[0] != dims[1] and None not in dims[0] and set(dims[0]) == set(dims[1]):
            return [
                f"{x} and {y} have the same dimensions in another order, and are matched by "
                f"position; pass {y}.transpose(*{x}.dims)"
            ]
        for back, (ours, theirs) in enumerate(zip(a.labels[::-1], b.labels[::-1], strict=False)):
            of_slices = ndim - 1 - back not in layout.axes
            if ours is None or theirs is None or not (of_slices or paired):
                continue
            what = "columns" if back == 0 and len(a.labels) > 1 else "index labels"
            found.append(compare(x, ours, y, theirs, what, of_slices))
    for name, sample in zip(names, samples, strict=True):
        is_vector = len(sample.shape) == 1 and sample.shape[0] > 1 and sample.weights is None
        if is_vector and ndim - 1 not in layout.axes and layout.axes:
            found.append(
                f"{name} is 1-D, so each slice gets just one of its {sample.shape[0]} values; to "
                f"give each slice all of them make it a column, as {name}.to_frame() and "
                f"numpy.reshape({name}, (-1, 1)) do, or else make it a row, of shape (1, -1)"
            )
    return found


def compare(
    x: str,
    ours: Labels,
    y: str,
    theirs: Labels,
    what: str = "index labels",
    of_slices: bool = False,
) -> str:
    """Word the doubt about one axis, along which two samples are paired or sliced."""
    codes = numbered(ours.names, theirs.names)
    if codes is None:
        return ""
    a, b = codes
    if not (moved := (a != b) & np.isin(a, b)).any():
        return ""
    if np.array_equal(ordered := np.sort(a), np.sort(b)):
        fix = f"pass {theirs.selection.format(y, ours.listing.format(x))}"
        if (ordered[1:] == ordered[:-1]).any():
            fix = "make the labels unique, or put both in one order"
        text = f"{x} and {y} have the same {what} in another order, and are matched by position; "
        if of_slices or what == "columns":
            raise RankstatsValueError(text + fix, UNUSABLE_DATA)
        return f"{text}to match them by label, {fix}"
    fix = "select the shared ones from both, in one order"
    if not of_slices and _is_pandas_index(ours) and _is_pandas_index(theirs):
        fix = f"{_by_label(x, ours, y, theirs)}. If position is what you mean, pass "
        fix += f"numpy.asarray({y})"
    label = ours.names[int(moved.argmax())]
    label = label.item() if isinstance(label, np.number) else label
    return (
        f"{x} and {y} share {what} such as {label!r} at different positions, "
        f"and are matched by position; {fix}"
    )


def _is_pandas_index(labels: Labels | None) -> bool:
    return labels is not None and labels.listing == "{0}.index"


def _is_unique(index: Labels) -> bool:
    try:
        return bool(index.names.is_unique)
    except TypeError:  # labels such as sets, which pandas could not align either
        return False


def _by_label(x: str, ours: Labels, y: str, theirs: Labels) -> str:
    if _is_unique(ours) and _is_unique(theirs):
        aligned = f"{x}.align({y}, join='inner', axis=0)"
        return f"to match them by label, use the pair that {aligned} returns"
    # Aligning would then pair each row with every other that has its label.
    return "their labels repeat, so to match them, keep both in one table and drop whole rows of it"


def pairing_advice(samples: Sequence[Sample | Frame]) -> str:
    """Say how to pair samples of unequal lengths, so that nobody just cuts the longer one."""
    ours, theirs, *others = (sample.labels[0] if sample.labels else None for sample in samples)
    if not others and ours and theirs and _is_pandas_index(ours) and _is_pandas_index(theirs):
        return f"; {_by_label('x', ours, 'y', theirs)}"
    return ""
