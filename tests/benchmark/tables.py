"""The rows for tables in memory: kinds of label, subsets, subjects, many columns, many groups."""

import os
import tracemalloc

import numpy as np
from jobs import Row, job, outcome, same_as
from measure import timed

NAMES = np.array(["control", "low", "medium", "high"])


def long_table(rows, groups):
    rng = np.random.default_rng(1963)
    return rng.normal(size=rows), rng.permutation(rows) % groups


def _labels(codes, kind):
    """Return the labels in one library's form, and that library's own way to number them."""
    os.environ["POLARS_MAX_THREADS"] = "1"
    import pandas as pd
    import polars as pl
    import pyarrow as pa

    if kind == "integers":
        return codes, None
    if kind == "categories":
        return pd.Categorical.from_codes(codes, NAMES), None
    text = NAMES[codes]
    return {
        "objects": lambda: (pd.Series(text, dtype=object), pd.factorize),
        "Arrow strings": lambda: (pa.array(text), lambda each: each.dictionary_encode()),
        "polars strings": lambda: (pl.Series(text), lambda each: each.cast(pl.Categorical)),
        "numpy U": lambda: (text, lambda each: np.unique(each, return_inverse=True)),
        "a list": lambda: (text.tolist(), lambda each: pd.factorize(np.array(each, object))),
    }[kind]()


def against_control(values, codes, *, kind):
    import rankstats

    labels, control = _labels(codes, kind)[0], 0 if kind == "integers" else NAMES[0]
    result, seconds = timed(
        lambda: rankstats.compare_groups(values, labels, control=control, workers=1)
    )
    return {"seconds": seconds, "statistic": np.sort(result.statistic)}


def numbered_and_compared(values, codes, *, kind):
    labels, number = _labels(codes, kind)
    found = against_control(values, codes, kind="integers")
    return found | {"seconds": found["seconds"] + timed(lambda: number(labels))[1]}


def sort(values, codes):
    from scipy.stats import mannwhitneyu

    seconds = timed(lambda: np.sort(values))[1]
    if codes.max() > 3:  # the first level of `within_levels`
        return {
            "seconds": seconds,
            "statistic": mannwhitneyu(*(values[codes == c] for c in (0, 1)))[0],
        }
    controls = np.sort(values[codes == 0])
    wins = [np.searchsorted(controls, np.sort(values[codes == c])).sum() for c in (1, 2, 3)]
    return {"seconds": seconds, "statistic": np.sort(wins)}


def compared(values, codes, **options):
    import rankstats

    result, seconds = timed(lambda: rankstats.compare_groups(values, codes, workers=1, **options))
    return {"seconds": seconds, "statistic": result.statistic}


def within_levels(values, codes):
    return compared(values, codes % 2, by=codes // 2)


def scipy_on_first(values, codes, *, rest):
    from scipy.stats import mannwhitneyu

    x, y = values[codes == 0], values[codes != 0 if rest else codes == 1]
    (statistic, _), seconds = timed(lambda: mannwhitneyu(x, y))
    return {"seconds": seconds, "statistic": statistic}


def scores(subjects, groups):
    return (np.random.default_rng(1963).normal(size=(subjects, groups)),)


def by_subject(matrix):
    order = np.random.default_rng(0).permutation(matrix.size)
    subjects, groups = np.divmod(order, matrix.shape[1])
    return compared(matrix.ravel()[order], groups, subject=subjects)


def batched_wilcoxon(matrix):
    import rankstats

    x, y = (np.ascontiguousarray(matrix.T[side]) for side in np.triu_indices(matrix.shape[1], 1))
    result, seconds = timed(lambda: rankstats.wilcoxon(x, y, axis=1, conf=0.95, workers=1))
    return {"seconds": seconds, "statistic": result.statistic}


def many_columns(matrix, *, library, by_name):
    import pandas as pd
    import polars as pl

    names, groups = [f"c{i}" for i in range(matrix.shape[1])], np.arange(len(matrix)) % 2
    make = pd.DataFrame if library == "pandas" else lambda each: pl.from_pandas(pd.DataFrame(each))
    frame = pd.DataFrame(matrix, columns=names)
    if by_name:
        found = compared(names, "g", data=make(frame.assign(g=groups)), effect=None)
    else:
        found = compared(make(frame), groups, effect=None)
    return found | {"statistic": found["statistic"].ravel()}


def large_result(matrix, *, groups):
    import rankstats

    tracemalloc.start()
    result = rankstats.compare_groups(matrix, np.arange(len(matrix)) % groups, workers=1)
    kept, peak = tracemalloc.get_traced_memory()
    wins = np.subtract.outer(matrix[::groups, 0], matrix[1::groups, 0]) > 0
    return {"memory": (peak, kept), "agree": result.statistic[0, 0] == wins.sum()}


def tables(scale):
    for rows in 10**6 // scale, 10**7 // scale:
        data = (long_table, rows, 4)
        floor = job(sort, data)
        for kind in "integers", "categories":
            ours = job(against_control, data, kind=kind)
            yield Row(
                f"{rows:,} rows, four groups as {kind}", ours, "sort", floor, same_as(floor), 2.5
            )
        for kind in "objects", "Arrow strings", "polars strings", "numpy U", "a list":
            ours, both = (job(f, data, kind=kind) for f in (against_control, numbered_and_compared))
            work = f"{rows:,} rows, four groups as {kind}"
            yield Row(work, ours, "that + factorising", both, same_as(floor), 1.2)

    data = (long_table, 10**6 // scale, 10_000 // scale)
    work, floor = f"by with {5000 // scale:,} levels, {data[1]:,} rows", job(sort, data)
    yield Row(work, job(within_levels, data), "sort", floor, same_as(floor), 8)

    for subjects in 30, 1000:
        data = (scores, subjects, 100 if scale == 1 else 10)
        ours, batch = job(by_subject, data), job(batched_wilcoxon, data)
        work = f"all pairs of {data[2]} groups of {subjects:,} subjects"
        yield Row(work, ours, "batched wilcoxon", batch, same_as(batch), 3)

    for library in "pandas", "polars":
        for width in 2000 // scale, 40_000 // scale:
            data = (scores, 100, width)
            ours, whole = (
                job(many_columns, data, library=library, by_name=b) for b in (True, False)
            )
            yield Row(f"{width:,} names, {library}", ours, "the frame", whole, same_as(whole), 2)

    few, many = (
        job(compared, (long_table, 50 * count // scale, count // scale), rest=True)
        for count in (1000, 10_000)
    )
    check = same_as(job(scipy_on_first, many.data, rest=True))
    yield Row(
        f"{10_000 // scale:,} groups of 50 v the rest", many, "a tenth of them", few, check, 15
    )

    ours = job(large_result, (scores, 6000, 100 // scale), groups=600)
    work = f"peak memory for {179_700 * (100 // scale):,} rows"
    yield Row(work, ours, "the result", "memory", lambda ours: outcome(ours)["agree"], 1.3)

    data = (long_table, 30, 3)
    scipy = job(scipy_on_first, data, rest=False)
    yield Row(
        "three groups of ten", job(compared, data), "scipy mannwhitneyu", scipy, same_as(scipy), 0.6
    )
