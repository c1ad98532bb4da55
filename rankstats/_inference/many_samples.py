"""What the tests of several samples share: they take samples, a long table or a wide one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import attrs

from rankstats._engine.mix_ups import MixUp
from rankstats._errors import RankstatsValueError
from rankstats._inference.rank_test import RankTest, T
from rankstats._inference.rank_test_results import TOO_FEW
from rankstats._types import Condition, Count


@attrs.frozen(slots=False, kw_only=True)
class ManySamplesTest(RankTest[T]):
    function: ClassVar[str]  # its public name
    may_get_labels = True

    skips_empty: bool = False  # as in a table, a group that has no values left does not count

    def suspect(self, found: MixUp) -> str:
        # Two scores on one scale, of which only one happens to have halves, are not suspect.
        values, levels = found.distinct_values, found.levels
        is_in_range = levels[0] - 1 <= values[0] and values[-1] <= levels[-1] + 1
        is_same_scale = is_in_range and not (values % 0.5).any()
        if found.least_repeats < 2 or len(values) <= len(levels) * 1.5 or is_same_scale:
            return ""
        subject = ", subject=..." * self.preparation.in_blocks
        return (
            f"{found.labels} holds only {len(levels)} repeated whole numbers and is as long "
            f"as {found.values}, so it looks like its labels, but it was ranked as a sample; if it "
            f"holds the groups, call {self.function}({found.values}, "
            f"groups={found.labels}{subject})"
        )

    def check_sizes(self, sizes: Sequence[int]) -> None:
        if 0 in sizes:
            raise RankstatsValueError(f"samples[{sizes.index(0)}] is empty", TOO_FEW)

    def has_enough(self, sizes: Sequence[Count]) -> Condition:
        return sum(size > 0 for size in sizes) >= (2 if self.skips_empty else len(sizes))
