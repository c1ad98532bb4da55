"""Strata, exact intervals, blocks, trends and AUCs, against values that R's scripts here stored."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import rankstats


def cases(name, kind=None):
    lines = Path(__file__).with_name(f"{name}.jsonl").read_text().splitlines()[1:]
    return [case for case in map(json.loads, lines) if case.get("kind") == kind]


@pytest.mark.parametrize("case", cases("r_exact_intervals"))
def test_exact_intervals_with_ties(case):
    options = {"interval": "tie-corrected", "distribution": "exact"}
    result = rankstats.hodges_lehmann_2samp(
        case["x"], case["y"], alternative=case["alternative"], **options
    )
    assert list(result.interval) == case["limits"]


@pytest.mark.parametrize("case", cases("r_studies", "strata"))
def test_van_elteren(kernels, case):
    result = rankstats.compare_groups("value", "group", strata="stratum", data=case)
    assert_allclose([result.zstatistic, result.pvalue], [case["z"], case["p"]], rtol=1e-10)


@pytest.mark.parametrize("case", cases("r_studies", "friedman"))
def test_friedman_and_skillings_mack(case):
    result = rankstats.friedman(
        "value", groups="group", subject="block", data=case, nan_policy="omit"
    )
    assert_allclose(tuple(result), [*case["q"], *case["p"]], rtol=1e-10)


@pytest.mark.parametrize("case", cases("r_studies", "jonckheere"))
def test_jonckheere(kernels, case):
    result = rankstats.jonckheere("value", groups="dose", data=case)
    assert_allclose([result.zstatistic, result.pvalue], [*case["z"], *case["p"]], rtol=1e-10)


@pytest.mark.parametrize("case", cases("r_studies", "auc"))
def test_two_aucs(kernels, case):
    result = rankstats.compare_auc("truth", ["a", "b"], data=case)
    assert_allclose([result.zstatistic, result.pvalue], [case["z"], case["p"]], rtol=1e-10)
    assert_allclose([*result.interval.low, *result.interval.high], case["limits"], rtol=1e-10)
    assert_allclose(result.auc.estimate, case["areas"], rtol=1e-12)
