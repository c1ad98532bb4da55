"""Comparisons within strata, against their definitions and against the calls without strata."""

import itertools
import math
from datetime import timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from support import interval_definitions as defined
from support.groups import assert_same_rows, assert_same_table, heard

from rankstats import RankstatsError, compare_groups

ALTERNATIVES = st.sampled_from(["two-sided", "less", "greater"])
CONFS = st.sampled_from([0.3, 0.5, 0.8, 0.95])


def strata_of(values):
    sample = st.lists(values, max_size=6)
    strata = st.lists(st.tuples(sample, sample), min_size=1, max_size=6)
    return strata.filter(lambda each: min(sizes(each)) > 1)


def sizes(strata):
    return [sum(len(pair[side]) for pair in used(strata)) for side in (0, 1)]


def used(strata):
    return [(x, y) for x, y in strata if x and y]


TIED = strata_of(st.integers(0, 5).map(float))
ANY = TIED | strata_of(st.integers(0, 10**6).map(lambda each: each / 64))
# In floats, 1/3 + 1/6 + 1/6 + 1/6 + 1/6 and the like miss the half that they reach exactly.
EXACT_HALF = [
    ([1.0], [0.0]),
    ([3.0], [0.0]),
    ([5.0, 6], [0.0]),
    ([2.0, 7], [0.0]),
    ([0.0], [0.5, 1]),
]


def table_of(strata):
    rows = [
        (value, group, place)
        for place, pair in enumerate(strata)
        for group, sample in zip("xy", pair, strict=True)
        for value in sample
    ]
    return pd.DataFrame(rows, columns=["v", "g", "s"]).sample(frac=1, random_state=0)


def compared(strata, **options):
    return heard(compare_groups, "v", "g", strata="s", data=table_of(strata), **options)


@given(strata=ANY, alternative=ALTERNATIVES, mu=st.sampled_from([0, 1, -0.5]))
def test_the_test(kernels, strata, alternative, mu):
    result, _ = compared(strata, alternative=alternative, mu=mu, effect=None)
    statistic, z, p = defined.van_elteren(used(strata), alternative, mu)
    assert result.test == "van-elteren"
    assert_allclose([result.statistic[0], result.pvalue[0]], [float(statistic), p], rtol=1e-12)
    assert result.zstatistic[0] == pytest.approx(z, abs=1e-12)
    assert result.prob_superiority[0] == pytest.approx(
        statistic / defined.total_weight(used(strata))
    )
    assert [result.n_x, result.n_y] == sizes(strata)


@pytest.mark.parametrize(
    ("effect", "kind"),
    [*itertools.product(["shift", "ratio"], ["classical", "robust"]), ("shift", "tie-corrected")],
)
@given(strata=ANY, conf=CONFS, alternative=ALTERNATIVES)
@example(strata=EXACT_HALF, conf=0.5, alternative="greater")
@example(strata=[([float(i)], [0.5]) for i in range(14)], conf=0.8, alternative="two-sided")
def test_estimates_and_limits_to_the_last_bit(kernels, effect, kind, strata, conf, alternative):
    options = {"effect": effect, "interval": kind, "conf": conf, "alternative": alternative}
    result, codes = compared(strata, **options)
    strata, combine = used(strata), defined.quotient if effect == "ratio" else defined.difference
    for median, side in (result.median_x, 0), (result.median_y, 1):
        assert median == np.median([value for pair in strata for value in pair[side]])
    if all(combine(a, b) is None for x, y in strata for a in x for b in y):
        assert np.isnan(result.estimate) and 13 in codes
        return
    low, below, above, high, is_short = defined.stratified_estimate(
        strata, combine, kind, conf, alternative
    )
    middle = (
        (below + above) / 2 if effect == "shift" or below == above else math.sqrt(below * above)
    )
    assert_array_equal(result.estimate, middle)
    if not math.isnan(middle):
        assert (*result.interval.low, *result.interval.high) == (low, high)
        assert (11 in codes) == is_short
        assert (result.achieved_confidence == conf) != is_short


@given(strata=TIED, conf=st.sampled_from([0.8, 0.95]), alternative=ALTERNATIVES)
def test_the_tie_corrected_interval_holds_what_the_test_accepts(strata, conf, alternative):
    result, _ = compared(strata, interval="tie-corrected", conf=conf, alternative=alternative)
    for mu in np.arange(-6, 6.5, 0.5).tolist():
        is_accepted = defined.van_elteren(used(strata), alternative, mu)[2] > 1 - conf
        assert result.interval.contains(mu) == is_accepted, mu


@given(strata=ANY, conf=st.sampled_from([0.8, 0.95]))
def test_superiority(kernels, strata, conf):
    result, _ = compared(strata, effect="superiority", conf=conf)
    theta, q = map(float, defined.theta_and_q(used(strata), defined.score))
    c = q * defined.quantile(conf, "two-sided") ** 2
    roots = np.sort(np.roots([1 + c, -(2 * theta + c), theta**2]).real)
    assert_allclose([*result.estimate, *np.ravel(result.interval)], [theta, *roots], atol=1e-12)


def test_the_worked_example():
    """z and p are coin's independence_test on rank/(N + 1), and the superiority is sanon's."""
    strata = [([3, 5, 5, 8], [1, 3, 4]), ([12, 15, 17], [9, 10, 12, 12, 16]), ([7, 9], [6, 7])]
    strata.append(([4, 6], []))
    result, codes = compared(strata, interval="tie-corrected")
    assert_allclose([result.zstatistic, result.pvalue], [[2.43610278995], [0.0148464650002]], 1e-10)
    assert str(result).splitlines() == [
        "Van Elteren tests; Hodges-Lehmann shift of x minus y, with 95% tie-corrected intervals",
        "x  y  n_x  n_y  shift  interval  adjusted p",
        "x  y    9   10      2    (0, 5)      0.0148",
        "p is adjusted by Holm over 1 test; the intervals are not",
        "1 stratum was left out for lacking one of the two groups, in x v y.",
    ]
    assert not codes
    assert compared(strata, effect="superiority")[0].estimate == pytest.approx(0.843487394958)


def random_table(seed, rows=120):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.poisson([1, 9], (rows, 2)) * 1.0, columns=["u", "v"])
    return table.mask(rng.random(table.shape) < 0.05).assign(
        g=rng.choice(list("abc"), rows),
        s=rng.choice([*"pqrst", None], rows, p=[0.4, 0.3, 0.15, 0.05, 0.05, 0.05]),
        day=rng.integers(0, 2, rows),
        n=rng.integers(1, 4, rows),
    )


OPTIONS = [
    {},
    {"control": "b", "interval": "tie-corrected", "mu": 1},
    {"rest": True, "interval": "robust"},
    {"rest": True, "effect": None},
    {"rest": True, "effect": "ratio", "by": "day"},
    {"pairs": [("c", "a")], "effect": "ratio", "interval": "robust"},
    {"effect": "superiority", "by": "day", "nan_policy": "propagate"},
]


@pytest.mark.parametrize("options", OPTIONS)
def test_every_form_of_the_data_agrees(kernels, options):
    table, names = random_table(0), ["u", "v"]
    rows = table.loc[table.index.repeat(table.n)]
    wanted = heard(compare_groups, names, "g", strata="s", data=rows, **options)
    for data, counts in (
        (table, "n"),
        (pl.from_pandas(rows).lazy(), None),
        (duckdb.from_df(rows), None),
    ):
        found = heard(compare_groups, names, "g", strata="s", counts=counts, data=data, **options)
        assert_same_table(found, wanted)
    by = {"by": rows.day} if "by" in options else {}
    matrix = sparse.csc_matrix(rows[names].to_numpy())
    found = heard(compare_groups, matrix, rows.g, strata=rows.s, **options | by)
    assert_same_table(found, wanted, ["notes"])


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("seed", range(3))
def test_each_row_is_the_call_on_its_own_two_groups(seed, options):
    table = random_table(seed).assign(site=lambda t: t.index % 2)
    result, _ = heard(compare_groups, "u", "g", strata=["s", "site"], data=table, **options)
    own = {k: v for k, v in options.items() if k not in ("by", "control", "rest", "pairs")}
    for row, x in enumerate(result.x):
        subset = table if result.by is None else table[table.day == result.by[row]]
        subset = subset if result.y is None else subset[subset.g.isin([x, result.y[row]])]
        strata = subset.s + subset.site.astype(str)
        wanted, _ = heard(compare_groups, subset.u, subset.g != x, strata=strata, **own)
        for name in "n_x", "n_y", "pvalue", "estimate", "median_y":
            if getattr(wanted, name) is not None:
                assert_allclose(getattr(result, name)[row], getattr(wanted, name), rtol=1e-12)
        if result.effect is not None:
            assert_allclose(
                np.array(result.interval)[:, row], np.ravel(wanted.interval), rtol=1e-12
            )


@pytest.mark.parametrize("options", [{"interval": "robust"}, {"effect": "superiority"}])
@pytest.mark.parametrize("rows", [40, 3000])
def test_one_stratum_gives_the_effects_without_strata(kernels, options, rows):
    rng = np.random.default_rng(rows)
    values, groups = rng.normal(size=(rows, 3)).round(3), rng.integers(0, 3, rows)
    plain = compare_groups(values, groups, **options)
    result = compare_groups(values, groups, strata=np.zeros(rows), **options)
    assert_array_equal([result.estimate, *result.interval], [plain.estimate, *plain.interval])


@pytest.mark.parametrize("kind", ["classical", "tie-corrected", "robust"])
@pytest.mark.parametrize(
    "convert", [lambda v: 2**62 + v, lambda v: 10**30 + v, Decimal, lambda v: timedelta(seconds=v)]
)
def test_exact_numbers_give_the_shift_of_their_floats(kind, convert):
    table = random_table(1).dropna()
    values = [convert(int(value)) for value in table.v]
    wanted, _ = heard(compare_groups, table.v, table.g, strata=table.s, interval=kind)
    found, _ = heard(compare_groups, values, table.g, strata=table.s, interval=kind)
    assert found.interval == wanted.interval
    assert_array_equal([found.estimate, found.pvalue], [wanted.estimate, wanted.pvalue])


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_permutations_stay_within_the_strata(alternative):
    strata = [([1, 3, 3], [0, 3]), ([7, 9], [5, 7, 8]), ([2], [1])]

    def splits(x, y):
        places = itertools.combinations(range(len(x + y)), len(x))
        return [([(x + y)[i] for i in own], np.delete(x + y, own).tolist()) for own in places]

    every = [
        defined.van_elteren(each)[0] for each in itertools.product(*(splits(*s) for s in strata))
    ]
    observed = defined.van_elteren(strata)[0]
    less, greater = np.mean([s <= observed for s in every]), np.mean([s >= observed for s in every])
    wanted = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}[alternative]
    listed, _ = compared(strata, alternative=alternative, method=stats.PermutationMethod())
    assert listed.pvalue == pytest.approx(wanted, rel=1e-12)

    method = stats.PermutationMethod(20_000, random_state=0)
    drawn, again = (compared(strata * 3, alternative=alternative, method=method)[0] for _ in "12")
    exact, _ = compared(strata * 3, alternative=alternative, method=stats.PermutationMethod(np.inf))
    assert drawn.pvalue == again.pvalue == pytest.approx(exact.pvalue, abs=0.004)


def test_groups_that_share_no_stratum_give_nan_and_say_why():
    with pytest.warns(RuntimeWarning, match="no stratum has values of both.*in a v c"):
        result = compare_groups(range(8), list("aabbbbcc"), strata=[0] * 4 + [1] * 4, conf=0.5)
    assert np.isnan(result.pvalue).tolist() == np.isnan(result.estimate).tolist() == [0, 1, 0]
    assert result.n_x.tolist() == [2, 0, 2] and result.errno[1] == 13


def test_infinities_in_different_strata_are_never_paired():
    result, codes = compared([([1, 2, np.inf], [0, 1]), ([3, 4, 5], [1, np.inf])], conf=0.5)
    assert result.estimate == 1.5 and not codes
    assert 13 in compared([([1, np.inf], [0, np.inf]), ([3, 4], [1, 2])], conf=0.5)[1]


def test_a_margin_warns_of_round_off():
    strata = [([0.3, 0.4, 0.8], [0.2, 0.3, 0.7]), ([1.5, 2.5], [1.0, 2.0])]
    assert 14 in compared(strata, mu=0.1, effect=None)[1]
    assert not compared(strata, mu=0.1, effect=None, decimals=1)[1]


def test_a_wide_table_can_have_strata():
    sheet = pd.DataFrame({"a": [1, 5, 3, 8, 9, 4], "b": [0, 2, 2, 7, 3, 1], "plate": [*"pppqqq"]})
    wanted, _ = heard(compare_groups, "value", "variable", strata="plate", data=sheet.melt("plate"))
    assert_same_rows(heard(compare_groups, sheet, strata="plate")[0], slice(None), wanted)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"subject": "n"}, "subject= does not go with strata="),
        ({"test": "dunn"}, "van Elteren"),
        ({"method": "exact"}, "PermutationMethod"),
        ({"strata": "noise"}, "looks like a measurement"),
        ({"strata": "nothing"}, "no label in any row"),
        ({"simultaneous": True, "adjust_within": "feature"}, "does not go with adjust_within"),
        ({"simultaneous": True, "effect": None}, "does not go with effect=None"),
    ],
)
def test_refusals(options, words):
    table = random_table(0).assign(noise=np.linspace(0, 1, 120), nothing=None)
    with pytest.raises(RankstatsError, match=words):
        compare_groups("u", "g", data=table, **{"strata": "s"} | options)


@pytest.mark.parametrize("options", [{}, {"strata": "s"}, {"by": "day", "effect": "superiority"}])
def test_simultaneous_intervals_share_the_risk_among_all_the_rows(options):
    arguments = {"values": ["u", "v"], "groups": "g", "data": random_table(2, 400)} | options
    result = compare_groups(**arguments, simultaneous=True)
    wanted = compare_groups(**arguments, conf=1 - 0.05 / result.pvalue.size)
    assert_same_rows(result, slice(None), wanted)
    assert result.conf == 0.95 and "95% simultaneous intervals" in str(result)
    assert "intervals are not" not in str(result)


def test_simultaneous_intervals_that_fall_short_advise_a_level_that_is_reached():
    arguments = np.arange(15), np.arange(15) % 3
    with pytest.warns(RuntimeWarning, match="0.99666"):
        note = compare_groups(*arguments, simultaneous=True, conf=0.99).notes[0]
    assert note.startswith("The confidence of 99.667% was not reached") and "conf=0.97." in note
    assert compare_groups(*arguments, simultaneous=True, conf=0.97).notes == ()
