"""A result's fields are known however its file writes their annotations."""

from __future__ import annotations

import math
from typing import Generic

import attrs

from rankstats._records import Real, Record, Whole, blank


@attrs.frozen(eq=False, slots=False, repr=False)
class Postponed(Record, Generic[Real, Whole]):
    value: Real
    size: Whole | None
    name: str


def test_a_blank_fills_the_fields_that_each_slice_has():
    assert blank(Postponed, name="a") == Postponed(math.nan, 0, "a")
