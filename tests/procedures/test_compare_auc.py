"""DeLong's comparison, against the matrices of its definition."""

import itertools
import pickle

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from support.groups import heard

from rankstats import RankstatsError, adjust_pvalues, compare_auc, prob_superiority

TRUTH = np.array([1] * 5 + [0] * 6)
A, B = [9, 7, 7, 5, 3, 7, 4, 3, 2, 2, 1], [6, 8, 3, 3, 2, 5, 6, 3, 1, 4, 2]
TABLE = pd.DataFrame({"ill": TRUTH, "a": A, "b": B})


@given(
    seed=st.integers(0, 10**6),
    levels=st.sampled_from([3, 10**6]),
    alternative=st.sampled_from(["two-sided", "less", "greater"]),
)
def test_the_definition(kernels, seed, levels, alternative):
    rng = np.random.default_rng(seed)
    truth, scores = rng.permutation(30) < 12, rng.integers(0, levels, (30, 3)).astype(float)
    scores[rng.integers(0, 30, 2), [0, 2]] = np.nan
    result = compare_auc(truth, scores, conf=0.9, alternative=alternative, adjust="bh")
    is_complete = ~np.isnan(scores).any(axis=1)
    x, y = scores[is_complete & truth], scores[is_complete & ~truth]
    wins = (np.sign(x[:, None] - y) + 1) / 2
    assert list(zip(result.x, result.y, strict=True)) == list(itertools.combinations(range(3), 2))
    h = wins[..., list(result.x)] - wins[..., list(result.y)]
    error = np.sqrt(h.mean(1).var(0, ddof=1) / len(x) + h.mean(0).var(0, ddof=1) / len(y))
    law, side = (
        stats.norm(h.mean((0, 1)), error),
        ["less", "two-sided", "greater"].index(alternative),
    )
    limits = law.ppf(np.array([[0, 0.9], [0.05, 0.95], [0.1, 1]][side])[:, None]).clip(-1, 1)
    assert_allclose([result.estimate, *result.interval], [law.mean(), *limits], atol=1e-12)
    p = [law.sf(0), 2 * np.minimum(law.cdf(0), law.sf(0)), law.cdf(0)][side]
    assert_allclose(result.pvalue, p, rtol=1e-10)
    assert_array_equal(result.adjusted_pvalue, adjust_pvalues(result.pvalue, "bh"))
    assert result.auc.interval == prob_superiority(x, y, 0.9).interval
    assert f"{30 - is_complete.sum()} row" in result.notes[0]


FORMS = {
    "matrix": (TRUTH, np.c_[A, B], {}),
    "list of columns": (TRUTH.tolist(), [A, B], {}),
    "mapping": (TRUTH == 1, {"truth": A, "b": B}, {}),
    "frame": (TABLE.ill, TABLE[["a", "b"]].astype({"b": "Float64"}), {}),
    "names": ("ill", ["a", "b"], {"data": pl.from_pandas(TABLE)}),
    "sparse": (TRUTH, sparse.csr_matrix(np.c_[A, B]), {}),
    "text": (np.where(TRUTH, "ill", "well"), np.c_[A, B], {"positive": "ill"}),
    "categories": (pd.Categorical(TRUTH, [1, 0]), {0: pd.Categorical(A, ordered=True), 1: B}, {}),
    "long integers": (TRUTH, np.c_[A, B] + 2**62, {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_worked_example_in_every_form(form):
    """pROC's roc.test agrees."""
    result = compare_auc(*FORMS[form][:2], **FORMS[form][2])
    found = np.ravel([result.estimate, *result.interval, result.zstatistic, result.pvalue])
    assert_allclose(found, [0.25, -0.0470637064444, 0.547063706444, 1.6494475276, 0.0990559846763])


def test_a_direction_is_never_flipped_and_a_control_comes_second():
    result = compare_auc(TRUTH, {"a": A, "reversed": np.negative(A), "b": B}, control="b")
    assert (result.x, result.y) == (("a", "reversed"), ("b", "b"))
    assert result.auc.estimate.tolist() == [0.85, 0.15, 0.6]
    assert result.to_frame().auc_x.tolist() == [0.85, 0.15]
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_summary_warns_of_a_small_class_alone():
    assert "smaller class has only 5 rows" in str(compare_auc("ill", ["a", "b"], data=TABLE))
    assert "smaller class" not in str(compare_auc("ill", ["a", "b"], data=pd.concat([TABLE] * 10)))


def test_scores_that_order_the_rows_alike_have_no_variance():
    result, codes = heard(compare_auc, TRUTH, [A, np.exp(A)])
    assert (codes, result.pvalue, result.errno) == ({3}, 1, 3)


def test_a_truth_in_another_order_is_doubted():
    assert 15 in heard(compare_auc, TABLE.ill[::-1], TABLE[["a", "b"]])[1]
    assert 15 in heard(compare_auc, TABLE.ill[::-1], {"a": TABLE.a, "b": TABLE.b})[1]


@pytest.mark.parametrize(
    ("truth", "scores", "options", "words"),
    [
        (np.arange(11) % 3, [A, B], {}, "exactly two values, but has 3"),
        (TRUTH, A, {}, "two or more scores, got 1"),
        (np.where(TRUTH, "ill", "well"), [A, B], {}, "positive="),
        (TRUTH, [A, B], {"positive": 2}, "no group 2 to be the positive class"),
        (TRUTH, [A, B], {"control": "a"}, "among the scores"),
        (
            TRUTH,
            np.array([A, B]),
            {},
            r"^scores must have a row for each.* in truth.*; transpose it$",
        ),
        (np.arange(11) < 1, [A, B], {}, "at least 2 rows"),
        ("Ill", ["a", "b"], {"data": TABLE}, "no column 'Ill' for truth"),
        ("ill", ["a", "b"], {"data": duckdb.from_df(TABLE)}, "needs every row"),
        (TRUTH, [A, B], {"conf": 95}, "did you mean 0.95"),
    ],
)
def test_refusals(truth, scores, options, words):
    with pytest.raises(RankstatsError, match=words):
        compare_auc(truth, scores, **options)


def test_the_advice_on_named_scores_in_another_order_is_code_that_mends_them():
    truth, a = pd.Series([0, 0, 1, 0, 1, 1, 0, 1]), pd.Series(np.arange(8))
    scores = {"a": a, "b": (3 * a % 8)[::-1]}
    with pytest.warns(RuntimeWarning, match="another order") as caught:
        compare_auc(truth, scores)
    mended = eval(str(caught[0].message).rpartition(" pass ")[2])
    assert mended.tolist() == (3 * a % 8).tolist()
