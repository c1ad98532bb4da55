"""Tables of groups as text, frames, HTML and plots."""

import io
import pickle
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support.groups import heard
from support.outcomes import EVERY, procedure

from rankstats import RankstatsValueError, compare_groups, kruskal

MINUTES = [31, 35, 29, 40, 33, 24, 27, 22, 28, 26, 25, 21, 19, 23, 18]
MODES = np.repeat(["bus", "bicycle", "car"], 5)
MATRIX = np.random.default_rng(0).lognormal(size=(15, 8))
AWKWARD = ["$5 to $9", "<b>&amp;", r"_a_b $\nope$"]


def html_rows(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_prints_an_aligned_table():
    # With 5 and 5, the limits are the third differences from each end, and p is 2/252 or 8/252.
    assert str(compare_groups(MINUTES, MODES)).splitlines() == [
        "Mann-Whitney tests; Hodges-Lehmann shift of x minus y, with 95% intervals",
        "x        y    n_x  n_y  shift   interval  adjusted p",
        "bicycle  bus    5    5     -7  [-14, -3]      0.0238",
        "bicycle  car    5    5      4    [-1, 9]      0.0556",
        "bus      car    5    5     12    [6, 19]      0.0238",
        "p is adjusted by Holm over 3 tests; the intervals are not",
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rest": True, "effect": None}, ["bus      rest", "prob_superiority"]),
        ({"subject": np.arange(15) % 5, "effect": None}, ["signed-rank", "rank_biserial"]),
        ({"effect": "ratio", "interval": "robust"}, ["ratio of x to y", "95% robust"]),
        ({"test": "dunn", "alternative": "less", "adjust": "bh"}, ["x is smaller", "Hochberg"]),
        ({"adjust": None, "interval": "tie-corrected"}, ["tie-corrected", "  p\n"]),
    ],
)
def test_the_table_says_what_was_done(options, words):
    printed = str(compare_groups(MINUTES, MODES, **options))
    assert [each for each in words if each not in printed] == []


def test_wide_characters_and_line_breaks_keep_the_columns_straight():
    result = compare_groups(MINUTES, np.repeat(["a\nb", "e\u0301", "東京都"], 5), rest=True)
    names = [line.partition("rest")[0] for line in str(result).splitlines()[2:5]]
    assert names == ["a\\nb    ", "e\u0301       ", "東京都  "]


def test_a_frame_keeps_labels_of_several_kinds():
    labels = [1, 2.5, 2**60 + 1]
    frame = compare_groups(MATRIX, labels * 5, rest=True).to_frame()
    assert list(map(repr, frame["x"][:3])) == list(map(repr, labels))
    assert frame["feature"].dtype.kind == "i"


def test_a_long_table_is_cut_short():
    result = compare_groups(MATRIX, MODES)
    *lines, more, adjusted = str(result).splitlines()
    assert (len(lines), more) == (22, "and 4 more; to_frame() has them all")
    assert len(set(map(len, lines[1:]))) == 1
    assert "over 24 tests" in adjusted
    assert len(html_rows(result)) == 21


def test_nan_rows_print_and_are_not_counted():
    result, _ = heard(compare_groups, [np.nan] * 5 + MINUTES[5:], MODES)
    assert str(result).count("no estimate") == 2
    assert "over 1 test;" in str(result)


def test_a_p_that_underflows_is_not_shown_as_zero():
    assert "<1e-300" in str(compare_groups(np.arange(6000), np.arange(6000) // 3000))


def test_the_frame_goes_a_feature_at_a_time():
    result = compare_groups(pd.DataFrame(MATRIX[:, :2], columns=["u", "v"]), MODES, control="car")
    frame = result.to_frame()
    assert " ".join(frame) == (
        "feature x y n_x n_y median_x median_y estimate low high prob_superiority statistic "
        "zstatistic pvalue adjusted_pvalue log_pvalue errno"
    )
    names = [[feature, x, "car"] for feature in "uv" for x in ("bicycle", "bus")]
    assert frame.iloc[:, :3].to_numpy().tolist() == names
    assert frame["low"].tolist() == result.interval.low.T.ravel().tolist()
    frame.loc[0, "pvalue"] = 2
    assert result.pvalue.max() <= 1


def test_one_feature_against_the_rest():
    result = compare_groups(MATRIX[:, :1], MODES, rest=True, effect=None)
    frame = result.to_frame()
    assert list(frame)[:5] == ["x", "y", "n_x", "n_y", "prob_superiority"]
    assert (result.y, frame["y"].tolist()) == (None, [None] * 3)
    with pytest.raises(RankstatsValueError, match='pass effect="shift"'):
        result.plot()


def test_results_pickle_and_are_read_only():
    result = compare_groups(MATRIX, MODES)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result != compare_groups(MATRIX, MODES, adjust="bh")
    for each in result, copy:
        arrays = [v for v in (*vars(each).values(), *each.interval) if isinstance(v, np.ndarray)]
        assert [array.flags.writeable for array in arrays] == [False] * 20


@pytest.mark.parametrize("name", [*EVERY, "hodges_lehmann_ratio", "kruskal"])
def test_every_result_has_a_notebook_table_and_an_orderly_frame(name):
    x, y = (pd.DataFrame(MATRIX[:, i : i + 3], columns=AWKWARD) for i in (0, 3))
    batch, one = procedure(name)(x, y), procedure(name)(MATRIX[:, 0], MATRIX[:, 3])
    (head, *rows), (own_head, own_row) = html_rows(batch), html_rows(one)
    assert [row[0] for row in rows] == AWKWARD
    shown = dict(zip(own_head, own_row, strict=True))
    assert dict(zip(head[1:], rows[0][1:], strict=True)).items() <= shown.items()
    assert not {"errno", "pvalue", "log_pvalue"} & set(shown)
    if hasattr(one, "pvalue"):
        assert float(shown["p"]) == pytest.approx(one.pvalue, rel=0.05)
    if hasattr(one, "estimate"):
        (cell,) = [cell for heading, cell in shown.items() if heading.endswith("CI]")]
        assert float(cell.split()[0]) == pytest.approx(one.estimate, abs=0.05)
    assert list(batch.to_dict()) == list(batch.to_frame())
    columns = list(batch.to_frame())
    for first, second in ("n_x", "n_y"), ("estimate", "low"), ("pvalue", "log_pvalue"):
        if second in columns:
            assert columns.index(second) == columns.index(first) + 1
    assert len(html_rows(procedure(name)(MATRIX[:, 0] * np.nan, MATRIX[:, 1]))) == 2


def test_a_notebook_keeps_close_limits_apart_and_tiny_p_above_zero():
    one = procedure("hodges_lehmann")(1e9 + np.arange(40), None)
    shown = dict(zip(*html_rows(one), strict=True))
    assert shown["centre [95% CI]"] == "1000000019.5 [1000000015.5, 1000000023.5]"
    far = kruskal(np.arange(3000), np.arange(3000, 6000))
    digits, power = dict(zip(*html_rows(far), strict=True))["p"].split("e")
    assert np.log10(float(digits)) + int(power) == pytest.approx(
        far.log_pvalue / np.log(10), abs=0.03
    )


def test_a_notebook_has_a_ratios_change_in_percent():
    ratio = procedure("hodges_lehmann_ratio")([12, 15, 18, 24, 30], [8, 10, 12, 15, 20], conf=0.9)
    assert html_rows(ratio)[1] == ["5 v 5", "1.50 [1.00, 2.40]", "90.48%", "+50% [+0%, +140%]"]


def test_labels_are_only_text():
    values = pd.DataFrame(MATRIX[:, :2], columns=AWKWARD[:2])
    result = compare_groups(values, np.repeat(AWKWARD, 5), control=AWKWARD[2])
    rows = [[feature, x, AWKWARD[2]] for feature in AWKWARD[:2] for x in AWKWARD[:2]]
    assert [row[:3] for row in html_rows(result)[1:]] == rows
    assert "mathjax_ignore" in result._repr_html_()

    ax, picture = result.plot(Figure().subplots()), io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    drawn = set(ElementTree.fromstring(picture.getvalue()).itertext())
    assert {f"{feature}: {x} v {y}" for feature, x, y in rows} <= drawn


@pytest.mark.parametrize(("effect", "null"), [("shift", 0), ("ratio", 1), ("superiority", 0.5)])
def test_the_plot_has_a_named_row_for_each_comparison(effect, null):
    result = compare_groups(MATRIX[:, 0], MODES, effect=effect, rest=True)
    ax = result.plot(Figure().subplots())
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert names == ["bicycle v rest", "bus v rest", "car v rest"]
    assert list(ax.lines[0].get_xdata()) == [null, null]
    assert list(ax.lines[1].get_xdata()) == list(result.estimate)
    assert (ax.get_xscale() == "log") == (effect == "ratio")
