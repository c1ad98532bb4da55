"""The forest plot, read back from matplotlib's artists."""

import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rankstats

FRAME = pd.DataFrame(
    np.random.default_rng(6).normal(5, size=(20, 3)), columns=["a", "gaps", r"$\price$"]
).assign(gaps=np.nan)


def test_each_row_has_its_name_dot_and_line():
    result = rankstats.hodges_lehmann(FRAME)
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    zero, dots = ax.lines
    assert list(zero.get_xdata()) == [0, 0]
    assert ax.get_xlim()[0] < 0
    assert ax.yaxis_inverted()
    assert [label.get_text() for label in ax.get_yticklabels()] == list(FRAME)
    assert dots.get_xydata().tolist() == [[result.estimate[row], row] for row in (0, 2)]
    low, high = result.interval
    lines = [segment.tolist() for segment in ax.collections[0].get_segments()]
    assert lines == [[[low[row], row], [high[row], row]] for row in (0, 2)]
    written = [text.get_text() for text in ax.texts]
    assert written[:2] == [
        f"{result.estimate[0]:.2f}  [{low[0]:.2f}, {high[0]:.2f}]",
        "no estimate",
    ]
    assert written[3:] == ["centre [95% CI]", "20", "0", "20", "n"]
    ax.figure.savefig(io.BytesIO())  # a name that looks like a formula must still draw


@pytest.mark.parametrize(("alternative", "end", "arrow"), [("less", 0, "<"), ("greater", 1, ">")])
def test_an_open_end_runs_to_an_arrow_at_the_edge(alternative, end, arrow):
    ax = rankstats.hodges_lehmann(FRAME["a"], alternative=alternative).plot(Figure().subplots())
    edge = ax.get_xlim()[end]
    assert ax.collections[0].get_segments()[0][end, 0] == edge
    assert (ax.lines[-1].get_marker(), ax.lines[-1].get_xdata()[0]) == (arrow, edge)


@pytest.mark.parametrize("rows", [0, 1, 400])
def test_a_new_figure_stays_readable(rows):
    matplotlib.use("Agg")
    from matplotlib import pyplot

    ax = rankstats.hodges_lehmann(np.random.default_rng(0).normal(size=(9, rows))).plot()
    pyplot.close(ax.figure)
    assert len(ax.lines[1].get_xdata()) == rows
    assert len(ax.get_yticks()) == min(rows, 50)
    assert ax.figure.get_figheight() < 16


A, B = FRAME.iloc[:, 0], FRAME.iloc[:, 2]


@pytest.mark.parametrize(
    ("call", "null", "scale"),
    [
        (lambda: rankstats.hodges_lehmann_ratio(A, B, alternative="less"), 1, "log"),
        (lambda: rankstats.prob_superiority(A, B), 0.5, "linear"),
        (lambda: rankstats.mannwhitneyu(A, B, conf=0.9), 0, "linear"),
        (lambda: rankstats.wilcoxon(A, B, conf=0.9, mu=-2), -2, "linear"),
    ],
)
def test_each_effect_has_its_own_null_line(call, null, scale):
    ax = call().plot(Figure().subplots())
    assert (ax.lines[0].get_xdata()[0], ax.get_xscale()) == (null, scale)
    assert ax.get_xlim()[0] < null < ax.get_xlim()[1]
    ax.figure.savefig(io.BytesIO())


def test_an_end_that_is_left_out_is_hollow():
    x, y = rankstats.Counts({0: 12, 1: 28}), rankstats.Counts({0: 26, 1: 14})
    ax = rankstats.hodges_lehmann_2samp(x, y, interval="tie-corrected").plot(Figure().subplots())
    hollow = [line.get_xdata().tolist() for line in ax.lines if line.get_fillstyle() == "none"]
    assert hollow == [[0], [1]]
    assert ax.texts[0].get_text() == "0.0  (0.0, 1.0)"


def test_a_test_without_an_interval_says_how_to_get_one():
    with pytest.raises(rankstats.RankstatsValueError, match="pass conf="):
        rankstats.mannwhitneyu(A, B).plot()
