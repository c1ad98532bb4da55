"""Compare tables of groups with each other, and with a loop over the two-sample functions."""

import itertools
import warnings

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import rankstats
from rankstats import compare_groups

# Sums of floats, which depend on the order of their terms. All else must agree to the last bit.
_SUMMED = {"statistic", "zstatistic", "pvalue", "log_pvalue", "adjusted_pvalue", "epsilon_squared"}


def heard(function, *arguments, **options):
    """Return a call's result, and the codes of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        result = function(*arguments, **options)
    return result, {w.message.errno for w in caught if issubclass(w.category, RuntimeWarning)}


def _fields(result):
    fields = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    if fields.get("interval") is not None:
        fields |= vars(fields.pop("interval"))
    return fields


def _assert_field(name, got, wanted, effect):
    if name in _SUMMED or (effect == "superiority" and name in ("low", "high")):
        atol = 0 if name in ("pvalue", "adjusted_pvalue") else 1e-12
        assert_allclose(got, wanted, rtol=1e-10, atol=atol, err_msg=name)
    else:
        assert_array_equal(got, wanted, err_msg=name)


def assert_same_table(given, plain, skipped=()):
    """Check two outcomes of `heard`, whatever their features are called."""
    assert given[1] == plain[1]
    got, wanted = _fields(given[0]), _fields(plain[0])
    for name in wanted.keys() - {"labels", "name", *skipped}:
        assert np.shape(got[name]) == np.shape(wanted[name]), name
        _assert_field(name, got[name], wanted[name], wanted.get("effect"))


def assert_same_rows(result, rows, wanted):
    """Check that some comparisons of a table are another table, but for the adjustment."""
    got = _fields(result)
    for name, value in _fields(wanted).items():
        if isinstance(value, np.ndarray) and name not in ("adjusted_pvalue", "mean_ranks"):
            _assert_field(name, got[name][rows], value, result.effect)
    for name in "xy":
        assert got[name] is None or tuple(np.array(got[name])[rows]) == getattr(wanted, name)


def _two_samples(x, y, paired, options):
    """Return the fields of one row. The defaults are those that `compare_groups` documents."""
    shared = {"alternative": "two-sided", "nan_policy": "omit"}
    shared = {name: options.get(name, default) for name, default in shared.items()}
    method, conf = options.get("method", "auto"), options.get("conf", 0.95)
    kind, effect = (
        {"interval": options.get("interval", "classical")},
        options.get("effect", "shift"),
    )
    if paired:
        test = rankstats.wilcoxon(x, y, method=method, **shared)
        row = {"n_x": test.n, "n_y": test.n, "rank_biserial": test.rank_biserial}
    else:
        if options.get("test") == "brunnermunzel":
            test = rankstats.brunnermunzel(x, y, **shared)
        else:
            test = rankstats.mannwhitneyu(x, y, method=method, **shared)
        row = {name: getattr(test, name) for name in ("n_x", "n_y", "prob_superiority")}
    if options.get("test") != "dunn":
        row |= {k: getattr(test, k) for k in ("statistic", "zstatistic", "pvalue", "log_pvalue")}
    if effect is None:
        return row
    if paired:
        size = rankstats.wilcoxon(x, y, conf=conf, **kind, **shared).hodges_lehmann
    elif effect == "superiority":
        size = rankstats.prob_superiority(x, y, conf, **shared)
    else:
        name = "hodges_lehmann_ratio" if effect == "ratio" else "hodges_lehmann_2samp"
        size = getattr(rankstats, name)(x, y, conf, **kind, **shared)
    if not np.isnan(size.estimate):
        kept = ~np.isnan(x + y) if paired else slice(None)
        row |= {"median_x": np.nanmedian(x[kept]), "median_y": np.nanmedian(y[kept])}
    return row | {"estimate": size.estimate} | vars(size.interval)


def assert_rows_are_two_sample_calls(values, groups, subject=None, **options):
    """Check every row of a table of floats, cutting the samples out with plain masks."""
    result, codes = heard(compare_groups, values, groups, subject=subject, **options)
    names, control, fields = np.unique(groups).tolist(), options.get("control"), _fields(result)
    pairs = list(itertools.combinations(names, 2))
    if options.get("rest") or control is not None:
        pairs = [(name, control) for name in names if name != control]
    assert list(zip(result.x, result.y or [None] * len(pairs), strict=True)) == pairs
    assert result.pvalue.shape == (len(pairs), *values.shape[1:])

    expected_codes = set()
    for row, *feature in np.ndindex(result.pvalue.shape):
        (a, b), column = pairs[row], values[(slice(None), *feature)]
        rows = (
            np.flatnonzero(groups == a),
            np.flatnonzero(groups != a if b is None else groups == b),
        )
        if subject is not None:
            first, second = ({subject[i]: i for i in each} for each in rows)
            rows = [[side[who] for who in first if who in second] for side in (first, second)]
        # A gap in place of an empty sample gives the NaN that a table has there, and no error.
        x, y = (np.ma.masked_all(2) if len(each) == 0 else column[each] for each in rows)
        wanted, own = heard(_two_samples, x, y, subject is not None, options)
        expected_codes |= own
        for name, value in wanted.items():
            _assert_field(name, fields[name][(row, *feature)], value, result.effect)
    if options.get("test") != "dunn":
        assert codes == expected_codes
    return result
