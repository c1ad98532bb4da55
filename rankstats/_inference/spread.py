"""What the tests of spread share: their codes, their options and their least sizes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar, TypeVar

import attrs

from rankstats import _options as options
from rankstats._engine.answers import Caution
from rankstats._errors import RankstatsValueError
from rankstats._inference.rank_test import RankTest, T, read_method
from rankstats._types import Condition, Count

TOO_FEW = 1
SAMPLE_TOO_SMALL = 2
BAD_OPTION = 3
CANNOT_VARY = Caution(
    4, "with these ties the statistic cannot vary, so there is nothing to test; z = 0, p = 1"
)

CLAIMS = "x and y differ in spread", "x is less spread out than y", "x is more spread out than y"

_Test = TypeVar("_Test", bound="SpreadTest[Any]")


@attrs.frozen(slots=False, kw_only=True)
class SpreadTest(RankTest[T]):
    bad_option = BAD_OPTION
    least_x: ClassVar[int] = 1

    @classmethod
    def from_options(cls: type[_Test], alternative: object, method: object) -> _Test:
        return cls(
            alternative=options.alternative(alternative, BAD_OPTION),
            method=read_method(method, BAD_OPTION, ("asymptotic", "exact")),
        )

    def check_sizes(self, sizes: Sequence[int]) -> None:
        check_total(sum(sizes))
        if not self.has_enough(sizes):
            raise RankstatsValueError(
                f"too few observations: x needs at least {self.least_x} and y at least 1, got "
                f"{sizes[0]} and {sizes[1]}",
                SAMPLE_TOO_SMALL,
            )

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        n, m = sizes
        return (n >= self.least_x) & (m >= 1) & (n + m >= 3)


def check_total(total: int) -> None:
    if total <= 2:
        raise RankstatsValueError(
            f"a test of spread needs at least 3 observations in all, got {total}", TOO_FEW
        )
