"""Noticing a column of labels that was passed as a sample, as in `kruskal(weight, dose)`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankstats._readers.frames import Frame
from rankstats._readers.sample import NUMBERS, Sample
from rankstats._types import Floats

_MOST_LEVELS = 12
_GLANCE = 64  # values, which are enough to clear most samples


class MixUp(NamedTuple):
    """Two equally long samples: a few whole numbers in one, and fractions in the other."""

    labels: str  # the argument that holds the whole numbers
    values: str
    levels: list[float]  # those whole numbers, in ascending order
    least_repeats: int  # how often the rarest of them occurs
    distinct_values: Floats  # of the other, among its first few thousand


def find_mix_up(samples: Sequence[Sample | Frame], names: Sequence[str]) -> MixUp | None:
    columns = [each for each in samples if isinstance(each, Sample) and _is_column(each)]
    if len(samples) != 2 or len(columns) != 2 or columns[0].values.size != columns[1].values.size:
        return None
    for place in 0, 1:
        labels, values = columns[place], columns[1 - place]
        glance = set(labels.values.flat[:_GLANCE].tolist())
        if sum(each == each for each in glance) > _MOST_LEVELS or any(v % 1 > 0 for v in glance):
            continue
        if values.values.dtype.kind not in "fO" or not _has_fractions(measured := _present(values)):
            continue
        levels, counts = np.unique(_present(labels), return_counts=True)
        are_whole = np.isfinite(levels).all() and not _has_fractions(levels)
        if are_whole and 2 <= len(levels) <= _MOST_LEVELS:
            distinct, rarest = np.unique(measured[:4096]), int(counts.min())
            return MixUp(names[place], names[1 - place], levels.tolist(), rarest, distinct)
    return None


def _is_column(sample: Sample) -> bool:
    if type(sample.values) is not np.ndarray or sample.weights is not None:
        return False
    return sample.scale.kind == NUMBERS and sample.shape[1:] in ((), (1,)) and bool(sample.shape)


def _present(sample: Sample) -> Floats:
    values = sample.values[sample.all_gaps() == 0]
    if values.dtype.kind == "O":  # Python's integers can be too long for a float
        values = np.clip(values, -1e300, 1e300)
    with np.errstate(over="ignore"):
        return np.asarray(values, np.float64)


def _has_fractions(values: Floats) -> bool:
    return bool((values != np.rint(values)).any())
