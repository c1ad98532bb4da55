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


@pytest.mark.parametrize(("levels", "missing"), [(2, 0), (3, 0.2)])
def test_friedman_keeps_its_level_with_ties_and_gaps(levels, missing):
    size = study.friedman_size((30, 4), levels, missing, REPLICATES)
    assert size == pytest.approx(LEVEL, abs=MARGIN)


def test_jonckheere_keeps_its_level_with_ties_but_not_with_unequal_spreads():
    for levels in 2, 3:
        size = study.jonckheere_size((20, 20, 20), levels, (1, 1, 1), REPLICATES)
        assert size == pytest.approx(LEVEL, abs=MARGIN)
    assert study.jonckheere_size((40, 20, 10), 0, (1, 2, 4), REPLICATES) > LEVEL + MARGIN


def test_delongs_interval_falls_short_with_few_positives():
    assert (
        study.auc_coverage(10, (0.98, 0.95), 400) < 0.9 < study.auc_coverage(50, (0.75, 0.7), 400)
    )


@pytest.mark.parametrize("name", study.PLANS)
def test_a_planned_size_has_its_power(name):
    _, rejected = study.planned_power(name, REPLICATES)
    assert 0.8 - 2 * MARGIN < rejected < 0.87
