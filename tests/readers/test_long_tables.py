"""Labels, columns and refusals. Expected results are those for plain numbered groups."""

import datetime
import enum

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from support.groups import assert_same_table, heard

from rankstats import Counts, RankstatsError, RankstatsTypeError, compare_groups, kruskal

RNG = np.random.default_rng(0)
CODES, VALUES = np.resize([2, 0, 1], 30), RNG.permutation(30) / 2
COLUMNS = {"v": VALUES, "w": RNG.integers(0, 9, 30), "g": CODES, "id": np.arange(30) // 3}
COLUMNS["wide"] = 2**60 + COLUMNS["w"]

LABELS = {
    "text": ["10", "9", "é"],
    "integers": [-3, 9, 2**60 + 1],
    "floats": [0.5, 2.0, 10.0],
    "booleans": [False, True],
    "dates": [datetime.date(2020, month, 1) for month in (2, 9, 10)],
}
COLUMN_KINDS = {
    "list": list,
    "objects": lambda items: np.array(items, object),
    "pandas": lambda items: pd.Series(items, dtype=object),
    "pandas nullable": pd.array,
    "pandas arrow": lambda items: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(items))),
    "polars": pl.Series,
    "arrow": lambda items: pa.chunked_array([items[:7], items[7:]]),
}
ORDER = ["low", "unused", "mid", "high"]
WORDS = np.array(["low", "mid", "high"])[CODES].tolist()


def assert_groups_are(column, labels, codes):
    """Check the labels, their types and order, and that each can be the control."""
    kept, result = codes >= 0, compare_groups(VALUES, column)
    found = [result.x[0], *result.y[: len(labels) - 1]]
    assert [(type(each), each) for each in found] == [(type(each), each) for each in labels]
    assert_array_equal(result.pvalue, compare_groups(VALUES[kept], codes[kept]).pvalue)
    assert result.to_frame()["x"].tolist() == list(result.x)
    assert set(compare_groups(VALUES, column, control=labels[0]).y) == {labels[0]}


@pytest.mark.parametrize("container", COLUMN_KINDS)
@pytest.mark.parametrize("kind", LABELS)
def test_labels_come_back_sorted_and_as_given(kind, container):
    labels = LABELS[kind]
    codes = np.where(np.arange(30) == 4, -1, CODES % len(labels))
    column = COLUMN_KINDS[container]([[*labels, None][code] for code in codes])
    assert_groups_are(column, labels, codes)


@pytest.mark.parametrize(
    ("make", "labels"),
    [
        (np.array, ["a", "b", "c"]),
        (np.array, [0, 7, 300]),
        (np.array, [np.datetime64(f"2020-01-0{day}", "ns") for day in (1, 2, 3)]),
        (pd.Series, list(pd.date_range("2020", periods=3, tz="UTC"))),
        (pd.Series, list(pd.period_range("2020", periods=3, freq="M"))),
        (pd.Index, [("a", 1), ("a", 2), ("b", 1)]),
        (list, [("a", 1), ("a", 2), ("b", 1)]),
        (list, [1, 2, "3"]),
        (list, list(enum.Enum("Arm", "A B C"))),
        (iter, ["a", "b", "c"]),
        (lambda items: pl.Series(items, dtype=pl.Categorical), ["a", "b", "c"]),
    ],
)
def test_other_labels(make, labels):
    column = [labels[code] for code in CODES]
    if make is iter:
        assert compare_groups(VALUES, iter(column)) == compare_groups(VALUES, column)
    else:
        assert_groups_are(make(column), labels, CODES)


@pytest.mark.parametrize(
    "column",
    [
        pd.Categorical(WORDS, ORDER),
        pd.Series(pd.Categorical(WORDS, ORDER, ordered=True)),
        pl.Series(WORDS, dtype=pl.Enum(ORDER)),
        pa.array(pd.Categorical(WORDS, ORDER, ordered=True)),
    ],
    ids=lambda column: type(column).__module__,
)
def test_categories_keep_their_order_and_unused_ones_are_left_out(column):
    assert_groups_are(column, ["low", "mid", "high"], CODES)


@pytest.mark.parametrize("make", [list, np.array, pd.Series, pl.Series, pa.array])
def test_nan_is_no_label(make):
    labels = [0.5, 1.5, np.nan]
    column = make([labels[code] for code in CODES])
    assert_groups_are(column, labels[:2], np.where(CODES == 2, -1, CODES))


@pytest.mark.parametrize(
    "make", [dict, pd.DataFrame, pl.DataFrame, pa.table, pa.RecordBatch.from_pydict]
)
@pytest.mark.parametrize("role", [None, "counts", "subject"])
def test_columns_by_name(make, role):
    table, names = make(COLUMNS), ("v", "wide", "w")
    named, plain = ({role: each} if role else {} for each in ("id", COLUMNS["id"]))
    several, _ = heard(compare_groups, list(names), "g", data=table, **named)
    assert several.labels == names
    for place, name in enumerate(names):
        one = heard(compare_groups, name, "g", data=table, **named)
        assert_same_table(one, heard(compare_groups, COLUMNS[name], CODES, **plain))
        assert_array_equal(several.estimate[:, place], one[0].estimate)
        assert_array_equal(several.statistic[:, place], one[0].statistic)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_of_values_names_the_features(make):
    result = compare_groups(make({name: COLUMNS[name] for name in ("v", "wide")}), CODES)
    assert result == compare_groups(["v", "wide"], "g", data=COLUMNS)


def test_a_mapping_may_hold_lists():
    lists = {name: column.tolist() for name, column in COLUMNS.items()}
    assert compare_groups(["v", "w"], "g", data=lists) == compare_groups(
        ["v", "w"], "g", data=COLUMNS
    )


def test_lookalike_labels_warn_and_tidying_them_helps():
    groups = pd.Series(np.array(["Control", "control ", "drug"])[CODES])
    for call in compare_groups, kruskal:
        with pytest.warns(RuntimeWarning, match="'Control' and 'control '") as caught:
            result = call(VALUES, groups=groups)
        assert [(w.message.errno, w.filename) for w in caught] == [(15, __file__)]
        assert np.all(result.errno == 15)
    assert compare_groups(VALUES, groups.str.strip().str.lower()).x == ("control",)


@pytest.mark.parametrize("role", ["values", "groups", "counts", "subject"])
def test_a_series_in_another_order_warns(role):
    frame = pd.DataFrame(COLUMNS)
    given = {"values": frame["v"], "groups": frame["g"]}
    given |= {} if role in given else {role: frame["id"]}
    assert 15 not in heard(compare_groups, **given)[1]
    assert 15 in heard(compare_groups, **given | {role: given[role][::-1]})[1]


def test_a_mapping_of_series_in_another_order_warns():
    frame = pd.DataFrame(COLUMNS)
    table = dict(frame) | {"w": frame["w"][::-1]}
    assert heard(compare_groups, ["v", "id"], "g", data=table)[1] == set()
    assert heard(compare_groups, ["v", "w"], "g", data=table)[1] == {15}


def test_names_may_come_in_an_array():
    for names in np.array(["v", "w"]), pd.Index(["v", "w"]), pl.Series(["v", "w"]):
        assert compare_groups(names, "g", data=COLUMNS).labels == ("v", "w")
    with pytest.raises(RankstatsError, match="no column 'x'"):
        compare_groups(pd.Index(["v", "x"]), "g", data=COLUMNS)


PLAIN = {"values": VALUES, "groups": CODES}
NAMED = {"values": "v", "groups": "g", "data": COLUMNS}
PAIRED = NAMED | {"subject": "id"}
MANY = {"values": np.arange(4002) % 7, "groups": np.arange(4002) // 2, "effect": None}
MISTAKES = [  # the arguments, the code, the words, and the change that the words advise
    (NAMED | {"values": "V"}, 10, "no column 'V' for values; there are 'v', 'w'", {"values": "v"}),
    (NAMED | {"groups": "arm"}, 10, "no column 'arm' for groups", {"groups": "g"}),
    (NAMED | {"counts": "n"}, 10, "no column 'n' for counts", {"counts": "id"}),
    (NAMED | {"values": []}, 10, "one or more columns", {"values": ["v"]}),
    (NAMED | {"groups": CODES}, 10, "groups must be a column name", {"groups": "g"}),
    (NAMED | {"values": VALUES}, 10, "values must be a column name", {"values": "v"}),
    (NAMED | {"data": None}, 10, "needs data=", {"data": COLUMNS}),
    (NAMED | {"data": da.from_array(VALUES)}, 10, "pass a data frame", NAMED),
    (NAMED | {"data": None, "values": ["v", "w"]}, 10, "needs data=", {"data": COLUMNS}),
    (NAMED | {"data": VALUES}, 10, "pass a data frame", {"data": pd.DataFrame(COLUMNS)}),
    (PLAIN | {"counts": "id"}, 10, "needs data=", NAMED),
    (PLAIN | {"subject": "id"}, 10, "needs data=", NAMED),
    (PLAIN | {"control": "0"}, 10, "no group '0'.*there are 0, 1, 2", {"control": 0}),
    (PLAIN | {"control": [0, 1]}, 10, "no group", {"control": 0}),
    (PLAIN | {"control": pd.NA}, 10, "no group", {"control": 0}),
    (PLAIN | {"values": VALUES[1:]}, 10, r"30 labels.*\(29,\)", PLAIN),
    (PLAIN | {"counts": [1, 2]}, 10, "counts must have a row for each", {"counts": CODES + 1}),
    (PLAIN | {"counts": CODES - 1}, 10, "counts", {"counts": CODES + 1}),
    (
        PLAIN | {"subject": [1, 2]},
        10,
        "subject must have a row for each",
        {"subject": COLUMNS["id"]},
    ),
    (PLAIN | {"values": VALUES[None]}, 10, "transpose it", {"values": VALUES[None].T}),
    (PLAIN | {"values": Counts(VALUES, CODES)}, 10, "go in counts=", PLAIN | {"counts": CODES}),
    (PLAIN | {"groups": CODES[:, None]}, 10, "one column", PLAIN),
    (PLAIN | {"groups": CODES[:, None].tolist()}, 10, "one label in each row", PLAIN),
    (PLAIN | {"groups": pa.array(CODES[:, None].tolist())}, 10, "one label in each row", PLAIN),
    (PLAIN | {"groups": dict(enumerate(CODES))}, 10, "is a dict; pass a list", PLAIN),
    (PLAIN | {"groups": set(range(30))}, 10, "is a set; pass a list", PLAIN),
    (PLAIN | {"groups": ["a"] * 30}, 1, "two groups, but has only 'a'", PLAIN),
    (PLAIN | {"groups": [None] * 30}, 1, "no label", PLAIN),
    ({"values": [], "groups": []}, 1, "no label", PLAIN),
    ({"values": CODES, "groups": VALUES}, 10, "the values come first", PLAIN),
    ({"values": CODES, "groups": VALUES}, 10, "or categories", {"groups": pd.Categorical(VALUES)}),
    ({"values": CODES, "groups": 2 * VALUES}, 10, "make them text", {"groups": VALUES.astype(str)}),
    (MANY, 12, "2,001; pass control=", {"control": 0}),
    (MANY, 12, "or rest=True", {"rest": True}),
    (PAIRED | {"subject": "w"}, 10, "stands twice in group 0", PAIRED),
    (PLAIN | {"control": 0, "rest": True}, 2, "control= does not go with rest", {"rest": False}),
    (PLAIN | {"test": "dunn", "rest": True}, 2, "does not go with", {"rest": False}),
    (PLAIN | {"test": "dunn", "method": "exact"}, 2, "does not go with", {"method": "auto"}),
    (PLAIN | {"effect": None, "interval": "robust"}, 2, "does not go with", {"effect": "shift"}),
    (PAIRED | {"rest": True}, 2, "subject= does not go with rest", {"subject": None}),
    (PAIRED | {"counts": "w"}, 2, "subject= does not go with counts", {"counts": None}),
    (PAIRED | {"effect": "ratio"}, 2, "subject= does not go with effect", {"subject": None}),
    (PAIRED | {"test": "dunn"}, 2, "subject= does not go with test", {"subject": None}),
    (PAIRED | {"interval": "robust"}, 2, "subject= does not go with interval", {"subject": None}),
    (PLAIN | {"adjust": "fdr"}, 2, "adjust must be", {"adjust": "bh"}),
    (PLAIN | {"conf": 95}, 2, "did you mean 0.95", {"conf": 0.95}),
]


@pytest.mark.parametrize(
    ("given", "code", "words", "change"), MISTAKES, ids=[m[2] for m in MISTAKES]
)
def test_a_mistake_is_named_and_its_advice_works(given, code, words, change):
    with pytest.raises(RankstatsError, match=words) as caught:
        compare_groups(**given)
    assert caught.value.errno == code
    result, _ = heard(compare_groups, **given | change)
    assert np.isfinite(result.pvalue).all()


def test_ordered_values_have_no_shift_and_the_advice_is_an_option():
    grades = pd.Categorical.from_codes(COLUMNS["w"] % 4, ORDER, ordered=True)
    with pytest.raises(RankstatsTypeError, match='effect="superiority"'):
        compare_groups(grades, CODES)
    result = compare_groups(grades, CODES, effect="superiority")
    assert result.interval == compare_groups(grades.codes, CODES, effect="superiority").interval
    assert np.isnan(result.median_x).all()


def test_among_many_columns_the_closest_is_listed():
    table = {f"gene{i}": VALUES for i in range(500)} | {"cluster": CODES}
    with pytest.raises(RankstatsError, match=r"there are 'cluster', .* and 471 more"):
        compare_groups("gene1", "clustre", data=table)
