"""Subsets, chosen pairs, margins and families. Each is checked against calls that lack it."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from support.groups import assert_rows_are_two_sample_calls, assert_same_rows, heard

from rankstats import RankstatsError, adjust_pvalues, compare_groups, mannwhitneyu, wilcoxon
from rankstats._engine import design, memory

OPTIONS = [
    {},
    {"control": "b", "interval": "tie-corrected"},
    {"rest": True, "interval": "robust"},
    {"rest": True, "effect": None},
    {"control": "a", "effect": None},
    {"test": "dunn", "effect": "superiority"},
    {"test": "brunnermunzel", "effect": "ratio", "alternative": "less"},
    {"pairs": [("c", "a"), ("a", "b")], "mu": 1},
    {"method": "exact", "nan_policy": "propagate"},
]


def random_table(seed, rows=70):
    rng = np.random.default_rng(seed)
    values = rng.poisson(2, (rows, 2)) * rng.choice([1.0, 0.5], 2)
    values[rng.random(values.shape) < 0.05] = np.nan
    return pd.DataFrame(
        {
            "u": values[:, 0],
            "v": values[:, 1],
            "g": rng.choice(list("abc"), rows, p=[0.5, 0.3, 0.2]),
            "site": rng.choice(["x", "y", "z", None], rows, p=[0.5, 0.35, 0.1, 0.05]),
            "n": rng.integers(0, 3, rows),
        }
    )


FORMS = {
    "dense": lambda t, by, **o: compare_groups(["u", "v"], "g", data=t, by=by, **o),
    "sparse": lambda t, by, **o: compare_groups(
        sparse.csr_matrix(t[["u", "v"]].to_numpy()), t.g, by=by and t[by], **o
    ),
    "counted": lambda t, by, **o: compare_groups(["u", "v"], "g", data=t, by=by, counts="n", **o),
    "polars": lambda t, by, **o: compare_groups(
        ["u", "v"], "g", data=pl.from_pandas(t).lazy(), by=by, **o
    ),
}


def assert_levels_are_subsets(call, table, options):
    result, _ = heard(call, table, "site", **options)
    assert list(result.by) == sorted(result.by)
    for level, subset in table.groupby("site"):
        rows, own = np.array(result.by) == level, options
        if "pairs" in options:  # a level has those of them that it can
            present = {*subset.g[subset.n > 0 if call is FORMS["counted"] else slice(None)]}
            own = options | {"pairs": [p for p in options["pairs"] if present >= set(p)]}
        try:
            wanted, _ = heard(call, subset, None, **own)
        except RankstatsError:
            assert not rows.any()
        else:
            assert_same_rows(result, rows, wanted)


@pytest.mark.parametrize("form", FORMS)
@given(seed=st.integers(0, 10**6), options=st.sampled_from(OPTIONS))
def test_each_level_is_the_call_on_its_subset(form, seed, options):
    assert_levels_are_subsets(FORMS[form], random_table(seed), options)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("form", ["dense", "sparse"])
def test_levels_on_every_kernel(kernels, form, options):
    assert_levels_are_subsets(FORMS[form], random_table(1), options)


@given(seed=st.integers(0, 10**6), options=st.sampled_from([{}, {"control": "a", "mu": 0.5}]))
def test_each_level_of_matched_groups_is_the_call_on_its_subset(seed, options):
    table = random_table(seed)
    table["who"] = table.groupby(["site", "g"]).cumcount()

    def call(table, by, **options):
        return compare_groups(["u", "v"], "g", data=table, subject="who", by=by, **options)

    assert_levels_are_subsets(call, table, options)


TABLE = random_table(0, 200).assign(day=np.arange(200) % 2)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.from_pandas, duckdb.connect().from_df])
def test_a_list_of_columns_gives_tuples_and_leads_the_frame(make):
    result, _ = heard(compare_groups, "u", "g", data=make(TABLE), by=["site", "day"], control="a")
    frame = result.to_frame()
    assert result.by[:4] == (("x", 0), ("x", 0), ("x", 1), ("x", 1))
    assert list(frame.columns[:4]) == ["site", "day", "x", "y"]
    subset = TABLE.query("site == 'x' and day == 1").dropna(subset="u")
    wanted = stats.mannwhitneyu(subset.u[subset.g == "b"], subset.u[subset.g == "a"])
    assert frame.pvalue[2] == pytest.approx(wanted.pvalue, rel=1e-12)
    assert str(result).splitlines()[1].split()[:4] == ["site", "day", "x", "y"]


def test_the_levels_column_is_named_by_what_was_given():
    def first(by, **options):
        return list(heard(compare_groups, TABLE.u, TABLE.g, by=by, **options)[0].to_frame())[:2]

    assert first(TABLE.day) == ["day", "x"]
    assert first(TABLE.day.to_numpy()) == ["by", "x"]
    assert first(TABLE.day.rename("x")) == ["by_x", "x"]
    assert first(TABLE[["day", "site"]]) == ["day", "site"]
    assert compare_groups(TABLE.u, TABLE.g).by is None


def test_a_level_without_a_comparison_is_named_and_stops_nothing():
    table = TABLE[(TABLE.site != "y") | (TABLE.g != "a")]
    result, _ = heard(compare_groups, "u", "g", data=table, by="site", control="a")
    assert set(result.by) == {"x", "z"}
    assert "No comparison could be made in the level y" in str(result)


@pytest.mark.parametrize("adjust", ["holm", "bh"])
@pytest.mark.parametrize(
    ("within", "family"), [("by", ["site"]), ("feature", ["feature"]), ("comparison", None)]
)
def test_the_families_of_the_adjustment(adjust, within, family):
    table = TABLE[(TABLE.site != "y") | (TABLE.g != "a")].assign(u=lambda t: t.u + (t.g == "c"))
    options = {"by": "site", "adjust": adjust, "adjust_within": within}
    frame = heard(compare_groups, ["u", "v"], "g", data=table, **options)[0].to_frame()
    families = frame.groupby(family or ["site", "x", "y"]).pvalue
    assert_array_equal(frame.adjusted_pvalue, families.transform(adjust_pvalues, adjust))


@pytest.mark.parametrize("method", ["holm", "bh", "by"])
def test_a_family_that_is_adjusted_in_stretches(method):
    p = np.random.default_rng(0).random(300_000) ** 40
    order, wanted = np.argsort(p), np.empty(len(p))
    wanted[order] = np.maximum.accumulate(np.arange(len(p), 0, -1) * p[order]).clip(max=1)
    if method != "holm":
        wanted = stats.false_discovery_control(p, method=method)
    assert_allclose(adjust_pvalues(p, method), wanted, rtol=1e-10)


def test_chosen_pairs_keep_their_order_and_direction():
    result = compare_groups("u", "g", data=TABLE, pairs=[("c", "a"), ("a", "b")])
    every = compare_groups("u", "g", data=TABLE)
    assert (result.x, result.y) == (("c", "a"), ("a", "b"))
    assert result.statistic.tolist() == [
        every.n_x[1] * every.n_y[1] - every.statistic[1],
        every.statistic[0],
    ]


@pytest.mark.parametrize("design", [{"control": "a"}, {"rest": True}])
@pytest.mark.parametrize("form", ["dense", "sparse", "polars"])
def test_a_margin_moves_the_test_and_not_the_effect(form, design):
    result, plain = (FORMS[form](TABLE, None, mu=mu, **design) for mu in (0.5, 0))
    table = TABLE.dropna(subset="u")
    y = table.u[table.g == "a" if "control" in design else table.g != "c"]
    wanted = stats.mannwhitneyu(table.u[table.g == "c"] - 0.5, y)
    assert result.pvalue[-1, 0] == pytest.approx(wanted.pvalue, rel=1e-12)
    assert_array_equal(result.estimate, plain.estimate)
    assert "against a shift of 0.5" in str(result)


def test_a_margin_warns_of_round_off_as_the_two_sample_test_does():
    x, y = [0.3, 0.4, 0.7, 0.8, 1.1], [0.2, 0.3, 0.6, 0.7, 0.5]
    arguments = x + y, list("aaaaabbbbb")
    assert 14 in heard(mannwhitneyu, x, y, mu=0.1)[1]
    assert 14 in heard(compare_groups, *arguments, mu=0.1)[1]
    result, codes = heard(compare_groups, *arguments, mu=0.1, decimals=1)
    assert not codes
    assert result.statistic == stats.mannwhitneyu([2, 3, 6, 7, 10], [2, 3, 6, 7, 5]).statistic
    paired, _ = heard(compare_groups, {"x": x, "y": y}, paired=True, mu=0.1, decimals=1)
    assert paired.pvalue == wilcoxon(x, y, mu=0.1, decimals=1).pvalue


@pytest.mark.parametrize("effect", ["shift", "ratio"])
@pytest.mark.parametrize("digits", [0, 1, 12])
def test_many_groups_against_the_rest_are_the_two_sample_calls(kernels, effect, digits):
    rng = np.random.default_rng(digits)
    values, groups = rng.lognormal(2, size=400).round(digits) + 1, rng.integers(0, 60, 400)
    assert_rows_are_two_sample_calls(values, groups, rest=True, effect=effect)


@pytest.mark.parametrize(
    ("options", "errno", "words"),
    [
        ({"control": "a", "pairs": [("a", "b")]}, 2, "control= does not go with pairs="),
        ({"rest": True, "pairs": [("a", "b")]}, 2, "rest=True does not go with pairs="),
        ({"pairs": ("a", "b")}, 2, r"as in pairs=\["),
        ({"pairs": []}, 2, "one or more"),
        ({"pairs": [("a", "B")]}, 10, "no group 'B' for pairs"),
        ({"pairs": [("a", "a")]}, 10, "with itself"),
        ({"pairs": [("a", "b")] * 2}, 10, "more than once"),
        ({"paired": True}, 2, "subject="),
        ({"mu": 1, "test": "dunn"}, 2, "no margin"),
        ({"mu": 1, "test": "brunnermunzel"}, 2, "no margin"),
        ({"mu": "1"}, 2, "mu must be one finite number"),
        ({"adjust_within": "by"}, 2, "name the column of levels"),
        ({"adjust_within": "feature", "adjust": None}, 2, "adjust=None"),
        ({"by": "noise"}, 10, "looks like a measurement"),
        ({"by": "g"}, 1, "no level of column 'g' holds two groups"),
        ({"by": []}, 10, "empty list"),
        ({"by": "Site"}, 10, "'site' differs from it only in case"),
    ],
)
def test_refusals(options, errno, words):
    table = TABLE.assign(noise=np.random.default_rng(0).random(200))
    with pytest.raises(RankstatsError, match=words) as caught:
        compare_groups("u", "g", data=table, **options)
    assert caught.value.errno == errno


def test_a_result_that_cannot_fit_is_refused_before_the_pairs_are_listed(monkeypatch):
    monkeypatch.setattr(memory, "_limits", lambda: [8 * 10**9])
    monkeypatch.delattr(design, "every_pair")
    with pytest.raises(MemoryError, match=r"199,900,000 rows.*control=") as caught:
        compare_groups(np.zeros((4000, 100)), np.arange(4000) // 2)
    assert caught.value.errno == -999


def test_two_plain_vectors_build_no_design(monkeypatch):
    monkeypatch.delattr(design.Cells, "of")
    assert mannwhitneyu([1, 4, 6], [2, 3, 5], conf=0.8).statistic == 5
    with pytest.raises(AttributeError):
        compare_groups([1, 2, 3, 4], [0, 0, 1, 1])
