"""What the engine asks of a procedure."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, Literal

import attrs
import numpy as np

from rankstats._engine.mix_ups import MixUp
from rankstats._numbers import gather, where
from rankstats._records import R, changed, joined, spread_over
from rankstats._types import Number, Shape

#: What a statistic takes from its data. Categories have only an order, and dates no amounts.
Needs = Literal["order", "differences", "amounts"]


@attrs.define(eq=False)
class Answer(Generic[R]):
    """The result of some slices, and their warnings."""

    result: R
    flags: Number = 0  # 1 << code, for each warning
    least_gap: Number = math.inf  # between the values ranked, by which round-off is noticed

    def flagged(self, code: int, condition: Number = True, nested: bool = True) -> Answer[R]:
        """Add a warning to the slices that meet a condition."""

        def lower(errno: Number) -> Number:
            return where(condition & ((errno == 0) | (errno > code)), code, errno)

        result = changed(self.result, "errno", lower, nested)
        return Answer(result, self.flags | condition << code, self.least_gap)


def join(shape: Shape, places: Sequence[Any], parts: Sequence[Answer[R]]) -> Answer[R]:
    """Return the answer for a batch, in which each part has some rows."""
    gaps = [part.least_gap for part in parts]
    is_gapless = all(type(gap) is float and gap == math.inf for gap in gaps)
    return Answer(
        joined(shape, places, [part.result for part in parts]),
        spread_over(shape, places, [part.flags for part in parts]),
        math.inf if is_gapless else gather(math.prod(shape), places, gaps),
    )


def lowest_code(flags: Number) -> Number:
    """Return `errno`."""
    if type(flags) is not np.ndarray:
        return flags and (flags & -flags).bit_length() - 1
    return np.maximum(np.frexp(flags & -flags)[1].astype(np.int64) - 1, 0)


class Procedure(Generic[R]):
    """A statistic with its options checked.

    Several threads may use it at once, and it must pickle, to reach Dask's workers.
    """

    bad_option: ClassVar[int]  # the code for one
    warnings: Mapping[int, str] = {}

    refuses_too_few = True  # or else short samples give NaN, as those with too few left do

    # How the data are prepared.
    needs: Needs = "order"
    locates = False  # it reports where the values lie, so they must not be moved
    paired = False  # two samples become the one sample x − y
    decimals: int | None = None  # the data, or their paired differences, are rounded
    mu: list[object] | None = None  # its one value becomes the `shift` of the first sample
    pools: Literal["pair", "all"] | None = None  # among groups, samples come `Ranked` with these
    keeps_order = False  # the samples come with `unsorted`

    may_get_labels = False  # other libraries' functions of this name take values and labels

    def suspect(self, found: MixUp) -> str:
        """Word warning 15 for a sample that may be the other's labels, if it is likely."""
        return ""

    def check_sizes(self, *sizes: int) -> None:
        """Raise if the samples are too short, missing values and all."""
        raise NotImplementedError

    def has_enough(self, *sizes: Number) -> Number:
        """Say which slices can be computed, once their missing values are out."""
        return (sizes[0] > 0) & (sizes[-1] > 0)

    def compute(self, *samples: Any, **_: Any) -> Answer[R]:
        """Apply the formula to `Sorted` samples that have enough values."""
        raise NotImplementedError

    def blank(self, *samples: Any, **_: Any) -> R:
        """Return the result of a slice that has no answer."""
        raise NotImplementedError

    def messages(self, result: R, flags: Number) -> Mapping[int, str]:
        """Word the procedure's own warnings."""
        return self.warnings

    def finish(self) -> None:
        """Do what is left once every slice has run."""
