"""Data that are probably not what the caller meant get warning 15. Their neighbours do not."""

import datetime
import re
import unicodedata

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.groups import heard

import rankstats
from rankstats import (
    AlgorithmicWarning,
    RankstatsError,
    adjust_pvalues,
    compare_groups,
    kruskal,
    mannwhitneyu,
    prob_superiority,
    wilcoxon,
)

RNG = np.random.default_rng(0)


def warning_15(function, *arguments, **options):
    with pytest.warns(AlgorithmicWarning) as caught:
        function(*arguments, **options)
    (message,) = [w.message.msg for w in caught if getattr(w.message, "errno", 0) == 15]
    return message


def follow(pattern, message, **names):
    return eval(re.search(pattern, message)[1], vars(rankstats) | {"numpy": np} | names)


AFTER = pd.Series([52, 63, 74, 85, 96, 107, 118, None])
BEFORE = pd.Series([50, None, 70, 80, 90, 100, 110, 120])
ALIGN = r"the pair that (.*) returns"


@pytest.mark.parametrize("index", [range(8), list("abcdefgh"), pd.date_range("2020", periods=8)])
def test_pairs_that_lost_different_rows(index):
    x, y = (each.set_axis(index).dropna() for each in (AFTER, BEFORE))
    pair = follow(ALIGN, warning_15(wilcoxon, x, y), x=x, y=y)
    # The differences are 2, 4, 5, 6, 7 and 8.
    assert wilcoxon(*pair, conf=0.9).hodges_lehmann.estimate == 5.5
    with pytest.raises(RankstatsError, match="same shape") as caught:
        wilcoxon(x, y[1:])
    assert wilcoxon(*follow(ALIGN, caught.value.msg, x=x, y=y[1:])).n == 5


def test_columns_of_a_long_table_that_lost_different_rows():
    values, groups = AFTER.dropna(), pd.Series(["a", None, *"aabbbb"]).dropna()
    pair = follow(ALIGN, warning_15(compare_groups, values, groups), values=values, groups=groups)
    assert compare_groups(*pair, conf=0.9).median_x == 74


def test_pairs_from_different_rows_of_one_table_are_ordinary():
    column = pd.Series(RNG.permutation(20))
    for x, y in (column[:10], column[10:]), (column[::2], column[1::2]), (column, 2 * column + 1):
        assert heard(wilcoxon, x, y)[1] == set()
    assert heard(mannwhitneyu, AFTER.dropna(), BEFORE.dropna())[1] == set()


LOOKALIKES = [
    ("P7", "p7", "case or outer spaces"),
    ("P7", "P7 ", "case or outer spaces"),
    ("P7", "\u00a0P7", "case or outer spaces"),
    ("Zoë", unicodedata.normalize("NFD", "Zoë"), "Unicode form"),
    ("5 µg", "5 μg", "Unicode form"),
    (6, "6", "type"),
    (6.0, "6", "type"),
    (datetime.date(2020, 1, 2), "2020-01-02", "type"),
]


@pytest.mark.parametrize(("first", "second", "how"), LOOKALIKES)
def test_labels_that_look_alike(first, second, how):
    values, visits = [1, 2, 3, 5, 7, 9], list("aaabbb")
    subjects = [first, "x", "y", second, "x", "y"]
    message = warning_15(compare_groups, values, visits, subject=subjects, effect=None)
    assert re.match(f"the subjects .* differ only in (their )?{how}", message)
    assert "the groups" in warning_15(kruskal, values, groups=[first, second, "z"] * 2)
    if code := re.search("tidy (the labels|each label) with (.*)", message):
        names = {"subject": subjects, "unicodedata": unicodedata}
        tidy = [eval(code[2], names | {"label": label}) for label in subjects]
        tidy = tidy[0] if code[1] == "the labels" else tidy
        assert compare_groups(values, visits, subject=tidy, effect=None).n_x == 3


@pytest.mark.parametrize("labels", [["P7", "P 7", "P07"], ["e", "é", "ê"], [1, "one", 1.5]])
def test_labels_that_really_differ(labels):
    assert heard(kruskal, range(9), groups=labels * 3)[1] == set()


TRUTH, SCORES = np.array([0, 0, 0, 1, 1, 1]), np.array([0.1, 0.2, 0.3, 0.7, 0.8, 0.9])


@pytest.mark.parametrize("truth", [TRUTH, TRUTH > 0, 1.0 * TRUTH, pd.Series(TRUTH, dtype="Int64")])
@pytest.mark.parametrize("step", [1, -1])
def test_labels_and_scores_in_scikit_learns_order(truth, step):
    x, y = (truth, SCORES)[::step]
    message = warning_15(prob_superiority, x, y)
    assert (
        follow("call (.*) on arrays", message, x=np.array(list(x)), y=np.array(list(y))).estimate
        == 1
    )
    assert follow(", or (.*) on any", message, x=list(x), y=list(y)).estimate == 1


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (TRUTH, SCORES[1:]),
        (TRUTH, [0, 1, 1, 1, 1, 1]),
        (TRUTH, [0.0, 1.0, 2.0, 3.0, 4.0, np.nan]),
        ([0, 1, 2, 0, 1, 2], SCORES),
        (0 * TRUTH, SCORES),
        (rankstats.Counts(TRUTH, TRUTH + 1), SCORES),
    ],
)
def test_samples_that_are_not_labels_and_scores(x, y):
    assert heard(prob_superiority, x, y)[1] == set()


def test_a_measurement_and_its_groups_in_rs_order():
    dose = np.repeat([0, 10, 50], 6)
    samples = [(dose / 20 + RNG.normal(size=18)).round(1), dose]
    result = follow("call (.*)", warning_15(kruskal, *samples), samples=samples)
    assert result.pvalue == pytest.approx(
        stats.kruskal(*samples[0].reshape(3, 6)).pvalue, rel=1e-12
    )


@pytest.mark.parametrize(
    "samples",
    [
        ([1, 2, 2, 3, 3, 1], [2, 3, 3, 4, 4, 2]),
        ([1, 2, 2, 3, 3, 1], [1.5, 2, 2, 3, 3, 1]),
        ([11, 12, 15, 13, 18, 11], SCORES),
        ([1, 1, 2, 2], SCORES),
        (TRUTH, SCORES, SCORES + 1),
    ],
)
def test_samples_that_are_not_a_measurement_and_its_groups(samples):
    assert heard(kruskal, *samples)[1] == set()


def _doses(**options):
    doses = pd.Categorical(["low", "low", "medium", "medium", "high", "high"], **options)
    return duckdb.connect().from_df(pd.DataFrame({"v": doses, "g": list("aaabbb")}))


def test_an_enum_in_alphabetical_order():
    data = _doses()
    message = warning_15(compare_groups, "v", "g", data=data, effect=None)
    assert (
        "high < low < medium" in heard(compare_groups, "v", "g", data=data, effect=None)[0].notes[0]
    )
    message = message.replace("lowest, ..., highest", "'low', 'medium', 'high'")
    ordered = follow("pass (.*)", message, data=data)
    assert compare_groups("v", "g", data=ordered, effect=None).statistic == 0.5


def test_an_enum_in_its_own_order_or_as_labels():
    data = _doses(categories=["low", "medium", "high"], ordered=True)
    assert compare_groups("v", "g", data=data, effect=None).statistic == 0.5
    assert heard(kruskal, "n", groups="v", data=_doses().project("v, ascii(g) n"))[1] == set()


@pytest.mark.parametrize(
    "make", [list, tuple, iter, pd.Series, lambda r: dict(enumerate(r)).values()]
)
@pytest.mark.parametrize("test", [mannwhitneyu, stats.mannwhitneyu, prob_superiority])
def test_results_give_their_pvalues(make, test):
    results = [test([1, 2, 3], [4, 5, 6, 7]), test([1, 2, 3, 4], [5, 6, 7, 8, 9]), None]
    expected = [2 * results[0].pvalue, 2 * results[1].pvalue, np.nan]
    np.testing.assert_array_equal(adjust_pvalues(make(results), "bonferroni"), expected)


def test_one_result_gives_its_pvalues():
    values = RNG.normal(size=(12, 3))
    for result in wilcoxon(values), compare_groups(values, np.arange(12) % 2):
        np.testing.assert_array_equal(adjust_pvalues(result), adjust_pvalues(result.pvalue))


SQUARE = np.array([[1, 0.01, 0.02], [0.01, 1, 0.03], [0.02, 0.03, 1]])


@pytest.mark.parametrize("table", [SQUARE, pd.DataFrame(SQUARE).mask(SQUARE == 1), SQUARE.tolist()])
def test_a_symmetric_table_of_pvalues(table):
    once = follow("as (numpy.*)", warning_15(adjust_pvalues, table), pvalues=table)
    assert adjust_pvalues(once).tolist() == [0.03, 0.04, 0.04]


@pytest.mark.parametrize("table", [np.triu(SQUARE), SQUARE[:2], np.full((2, 2), 0.1), [[0.5]]])
def test_other_tables_of_pvalues(table):
    assert heard(adjust_pvalues, table)[1] == set()


def test_aligning_is_not_advised_where_labels_repeat():
    x, y = pd.Series([1.0, 5, 9], index=[1, 1, 2]), pd.Series([2.0, 3, 4], index=[2, 1, 3])
    assert ".align(" not in warning_15(wilcoxon, x, y)


def test_ratings_beside_ratings_with_halves_are_not_taken_for_labels():
    whole, halves = np.tile(np.arange(1, 6), 8), np.resize(np.arange(2, 11) / 2, 40)
    assert heard(kruskal, whole, halves)[1] == set()


def test_results_of_different_lengths_are_not_adjusted_as_a_table():
    results = [mannwhitneyu(RNG.normal(size=(9, k)), RNG.normal(size=(9, k))) for k in (2, 3)]
    with pytest.raises(RankstatsError) as caught:
        adjust_pvalues(results)
    joined = follow(r"as (numpy.*) does", caught.value.msg, results=results)
    assert adjust_pvalues(joined).shape == (5,)
