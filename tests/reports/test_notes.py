"""A table of groups tells what the two-sample calls tell, and its advice works when followed."""

import io
import re

import duckdb
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support.groups import heard

import rankstats
from rankstats import RankstatsError, compare_groups, hodges_lehmann, hodges_lehmann_2samp


def drawn(result):
    ax = result.plot(Figure().subplots())
    return " ".join([ax.get_xlabel(), *(text.get_text() for text in ax.texts)])


def test_a_level_that_is_not_reached_is_told_wherever_the_table_is_shown():
    result, codes = heard(compare_groups, [3, 4, 6, 9, 10, 12], list("aaabbb"))
    # The widest interval misses only in 2 of the 20 splits.
    assert (codes, result.achieved_confidence.tolist()) == ({11}, [0.9])
    (note,) = result.notes
    assert "95% was not reached in a v b, where it is 90%" in note
    assert str(result).endswith(note)
    assert note in result._repr_html_()
    assert result.to_frame().attrs["notes"] == (note,)
    assert "only 90%" in drawn(result)
    assert "only 90%" in drawn(heard(hodges_lehmann_2samp, [3, 4, 6], [9, 10, 12])[0])

    conf = float(re.search(r"conf=([\d.]+)\.", note)[1])
    reached = compare_groups([3, 4, 6, 9, 10, 12], list("aaabbb"), conf=conf)
    assert reached.notes == ()
    assert "only" not in drawn(reached)


def test_an_interval_without_limits_is_explained():
    result, _ = heard(compare_groups, [1, 2, 3, 4], list("aabb"), interval="tie-corrected")
    assert "not reached by any finite interval in a v b" in str(result)


def test_the_new_fields_are_those_of_the_two_sample_calls():
    samples = [1.5, 2, 4, 7, 8], [3, 5, 6, 9, 11, 12], [3, 3, 4, 10, 13]
    values, groups = np.concatenate(samples), np.repeat([0, 1, 2], [5, 6, 5])
    tests = [
        rankstats.mannwhitneyu(samples[a], samples[b], conf=0.9)
        for a, b in ((0, 1), (0, 2), (1, 2))
    ]
    result = compare_groups(values, groups, conf=0.9)
    assert result.exact.tolist() == [test.method == "exact" for test in tests] == [1, 0, 0]
    assert result.achieved_confidence.tolist() == [
        t.hodges_lehmann.achieved_confidence for t in tests
    ]
    assert compare_groups(values, groups, method="exact").exact.all()
    assert not compare_groups(values, groups, test="dunn").exact.any()
    for effect in None, "superiority":
        assert compare_groups(values, groups, effect=effect).achieved_confidence is None


CONVERTED = {"v": [1, 0, 1, 0], "g": list("aabb"), "n": [120, 880, 78, 922]}


def test_a_binary_metric_is_led_to_superiority():
    result = compare_groups("v", "g", data=CONVERTED, counts="n")
    assert (result.estimate, *result.interval) == (0, 0, 0)
    assert str(result).endswith('pass effect="superiority".')
    better = compare_groups("v", "g", data=CONVERTED, counts="n", effect="superiority")
    assert better.estimate == pytest.approx(0.5 + (0.120 - 0.078) / 2, rel=1e-12)
    assert better.interval.low > 0.5
    assert better.notes == ()


def test_paired_binary_scores_are_not_sent_to_an_unpaired_method():
    after, before = np.repeat([[1, 0, 1, 0], [0, 1, 1, 0]], [20, 4, 50, 50], axis=1)
    table = {"v": [*after, *before], "g": np.repeat([0, 1], 124), "id": [*range(124)] * 2}
    result = compare_groups("v", "g", data=table, subject="id")
    assert result.notes[0] == "The test dropped 100 zero differences, in 0 v 1."
    assert "effect=None" in result.notes[1]
    with pytest.raises(RankstatsError, match="effect=None") as caught:
        compare_groups("v", "g", data=table, subject="id", effect="superiority")
    grades = pd.Categorical.from_codes(after, ["wrong", "right"], ordered=True)
    with pytest.raises(RankstatsError, match=r"a number$"):
        rankstats.wilcoxon(grades, grades[::-1])
    summary = str(hodges_lehmann(after - before, interval="tie-corrected"))
    assert "rank_biserial" in summary
    assert "prob_superiority" not in str(result) + caught.value.msg + summary
    assert compare_groups("v", "g", data=table, subject="id", effect=None).rank_biserial == 16 / 24


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rest": True},
        {"test": "dunn"},
        {"test": "brunnermunzel"},
        {"interval": "robust"},
        {"effect": "ratio"},
        {"interval": "tie-corrected", "method": "exact"},
        {"subject": np.arange(30) // 3},
    ],
    ids=lambda each: "-".join(each),
)
def test_each_disagreement_is_noted_and_its_way_out_ends_it(options):
    rng, groups, followed = np.random.default_rng(1), np.arange(30) % 3, 0
    for _ in range(150):
        values = rng.integers(1, 9, 30) + groups
        result, _ = heard(compare_groups, values, groups, **options)
        null = 1 if "effect" in options else 0
        disagrees = (result.pvalue <= 0.05) == result.interval.contains(null)
        notes = [note for note in result.notes if "disagree" in note]
        assert len(notes) == disagrees.any()
        assert all(note in str(result) for note in notes)
        if code := notes and re.search(r"(?:; |, and )((?:\w+=\S+ )+)makes them agree", notes[0]):
            agreed, _ = heard(compare_groups, values, groups, **options | eval(f"dict({code[1]})"))
            assert ((agreed.pvalue <= 0.05) != agreed.interval.contains(0)).all()
            followed += 1
        elif code := notes and re.search(r"wilcoxon\(.*\)", notes[0]):
            x, y = (values[groups == side[disagrees.argmax()]] for side in (result.x, result.y))
            agreed = eval(code[0], vars(rankstats) | {"x": x, "y": y})
            assert (agreed.pvalue <= 0.05) != agreed.hodges_lehmann.interval.contains(0)
            followed += 1
    assert followed


CSV = (
    "dose,v,w\nNone,1,1\nNone,2,1\nNone,,1\nlow,3,\nlow,,2\nlow,5,3\nhigh,6,4\nhigh,7,5\nhigh,8,6\n"
)


def test_rows_that_are_left_out_are_counted_and_not_printed():
    table = pd.read_csv(io.StringIO(CSV), na_values=["None"])
    result = compare_groups(["v", "w"], "dose", data=table, effect=None)
    assert result.notes[0].startswith("3 rows were left out for having no group label")
    assert '"None"' in result.notes[0]
    assert result.notes[1].startswith("2 rows were left out for having no value, counted over 2")
    assert "left out" not in str(result)
    assert "2 rows were left out" in result._repr_html_()
    assert compare_groups(["v", "w"], "dose", data=duckdb.from_df(table), effect=None) == result
    doubled = compare_groups("v", "dose", data=table.assign(n=2), counts="n", effect=None)
    assert [note[:6] for note in doubled.notes] == ["6 rows", "2 rows"]
    kept = compare_groups("v", "dose", data=table, effect=None, nan_policy="propagate")
    assert kept.notes[1].startswith('1 row has no value; nan_policy="omit"')


def test_subjects_without_a_partner_are_counted():
    values, ids = [1, 2, 3, 4, 9, 8, np.nan, 6, 5], [1, 2, 3, 4, 1, 2, 3, 5, None]
    result = compare_groups(values, list("aaaabbbbb"), subject=ids, effect=None)
    assert [note.partition(";")[0] for note in result.notes] == [
        "1 row was left out for having no subject",
        "1 row was left out for having no value.",
        "3 rows were left out for having no partner.",
    ]


def test_groups_that_share_no_subject():
    with pytest.warns(RuntimeWarning, match=r"no subject in common.*in a v b") as caught:
        result = compare_groups([1, 2, 3, 4], list("aabb"), subject=[1, 2, 3, 4])
    assert "inf" not in caught[0].message.msg
    assert result.notes == ("4 rows were left out for having no partner.",)
