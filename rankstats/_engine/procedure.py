"""What the engine asks of a procedure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, wraps
from typing import ClassVar, Generic, Literal, ParamSpec, TypeVar

import attrs
import numpy as np

from rankstats._engine.answers import Answer, Caution, joined
from rankstats._engine.mix_ups import MixUp
from rankstats._engine.samples import Samples
from rankstats._errors import SLICE_IS_NAN
from rankstats._numbers import anywhere, no
from rankstats._records import Place, R
from rankstats._types import Condition, Count

#: What a statistic takes from its data. Categories have only an order, and dates no amounts.
Needs = Literal["order", "differences", "amounts"]

TOO_FEW_LEFT = Caution(SLICE_IS_NAN, "a result is NaN, because it had too few values to work with")
UNDEFINED_PAIR = Caution(SLICE_IS_NAN, "a result is NaN, because a pair was inf - inf")


@attrs.frozen(kw_only=True)
class Preparation:
    """How a procedure wants its data."""

    needs: Needs = "order"
    paired: bool = False  # two samples become the one sample x − y
    in_blocks: bool = False  # the samples are matched by position, and ranked within each block
    decimals: int | None = None  # the data, or their paired differences, are rounded
    mu: list[object] | None = None  # its one value, as the caller gave it, becomes `Samples.margin`
    keeps_order: bool = False  # the sorted samples come with `unsorted`
    keeps_origin: bool = False  # it reports where the values lie, so they must not all be moved

    def is_plain(self) -> bool:
        """Say whether floats need nothing but to be sorted, once any pairs are subtracted."""
        return self.decimals is None and self.mu is None and not self.needs_rows()

    def is_matched(self) -> bool:
        return self.paired or self.in_blocks

    def needs_rows(self) -> bool:
        """Say whether counts of the distinct values, or of paired differences, would not do."""
        return self.keeps_order or self.in_blocks


@attrs.frozen(slots=False, kw_only=True)
class Procedure(Generic[R]):
    """A statistic with its options, which have been checked.

    It is complete when it is built. Several threads may use it at once, and it must pickle, to
    reach Dask's workers. A subclass writes `compute` and `blank`, and whichever others it needs.
    """

    bad_option: ClassVar[int]  # the code for one
    may_get_labels: ClassVar[bool] = False  # other libraries' namesakes take values and labels

    @cached_property
    def preparation(self) -> Preparation:
        return Preparation()

    @cached_property
    def takes_vectors_as_they_are(self) -> bool:
        return self.preparation.is_plain() and not self.may_get_labels

    def check_sizes(self, sizes: Sequence[int]) -> None:
        """Raise if the samples are too short, missing values and all."""

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        """Say which slices can be computed, once their missing values are out."""
        return (sizes[0] > 0) & (sizes[-1] > 0)

    def is_missing(self, samples: Samples) -> Condition:
        """Say which slices `nan_policy` makes NaN."""
        return samples.is_missing

    def compute(self, samples: Samples) -> Answer[R]:
        """Apply the formula to samples that have enough values."""
        raise NotImplementedError

    def blank(self, samples: Samples) -> R:
        """Return the result of a slice that has no answer."""
        raise NotImplementedError

    def suspect(self, found: MixUp) -> str:
        """Word warning 15 for a sample that may be the other's labels, if that is likely."""
        return ""

    def finish(self) -> None:
        """Do what is left once every slice has run."""

    def answer(self, samples: Samples) -> Answer[R]:
        """Compute the slices that can be computed, and leave the others blank."""
        is_short, is_missing = no(self.has_enough(samples.sizes)), self.is_missing(samples)
        unusable = is_short | is_missing | samples.is_undefined
        if unusable is False or not anywhere(unusable):
            return self.compute(samples)
        answer = Answer(self.blank(samples))
        if isinstance(unusable, np.ndarray):
            parts: list[tuple[Place, Answer[R]]] = [(slice(None), answer)]
            if len(rows := np.flatnonzero(~unusable)):
                parts.append((rows, self.compute(samples.take(rows))))
            answer = joined(len(unusable), parts)
        is_explained = is_missing | samples.is_undefined
        answer = answer.warning(TOO_FEW_LEFT, is_short & no(is_explained), nested=True)
        return answer.warning(UNDEFINED_PAIR, samples.is_undefined & no(is_missing), nested=True)


_Options = ParamSpec("_Options")
_Built = TypeVar("_Built")
_PLAIN_OPTIONS = frozenset({str, int, float, bool, type(None)})


def remembered(build: Callable[_Options, _Built]) -> Callable[_Options, _Built]:
    """Keep the procedures that a function builds from plain options, given by position.

    Checking the options and building anew would be a fifth of a small call.
    """
    cached = lru_cache(maxsize=256, typed=True)(build)

    @wraps(build)
    def build_or_recall(*options: _Options.args, **named: _Options.kwargs) -> _Built:
        is_plain = not named and _PLAIN_OPTIONS.issuperset(map(type, options))
        return cached(*options) if is_plain else build(*options, **named)

    return build_or_recall
