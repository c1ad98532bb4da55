"""Each stated limit, from just inside and just outside, and as the manual words it."""

import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support.exact_laws import assert_share

from rankstats._errors import RankstatsValueError
from rankstats._kernels import interface as kernels
from rankstats._laws import dispersion, few_values, power_sums, rank_sum, signed_rank, sum_table
from rankstats._laws.pool import Way
from rankstats._numbers import as_array

MANUAL = Path(__file__).parents[2] / "docs" / "methods.rst"
RANK_SUM, MOOD, DAVID = rank_sum.tied_tails, dispersion.mood_tails, dispersion.david_tails


def groups(*runs):
    """Tie sizes, from pairs of a size and how many groups in a row have it."""
    return np.repeat(*np.array(runs, np.int64).T)


def spread_over(sizes, n):
    """The arguments of a law for n values placed evenly, near the mean, which is the most work."""
    ends = np.cumsum(sizes).tolist()
    return sizes, np.diff(
        as_array([(2 * n * end + ends[-1]) // (2 * ends[-1]) for end in [0, *ends]])
    )


def signed(n, zeros):
    return *spread_over(groups((2, 1), (1, n - 2)), n // 2), zeros


class StartedError(Exception):
    """The limits were passed, and the work was about to begin."""


@pytest.fixture
def _stop_at_the_work(monkeypatch):
    def stop(*_):
        raise StartedError

    for module in sum_table, power_sums, few_values:
        monkeypatch.setattr(module, "Way", lambda cost, _: Way(cost, stop))
    monkeypatch.setattr(kernels, "tabulate_subsets", stop)
    monkeypatch.setattr("rankstats._laws.enumeration.halves", stop)
    monkeypatch.setattr("rankstats._laws.untied._cdf", stop)
    monkeypatch.setattr("rankstats._laws.untied._cdf_at", stop)


# The odd patterns are the costliest that a search by hill climbing found.
INSIDE = [
    (RANK_SUM, spread_over(groups((2, 1), (1, 998)), 500)),
    (RANK_SUM, spread_over(groups((1, 250), (500, 1), (1, 250)), 500)),
    (RANK_SUM, spread_over(groups((1, 167), (500, 1), (1, 83), (250, 1)), 500)),
    (RANK_SUM, spread_over(groups((2, 1), (1, 300_003)), 5)),
    (RANK_SUM, spread_over(groups((2, 1), (1, 300_003)), 300_000)),
    (RANK_SUM, spread_over(groups((1, 999), (298_007, 1), (1, 999)), 5)),
    (RANK_SUM, spread_over(as_array([1599, 1600, 1602, 1601, 1598]), 4000)),
    (RANK_SUM, spread_over(groups((3 * 10**9, 2)), 3 * 10**9)),
    (MOOD, spread_over(groups((3, 1), (2, 1), (1, 235)), 120)),
    (MOOD, spread_over(groups((1, 37), (42, 1), (1, 61), (78, 1), (1, 22)), 120)),
    (MOOD, spread_over(as_array([3 * 10**9 - 1, 3 * 10**9 + 1]), 3 * 10**9)),
    (DAVID, spread_over(groups((1, 35)), 17)),
    (DAVID, spread_over(groups((1, 16), (2, 1), (1, 17)), 18)),
    (signed_rank.tied_tails, signed(2000, 1499)),
    (signed_rank.tied_tails, signed(1000, 9499)),
    (rank_sum.untied_tails, (5000, 5000, as_array([0]))),
    (rank_sum.critical_value, (5, 5_000_000, Fraction(1, 41))),
    (signed_rank.untied_tails, (5000, as_array([0]))),
    (signed_rank.critical_value, (5000, Fraction(1, 41))),
]
OUTSIDE = [
    (RANK_SUM, spread_over(groups((2, 1), (1, 1000)), 501)),
    (RANK_SUM, spread_over(groups((2, 1), (1, 320_003)), 5)),
    (RANK_SUM, spread_over(groups((2, 1), (1, 300_003)), 150_000)),
    (RANK_SUM, spread_over(as_array([1999, 2000, 2002, 2001, 1998]), 5000)),
    (RANK_SUM, spread_over(groups((2 * 10**9, 3)), 3 * 10**9)),
    (MOOD, spread_over(groups((1, 37), (42, 1), (1, 61), (78, 1), (1, 23)), 120)),
    (MOOD, spread_over(groups((3, 1), (2, 1), (1, 237)), 121)),
    (MOOD, spread_over(as_array([10**9, 2 * 10**9 + 1, 3 * 10**9 - 7]), 3 * 10**9)),
    (DAVID, spread_over(groups((1, 17), (2, 1), (1, 17)), 18)),
    (DAVID, spread_over(groups((1, 37)), 18)),
    (DAVID, spread_over(groups((3 * 10**9, 2)), 3 * 10**9)),
    (signed_rank.tied_tails, signed(2001, 0)),
    (signed_rank.tied_tails, signed(2000, 1500)),
    (signed_rank.tied_tails, signed(1000, 9500)),
    (signed_rank.tied_tails, (*spread_over(groups((3 * 10**9, 1)), 10**9), 0)),
    (rank_sum.untied_tails, (5000, 5001, as_array([0]))),
    (rank_sum.critical_value, (5, 5_000_001, Fraction(1, 40))),
    (rank_sum.critical_value, (3 * 10**9, 3 * 10**9, Fraction(1, 40))),
    (signed_rank.untied_tails, (3 * 10**9, as_array([0]))),
    (signed_rank.critical_value, (5001, Fraction(1, 40))),
]


@pytest.mark.usefixtures("_stop_at_the_work")
@pytest.mark.parametrize(("law", "arguments"), INSIDE)
def test_just_inside_is_taken_on(law, arguments):
    with pytest.raises(StartedError):
        law(*arguments)


@pytest.mark.usefixtures("_stop_at_the_work")
@pytest.mark.parametrize(("law", "arguments"), OUTSIDE)
def test_just_outside_is_refused_before_any_work_in_the_manuals_words(law, arguments):
    with pytest.raises(RankstatsValueError) as error:
        law(*arguments)
    assert error.value.errno == 12
    limit = re.search(r"limited to (.*), got", error.value.msg)[1]
    manual = MANUAL.read_text(encoding="utf-8").lower()
    for symbol, in_ascii in {"≤": "<=", "·": "*", "²": "^2 ", " × 10¹⁰": "e10"}.items():
        manual = manual.replace(symbol, in_ascii)
    assert limit.lower() in " ".join(manual.split())


def test_moods_one_most_extreme_sample_at_its_limit():
    # A triple and a pair leave the scores the smallest common divisor, and so the longest table.
    sizes = groups((3, 1), (2, 1), (1, 235))
    tails = MOOD(sizes, sizes * np.repeat([1, 0, 1], [57, 120, 60]))
    assert_share(tails.greater, tails.log_greater, 1, math.comb(240, 120))
