"""The report, the forest plot, brackets, letters and the rank diagram of a table of groups."""

import io
import itertools
import pickle
import re
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats
from support.groups import heard

from rankstats import RankstatsError, compare_auc, compare_groups
from rankstats._reports import letters, rank_diagram, text

matplotlib.use("Agg")

RNG = np.random.default_rng(0)
NAMES = ["$5 to $9", "<b>", "a_b", "Москва", "two\nlines"]
SHEET = pd.DataFrame(RNG.lognormal([0, 0.3, 1, 1.5, 2.5], 0.5, (16, 5)), columns=NAMES)
LONG = SHEET.melt(var_name="g", value_name="mass").assign(
    site=["north", "south"] * 40, who=np.arange(80) % 16, size=lambda t: 1000 * t.mass
)


@pytest.fixture(autouse=True)
def close_the_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("options", [{}, {"rest": True}, {"strata": "s"}, {"counts": "n"}])
@pytest.mark.parametrize("make", [np.asarray, sparse.csr_matrix, lambda each: each.astype(int)])
def test_the_quartiles_are_numpys(options, make):
    values = RNG.poisson([[1, 50]], (45, 2)) * 1.0
    roles = {"g": np.arange(45) % 4, "s": np.arange(45) % 3, "n": 1 + np.arange(45) % 5}
    given = {key: roles.get(value, value) for key, value in options.items()}
    result, _ = heard(compare_groups, make(values), roles["g"], **given)
    times = roles["n"] if "counts" in options else 1
    values, groups = values.repeat(times, axis=0), roles["g"].repeat(times)
    for row, x in enumerate(result.x):
        is_y = groups != x if result.y is None else groups == result.y[row]
        for side, rows in ("x", groups == x), ("y", is_y):
            found = [getattr(result, f"{part}_{side}")[row] for part in ("q1", "median", "q3")]
            assert_array_equal(found, np.quantile(values[rows], [0.25, 0.5, 0.75], axis=0))


def test_quartiles_of_extreme_values_and_of_time():
    sheet = {"a": [1, 2, np.inf, np.inf], "b": [-1.7e308, 1.7e308]}
    result, _ = heard(compare_groups, sheet)
    assert (result.q1_x, result.q3_x, result.q1_y) == (1.75, np.inf, pytest.approx(-0.85e308))
    waits = pd.to_timedelta([1, 2, 3, 4, 50, 60], "ms")
    assert heard(compare_groups, waits, [0] * 4 + [1] * 2)[0].q1_x == pytest.approx(0.00175)
    assert compare_groups(SHEET, effect=None).q1_x is None


def test_mean_ranks_are_over_the_subjects_that_have_every_group():
    table = LONG.drop([3, 20]).assign(size=lambda t: t["size"].mask(t.index == 8))
    result, _ = heard(compare_groups, ["mass", "size"], "g", subject="who", by="site", data=table)
    assert result.mean_ranks.shape == (2, 2, 5)
    for (level, site), (place, name) in itertools.product(
        enumerate(["north", "south"]), enumerate(["mass", "size"])
    ):
        wide = table[table.site == site].pivot(index="who", columns="g", values=name).dropna()
        wanted = stats.rankdata(wide[list(result.groups)], axis=1).mean(axis=0)
        assert_allclose(result.mean_ranks[level, place], wanted)
    assert compare_groups(SHEET, paired=True).mean_ranks.shape == (5,)
    assert compare_groups(SHEET).mean_ranks is None


def test_a_single_measurement_keeps_its_name():
    assert (
        compare_groups("mass", "g", data=LONG).name
        == compare_groups(LONG.mass, LONG.g).name
        == "mass"
    )
    assert (
        compare_groups(["mass", "size"], "g", data=LONG).name is compare_groups(SHEET).name is None
    )


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ((0.1351, 0.05797, 0.2181), "0.14 [0.06, 0.22]"),
        ((-1375, -1500, -1250), "-1375 [-1500, -1250]"),
        ((0.11, 0.0004, 0.22), "0.1100 [0.0004, 0.2200]"),
        ((-0.001, -0.3, 0.3), "0.00 [-0.30, 0.30]"),
        ((2.5e-9, 1e-9, 4e-9), "2.5e-9 [1.0e-9, 4.0e-9]"),
        ((3.25, 1.0, np.inf), "3.2 [1.0, inf]"),
        ((0, 0, 0), "0 [0, 0]"),
        ((1e300, -1.7e308, 1.7e308), "0.000e308 [-1.700e308, 1.700e308]"),
    ],
)
def test_an_estimate_and_its_limits_have_the_same_decimals(numbers, shown):
    columns = {
        name: [value] for name, value in zip(("estimate", "low", "high"), numbers, strict=True)
    }
    assert " ".join(*text.effects(columns, text.Picture(""))) == shown


@pytest.mark.parametrize(
    ("p", "shown"),
    [
        (1, "1.000"),
        (0.0159, "0.016"),
        (0.000296732, "0.00030"),
        (0.0503, "0.0503"),
        (8.97e-42, "9.0e-42"),
    ],
)
def test_p_values(p, shown):
    assert text.pvalue(p) == shown


def test_the_report_is_text_with_its_notes():
    result, _ = heard(compare_groups, {"a": [3, 4, 6.5], "b": [9, 10, 12, None]})
    report = result.report()
    assert report.to_dict("records") == [
        {
            "x": "a",
            "y": "b",
            "n of x": "3",
            "n of y": "3",
            "median [Q1, Q3] of x": "4.0 [3.5, 5.2]",
            "median [Q1, Q3] of y": "10.0 [9.5, 11.0]",
            "shift [95% CI]": "-6.0 [-9.0, -2.5] (only 90%)",
            "p": "0.100",
            "adjusted p": "0.100",
        }
    ]
    assert report.attrs["notes"] == result.notes and len(result.notes) == 2
    assert "only 90%" in result._repr_html_()


@pytest.mark.parametrize(
    "options",
    [
        {"effect": None, "rest": True},
        {"subject": "who", "adjust": None},
        {"by": "site", "effect": "ratio"},
    ],
)
def test_every_design_has_a_report_and_a_dict(options):
    result = compare_groups(["mass", "size"], "g", data=LONG, **options)
    report, frame, columns = result.report(), result.to_frame(), result.to_dict()
    assert len(report) == len(frame) and {type(cell) for cell in report.to_numpy().flat} == {str}
    assert_allclose(report.p.astype(float), frame.pvalue, rtol=0.05)
    assert ("adjusted p" in report) == (result.adjust is not None)
    assert list(columns) == list(frame)
    assert [name for name in frame if columns[name].tolist() != frame[name].tolist()] == []


def test_results_that_an_older_release_stored_have_the_new_views():
    stored = pickle.loads((Path(__file__).parents[1] / "api/pins/0.2.0.pickle").read_bytes())
    result = stored["pairs: one feature"]
    assert "median of x" in result.report() and len(result.letters()) == 3
    result.plot().figure.savefig(io.BytesIO())


def texts_of(ax):
    return [each.get_text() for each in (*ax.texts, *ax.get_yticklabels(), ax.xaxis.label)]


def test_shifts_of_a_few_features_get_a_panel_each_and_levels_a_heading():
    result = compare_groups(["mass", "size"], "g", by="site", control="<b>", data=LONG)
    first = result.plot()
    assert first is first.figure.axes[0] and len(first.figure.axes) == 2
    for feature, ax in enumerate(first.figure.axes):
        assert f"Shift in {result.labels[feature]}" in ax.get_xlabel()
        assert ax.lines[1].get_xdata().tolist() == result.estimate[:, feature].tolist()
        assert [label.get_text() for label in ax.get_yticklabels()][::5] == ["north", "south"]
        assert {"8 v 8", text.pvalue(result.adjusted_pvalue[0, feature])} <= set(texts_of(ax))
    assert "two lines v <b>" in texts_of(first)
    assert len(result.plot(Figure().subplots()).lines[1].get_xdata()) == 16


def test_a_long_table_shows_its_smallest_p_values():
    result = compare_groups(RNG.normal(size=(30, 100)), np.arange(30) % 3, rest=True)
    ax, smallest = result.plot(top=7), np.argsort(result.pvalue.T.ravel(), kind="stable")[:7]
    assert ax.lines[1].get_xdata().tolist() == result.estimate.T.ravel()[smallest].tolist()
    assert "The 7 smallest p-values of 300" in ax.get_xlabel()
    assert len(result.plot(top=None).lines[1].get_xdata()) == 300


def test_two_aucs_have_a_plot_and_a_report():
    result = compare_auc(np.arange(16) % 2, SHEET)
    assert result.plot().lines[1].get_xdata().tolist() == result.estimate.tolist()
    assert result.report()["AUC of x"][0] == f"{result.auc.estimate[0]:.3f}"


@pytest.mark.parametrize("style", ["p", "stars"])
@pytest.mark.parametrize("scale", ["linear", "log", "reversed"])
@pytest.mark.parametrize("is_upright", [True, False])
def test_brackets_touch_neither_one_another_nor_the_data(style, scale, is_upright):
    result, order, ax = compare_groups(SHEET), [3, 0, 4, 1, 2], pyplot.subplots(figsize=(4, 3))[1]
    points = [(place, value) for place, own in enumerate(order) for value in SHEET.iloc[:, own]]
    ax.scatter(*np.transpose(points)[:: 1 if is_upright else -1])
    groups, values = (ax.xaxis, ax.yaxis) if is_upright else (ax.yaxis, ax.xaxis)
    groups.set_ticks(range(5), SHEET.columns[order], parse_math=False)
    ax.set(**{f"{values.axis_name}scale": "log" if scale == "log" else "linear"})
    values.set_inverted(scale == "reversed")
    assert result.annotate(ax, style=style) is ax

    ax.figure.draw_without_rendering()
    boxes = [each.get_window_extent() for each in (*ax.lines, *ax.texts)]
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]
    dots = ax.transData.transform(ax.collections[0].get_offsets())
    assert not any(box.padded(4).count_contains(dots) for box in boxes)
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())
    found = {
        frozenset(
            NAMES[order[round(end)]] for end in line.get_data()[not is_upright]
        ): label.get_text()
        for line, label in zip(ax.lines, ax.texts, strict=True)
    }
    rows = zip(result.x, result.y, result.adjusted_pvalue, strict=True)
    wanted = {frozenset((x, y)): p for x, y, p in rows if p <= 0.05}
    assert found.keys() == wanted.keys() and len(wanted) > 5
    for pair, p in wanted.items():
        stars = "***" if p <= 0.001 else "**" if p <= 0.01 else "*"
        assert found[pair] == (stars if style == "stars" else f"p = {text.pvalue(p)}")


def test_numbered_groups_are_not_looked_for_among_the_values():
    seaborn, table = pytest.importorskip("seaborn"), LONG.assign(g=np.arange(80) // 16 * 2.0)
    table["mass"] = table.mass / table.mass.max() * 8
    ax = seaborn.boxplot(table, x="mass", y="g", orient="h")
    result = compare_groups("mass", "g", data=table)
    result.annotate(ax, style="letters")
    found = {each.get_position()[1]: each.get_text() for each in ax.texts}
    assert list(found) == pytest.approx(range(5)) and list(found.values()) == list(
        result.letters().values()
    )


def test_a_group_that_the_plot_lacks_is_an_error_that_lists_its_ticks():
    ax = Figure().subplots()
    ax.bar(["a_b", "other"], [1, 2])
    with pytest.raises(RankstatsError, match=r"group '\$5 to \$9'.* are 'a_b', 'other'"):
        compare_groups(SHEET).annotate(ax)
    assert not ax.lines


PATTERNS = st.builds(
    lambda seed, size, share: np.triu(np.random.default_rng(seed).random((size, size)) < share, 1),
    st.integers(0, 10**6),
    st.sampled_from([1, 2, 5, 9, 60]),
    st.sampled_from([0, 0.2, 0.5, 0.9, 1]),
).map(lambda upper: upper | upper.T | np.eye(len(upper), dtype=bool))


@given(PATTERNS)
def test_two_groups_share_a_letter_exactly_when_they_are_alike(are_alike):
    found = letters.letters(are_alike)
    assert [[bool(set(a) & set(b)) for a in found] for b in found] == are_alike.tolist()


@given(PATTERNS)
def test_bars_are_the_longest_runs_that_are_alike(are_alike):
    spans = itertools.combinations(range(len(are_alike)), 2)
    alike = [(a, b) for a, b in spans if are_alike[a : b + 1, a : b + 1].all()]
    longest = [(a, b) for a, b in alike if (a - 1, b) not in alike and (a, b + 1) not in alike]
    assert rank_diagram.runs(are_alike) == longest


def test_the_letters_of_a_table_start_at_its_largest_group():
    sheet = {name: np.arange(12) + shift for name, shift in zip("wxyz", (0, 3, 6, 40), strict=True)}
    assert compare_groups(sheet).letters() == {"w": "c", "x": "bc", "y": "b", "z": "a"}
    assert compare_groups(sheet).letters(1e-9) == dict.fromkeys("wxyz", "a")


def test_the_rank_diagram_says_what_no_bar_can_show():
    steady = np.arange(12.0)
    wild = steady + np.array([30, -31, -32, 33, -34, -35, 36, -37, -38, 39, -40, -41])
    result = compare_groups(
        {"best": steady + 2 + steady / 16, "next": steady, "wild": wild}, paired=True
    )
    written = " ".join(texts_of(result.plot_ranks())).replace("\n", " ")
    assert re.findall(r"(\w+) \((\d\.\d+)\)", written) == [
        ("best", "1.33"),
        ("next", "2.33"),
        ("wild", "2.33"),
    ]
    assert "no bar can join them: best and wild." in written
    assert "best (2.67)" in texts_of(result.plot_ranks("smallest"))


def test_one_feature_and_one_level_are_chosen():
    result = compare_groups(["mass", "size"], "g", by=["site"], data=LONG, adjust=None)
    wanted = compare_groups("size", "g", data=LONG[LONG.site == "south"], adjust=None).letters()
    assert (
        result.letters(feature="size", by="south")
        == result.letters(feature="size", by=("south",))
        == wanted
    )
    with pytest.raises(RankstatsError, match="2 features; pass one of 'mass', 'size' as feature="):
        result.letters()
    with pytest.raises(RankstatsError, match="no level 'east'"):
        result.letters(feature="mass", by="east")


@pytest.mark.parametrize(
    ("options", "method", "words"),
    [
        ({"control": "<b>"}, "letters", "every pair"),
        ({"rest": True}, "letters", "every pair"),
        ({"pairs": [("<b>", "a_b")]}, "letters", "every pair"),
        ({}, "plot_ranks", "paired=True"),
    ],
)
def test_refusals(options, method, words):
    with pytest.raises(RankstatsError, match=words):
        getattr(compare_groups(SHEET, **options), method)()


def medians(result):
    return result.report().filter(like="median").to_numpy().tolist()


def test_a_group_of_small_values_keeps_its_digits():
    result = compare_groups({"a": [0.001, 0.002, 0.003, 0.004, 0.005], "b": [10, 20, 30, 40, 50]})
    assert medians(result) == [["0.0030 [0.0020, 0.0040]", "30.00 [20.00, 40.00]"]]


def test_the_report_shows_dates_as_dates_and_gives_durations_their_unit():
    hours = pd.to_timedelta(np.arange(10), "h")
    start = pd.Timestamp("2020-03-01")
    table = pd.DataFrame(
        {
            "number": np.arange(10),
            "wait": hours,
            "day": start + 24 * hours,
            "moment": start.tz_localize("Europe/Berlin") + hours,
        }
    )
    result = compare_groups(table, list("aaaaabbbbb"))
    assert [row[0] for row in medians(result)] == [
        "2 [1, 3]",
        "7200 [3600, 10800] s",
        "2020-03-03 [2020-03-02, 2020-03-04]",
        "2020-03-01 01:00:00 [2020-03-01 00:00:00, 2020-03-01 02:00:00] UTC",
    ]
    assert [cell[-1] for cell in result.report()["shift [95% CI]"]] == list("]sss")


@pytest.mark.parametrize("option", [{"alternative": "greater"}, {"mu": 1}])
def test_letters_need_two_sided_tests_of_no_difference(option):
    with pytest.raises(RankstatsError, match="without alternative= or mu="):
        compare_groups(SHEET, **option).letters()


def test_a_rank_diagram_within_a_level_needs_all_its_groups():
    result = compare_groups("mass", "g", data=LONG, by="site", subject="who", pairs=[NAMES[:2]])
    with pytest.raises(RankstatsError, match="needs every pair"):
        result.plot_ranks(by="north")


@pytest.mark.parametrize(
    ("a", "b", "decimals"), [(0.1 + 0.2, 0.3, 2), (101, 99, -1), (2**60 + 25, 2**60 + 24, -2)]
)
def test_mean_ranks_are_those_of_the_rounded_values(a, b, decimals):
    result, _ = heard(compare_groups, {"a": [a] * 6, "b": [b] * 6}, paired=True, decimals=decimals)
    assert result.mean_ranks.tolist() == [1.5, 1.5]


def test_numbered_groups_are_not_found_on_the_axis_of_values():
    groups = {0: np.arange(9) / 4 - 1, 1: np.arange(9) / 4 - 1, 2: np.arange(9) / 4 + 2}
    misplaced, placed = Figure().subplots(2)
    misplaced.violinplot(list(groups.values()))
    misplaced.yaxis.get_major_locator().set_params(integer=True, nbins=10)
    with pytest.raises(RankstatsError, match="no tick of its own"):
        compare_groups(groups).annotate(misplaced, style="letters")
    placed.violinplot(list(groups.values()), list(groups))
    compare_groups(groups).annotate(placed, style="letters")
    assert [each.get_position()[0] for each in placed.texts] == [0, 1, 2]


def test_a_date_is_found_at_a_tick_without_its_midnight():
    groups = {pd.Timestamp(2020, 1, day): np.arange(9) + 10 * day for day in (1, 2)}
    ax = Figure().subplots()
    ax.boxplot(list(groups.values()))
    ax.set_xticks([1, 2], ["2020-01-01", "2020-01-02"])
    compare_groups(groups).annotate(ax, style="letters")
    assert len(ax.texts) == 2
