"""Each refusal of text is followed to the letter, and must lead to the numbers that were meant."""

import importlib
import re

import dask
import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support.groups import heard
from support.sources import spark_session

from rankstats import RankstatsError, compare_groups, hodges_lehmann_2samp

NAN = np.nan
# The cells, the numbers that they mean, the one to be quoted, how many are at fault, and why.
CASES = {
    "decimal commas": ("5|2,5|-0,25|10,75|7", [5, 2.5, -0.25, 10.75, 7], "2,5", 3, "decimal comma"),
    "thousands": ("900|1,200.5|12,345,678", [900, 1200.5, 12345678], "1,200.5", 2, "thousands"),
    "lakhs": ("900|1,20,000|5,000", [900, 120000, 5000], "1,20,000", 2, "thousands"),
    "European": ("1.234|2.500,5|7,25", [1234, 2500.5, 7.25], "2.500,5", 2, "comma with thousands"),
    "French": ("12|1\u202f234,5| 7,5 ", [12, 1234.5, 7.5], "1\u202f234,5", 2, "comma with thous"),
    "Swiss": ("12|1'234.5|3", [12, 1234.5, 3], "1'234.5", 1, "thousands"),
    "unit": ("5 mg/m3|2.5mg/m3|7", [5, 2.5, 7], "5 mg/m3", 2, "a unit"),
    "currency": ("$5|-$2.50|$1,000.25", [5, -2.5, 1000.25], "$5", 3, "a unit"),
    "percent": ("5,5 %|20%|n/a", [5.5, 20, NAN], "5,5 %", 3, "a unit"),
    "minus": ("3|−2.5|1e2", [3, -2.5, 100], "−2.5", 1, "minus"),
    "missing": ("3|n/a|-|4.5|Missing| ", [3, NAN, NAN, 4.5, NAN, NAN], "n/a", 4, '"missing"'),
    "limit": ("2.5|<1.5|4|< 1.5|1.5", [2.5, 0.75, 4, 0.75, 1.5], "<1.5", 2, "detection limit"),
    "two limits": ("<1|<2|1.5|2|3|?", [1.75, 1.75, 1.75, 2, 3, NAN], "<1", 3, "tie at the bottom"),
    "both ends": ("<0,5|>10|3,5|10", [0.25, 15, 3.5, 10], "<0,5", 3, "shift or a ratio may not"),
    "not detected": ("4|ND|2|<LOD", [4, 1, 2, 1], "ND", 2, "means not measured"),
}


def _ibis(columns):
    return pytest.importorskip("ibis").memtable(pa.table(columns))


# How to make the table, and whether the advice gives a new table or a new column.
TABLES = {
    "lists": (dict, False),
    "numpy": (lambda columns: {k: np.array(v, object) for k, v in columns.items()}, False),
    "pandas": (pd.DataFrame, False),
    "pandas strings": (lambda columns: pd.DataFrame(columns).convert_dtypes(), False),
    "pandas categories": (lambda columns: pd.DataFrame(columns).astype({"v": "category"}), False),
    "polars": (pl.DataFrame, False),
    "arrow": (pa.table, False),
    "polars lazy": (pl.LazyFrame, True),
    "duckdb": (lambda columns: duckdb.connect().from_arrow(pa.table(columns)), True),
    "dask": (lambda columns: dd.from_pandas(pd.DataFrame(columns), 2), True),
    "ibis": (_ibis, True),
    "spark": (lambda columns: spark_session().createDataFrame(pa.table(columns)), True),
}


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


def refusal(*arguments, function=compare_groups, **options):
    with pytest.raises(RankstatsError) as caught:
        function(*arguments, **options)
    assert caught.value.errno == 10
    return caught.value.msg


def run(code, **names):
    modules = {"numpy": np, "pd": pd, "pandas": pd, "polars": pl, "pyarrow": pa}
    if "pyspark" in code:
        importlib.import_module("pyspark.sql.functions")
        modules["pyspark"] = importlib.import_module("pyspark")
    return eval(code, modules | names)


def mended(table, code, data, columns, name="v"):
    found = run(code, data=data)
    return found if TABLES[table][1] else columns | {name: found}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("table", TABLES)
def test_the_fix_keeps_every_value(table, case):
    text, meant, culprit, count, cause = CASES[case]
    cells = [*text.split("|"), None]
    columns = {"v": cells * 2, "g": [*range(len(cells))] * 2}
    data = TABLES[table][0](columns)
    message = refusal("v", "g", data=data)
    quoted = re.match(r"column 'v' of data holds text such as (.*?), in (\d+) cells", message)
    faulty = [cell for cell in cells if cell and not re.fullmatch(r"[\d.e]+", cell)]
    assert eval(quoted[1]) in ([culprit] if table in ("lists", "pandas") else faulty)
    assert int(quoted[2]) == 2 * count
    assert cause in message

    fixed = mended(table, message.rpartition("convert the numbers with ")[2], data, columns)
    result, _ = heard(compare_groups, "v", "g", data=fixed, rest=True)
    np.testing.assert_array_equal(result.median_x, [*meant, NAN])


@pytest.mark.parametrize("table", TABLES)
def test_levels_are_listed_and_can_be_put_in_order(table):
    columns = {"v": ["none", "mild", "mild", "severe", None, "mild"], "g": [0, 0, 1, 1, 1, 1]}
    data = TABLES[table][0](columns)
    message = refusal("v", "g", data=data)
    assert {*re.search(r"every one \((.*?)\)", message)[1].split(", ")} == {
        "'none'",
        "'mild'",
        "'severe'",
    }
    code = message.rpartition("in order with ")[2]
    code = code.replace("lowest, ..., highest", "'none', 'mild', 'severe'")
    result = compare_groups("v", "g", data=mended(table, code, data, columns), effect=None)
    assert (result.statistic, result.n_x, result.n_y) == (1, 2, 3)


@pytest.mark.parametrize("table", TABLES)
def test_lookalike_labels_can_be_tidied(table):
    columns = {"g": [1.0, 2.0, 3.0, 4.0, 5.0], "v": ["Low", "low ", "top", "top", None]}
    data = TABLES[table][0](columns)
    with pytest.warns(RuntimeWarning, match="'Low' and 'low ' differ only in case") as caught:
        compare_groups("g", "v", data=data, effect=None)
    code = caught.pop(RuntimeWarning).message.msg.rpartition("tidy the labels with ")[2]
    result = compare_groups("g", "v", data=mended(table, code, data, columns), effect=None)
    assert (result.x, result.y, result.n_x, result.n_y) == (("low",), ("top",), 2, 2)


@pytest.mark.parametrize("make", [list, pd.Series])
def test_cells_that_are_numbers_already_stay_as_they_are(make):
    values = make([1.5, "1.234,5", 3, None, "2,5"])
    code = refusal(values, [1], function=hodges_lehmann_2samp).rpartition("numbers with ")[2]
    np.testing.assert_array_equal(
        np.array(run(code, values=values), float), [1.5, 1234.5, 3, NAN, 2.5]
    )


def test_an_ambiguous_comma_gets_both_readings():
    values = pd.Series(["1,234", "12", "5,500"])
    message = refusal(values, [1], function=hodges_lehmann_2samp)
    readings = re.findall(
        r"if '1,234' means ([\d.]+), convert the numbers with (.*?)(?:; or|$)", message
    )
    found = {float(meaning): run(code, values=values).tolist() for meaning, code in readings}
    assert found == {1.234: [1.234, 12, 5.5], 1234: [1234, 12, 5500]}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["5 mg", "2 g"], "'mg', 'g'.*in one unit"),
        (["500", "2k"], "in one unit"),
        (["0.5", "20%"], "in one unit"),
        (["5x10^3", "7x10^3"], "levels of a scale"),
        (["3", "1h30"], "correct '1h30' by hand"),
        (["1:40", "1:80"], "titres"),
        (
            ["3", "4,5", "see note", "1..2"],
            "such as 'see note'.*correct 'see note', '1..2' by hand",
        ),
        (["3", "12-15"], "correct '12-15' by hand"),
        (["2024-01-05", "2024-02-01"], "dates or times"),
        (["0:45", "1:30"], "dates or times"),
    ],
)
def test_no_code_is_offered_where_it_would_have_to_guess(cells, words):
    message = refusal(pd.Series(cells), [1], function=hodges_lehmann_2samp)
    assert re.search(words, message)
    assert "to_numeric" not in message


def test_a_lazy_column_passed_alone_gets_its_own_librarys_advice():
    for values in dd.from_pandas(pd.Series(["1,5", "2,5"]), 2), _ibis({"v": ["1,5", "2,5"]})["v"]:
        code = refusal(values, [1], function=hodges_lehmann_2samp).rpartition("numbers with ")[2]
        assert heard(hodges_lehmann_2samp, run(code, values=values), [1])[0].estimate == 1


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Mass ,kind\n1,a\n2,b", None, "'Mass ' differs from it only in case or spaces"),
        ("mass;kind\n1;a\n2;b", {"sep": ";"}, "wrong separator.*sep=';'"),
        ("mass\tkind\n1\ta\n2\tb", {"sep": "\t"}, r"wrong separator.*sep='\\t'"),
        ("sep=;\nmass;kind\n1;a\n2;b", {"sep": ";", "skiprows": 1}, "begin with the line"),
        ("Weights,\nmass,kind\n1,a\n2,b", {"skiprows": 1}, "wrong header row"),
        ("Weights\nmass,kind\n1,a\n2,b", {"skiprows": 1}, "wrong header row"),
        ("1,a\n2,b", {"names": ["mass", "kind"]}, "wrong header row"),
    ],
)
def test_a_missing_column_says_how_the_file_was_misread(text, options, words, tmp_path):
    (path := tmp_path / "table.csv").write_text(text)
    assert re.search(words, refusal("mass", "kind", data=pd.read_csv(path)))
    table = pd.read_csv(path, **options or {})
    result, _ = heard(compare_groups, "mass" if options else "Mass ", "kind", data=table)
    assert result.estimate == -1


def test_a_column_that_is_just_absent_blames_no_file():
    table = pd.DataFrame({"Unnamed: 0": [1], "body mass": [1], "kind": ["a"]})
    assert refusal("mass", "kind", data=table).endswith("'body mass', 'kind'")


@pytest.mark.parametrize(
    ("values", "meant"),
    [
        (np.array([b"1,5", b"2", b"n/a"]), [1.5, 2, NAN]),
        (np.array([["1,5", "2"], ["3", "n/a"]]), [[1.5, 2], [3, NAN]]),
        (np.array([[b"1,5", b"2"], [b"3", b"4"]]), [[1.5, 2], [3, 4]]),
        ([["1,5", 2], [3.5, "n/a"]], [[1.5, 2], [3.5, NAN]]),
    ],
)
def test_the_fix_runs_on_bytes_and_on_matrices(values, meant):
    code = refusal(values, [1], function=hodges_lehmann_2samp).rpartition("numbers with ")[2]
    np.testing.assert_array_equal(run(code, values=values), meant)


def test_a_word_that_may_mean_zero_is_not_made_missing_in_silence():
    message = refusal(["3", "none", "5"], [1], function=hodges_lehmann_2samp)
    assert "If 'none' means zero" in message
