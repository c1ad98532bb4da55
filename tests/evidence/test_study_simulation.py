"""A quick run of study_simulation.py. The margin on a rate is four standard errors."""

import math

import pytest
from evidence import study_simulation as study
from evidence.simulation import LEVEL

REPLICATES = 2000
MARGIN = 4 * math.sqrt(LEVEL * (1 - LEVEL) / REPLICATES)


@pytest.mark.parametrize("name", study.STRATA)
def test_stratified_intervals_cover_under_equal_spreads(name):
    covered = study.stratified_coverage(name, 1, REPLICATES)
    assert covered == pytest.approx([1 - LEVEL] * 2, abs=MARGIN)


def test_only_the_robust_stratified_interval_survives_unequal_spreads():
    robust, classical = study.stratified_coverage("3 of 5 v 20", 4, REPLICATES)
    assert classical < 0.88 and robust > 0.94 - MARGIN
    assert study.stratified_superiority_coverage("3 of 5 v 20", 4, 0.5, REPLICATES) > 0.95 - MARGIN


@pytest.mark.parametrize("kind", ["classical", "robust"])
@pytest.mark.parametrize("share", study.ZERO_SHARES)
def test_a_ratio_with_zeros_covers(kind, share):
    covered, unbounded = study.ratio_with_zeros(share, (20, 20), 1, REPLICATES, interval=kind)
    assert covered > 1 - LEVEL - MARGIN
    assert (unbounded > 0.3) == (share >= 0.5)


def test_the_exact_interval_covers():
    assert study.exact_coverage((6, 9), 400)[0] >= 1 - LEVEL
