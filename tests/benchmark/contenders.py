"""What is timed. Each takes the samples and returns a dict of its `seconds` and its answers.

Imports are local, so that a process loads only the library that it measures.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from measure import NotInstalledError, peak_memory, timed

# Slow references answer for this many leading slices of a batch.
SLICES_CHECKED = 100


def answers(result):
    """The numbers to be checked in a result of rankstats."""
    if hasattr(result, "estimate") and hasattr(result, "pvalue"):
        return {"estimate": result.estimate}
    if hasattr(result, "estimate"):
        return {
            "estimate": result.estimate,
            "low": result.interval.low,
            "high": result.interval.high,
            "k": result.statistics.lower,
            "confidence": result.achieved_confidence,
        }
    return {"statistic": result.statistic, "pvalue": result.pvalue, "v": getattr(result, "v", None)}


def ours(*samples, function, kernels="native", first_call=False, **options):
    os.environ["RANKSTATS_KERNELS"] = kernels
    import rankstats

    call = getattr(rankstats, function)
    before = peak_memory()
    result, seconds = timed(lambda: call(*samples, **options), first_call=first_call)
    memory = (peak_memory() - before, sum(getattr(sample, "nbytes", 0) for sample in samples))
    return {"seconds": seconds, "memory": memory, **answers(result)}


def ours_on_counts(x, y, x_counts, y_counts, *, function):
    import rankstats

    call, counts = getattr(rankstats, function), rankstats.Counts
    result, seconds = timed(lambda: call(counts(x, x_counts), counts(y, y_counts), workers=1))
    return {"seconds": seconds, **answers(result)}


def sort(*samples):
    _, seconds = timed(lambda: [np.sort(sample) for sample in samples])
    return {"seconds": seconds}


def bincount(*samples):
    _, seconds = timed(lambda: [np.bincount(sample) for sample in samples])
    return {"seconds": seconds}


def numpy_one_liner(x, y):
    if x.ndim > 1:
        x, y = x[:SLICES_CHECKED], y[:SLICES_CHECKED]
    estimate, seconds = timed(lambda: np.median(x[..., None] - y[..., None, :], axis=(-2, -1)))
    return {"seconds": seconds, "estimate": estimate}


def pragmastat(*samples):
    from pragmastat import center, shift

    estimate, seconds = timed(lambda: (center if len(samples) == 1 else shift)(*samples))
    return {"seconds": seconds, "estimate": estimate}


def scipy(*samples, function, first_call=False, **options):
    from scipy import stats

    if samples[0].ndim > 1:
        samples = [sample[:, :SLICES_CHECKED] for sample in samples]
    call = getattr(stats, function)
    (statistic, pvalue), seconds = timed(lambda: call(*samples, **options), first_call=first_call)
    return {"seconds": seconds, "statistic": statistic, "pvalue": pvalue}


def drop_in(*samples, function):
    from rankstats.scipy import stats

    os.environ["OMP_NUM_THREADS"] = "1"
    (statistic, pvalue), seconds = timed(lambda: getattr(stats, function)(*samples))
    return {"seconds": seconds, "statistic": statistic, "pvalue": pvalue}


def roc_auc_score(x, y):
    from sklearn.metrics import roc_auc_score

    labels, scores = np.repeat([1, 0], [len(x), len(y)]), np.append(x, y)
    estimate, seconds = timed(lambda: roc_auc_score(labels, scores))
    return {"seconds": seconds, "estimate": estimate}


def numba_mwu(x, y):
    from numba_mwu import mannwhitneyu_columns

    mannwhitneyu_columns(x[:, :2].copy(), y[:, :2].copy())  # Compiling is not timed.
    (statistic, pvalue), seconds = timed(lambda: mannwhitneyu_columns(x, y))
    return {"seconds": seconds, "statistic": statistic, "pvalue": pvalue}


def _u_of_x(u, x, y):
    """Peers differ in which sample's U they give. The medians are far enough apart to tell."""
    choose = min if np.median(x) < np.median(y) else max
    return choose(u, len(x) * len(y) - u)


def polars_ds(x, y):
    os.environ["POLARS_MAX_THREADS"] = "1"
    import polars
    import polars_ds

    table = polars.DataFrame({"x": x, "y": y})
    found, seconds = timed(lambda: table.select(polars_ds.mann_whitney_u("x", "y")).item())
    return {"seconds": seconds, "statistic": _u_of_x(found["statistic"], x, y)}


def clickhouse(x, y):
    import pandas as pd
    from chdb import session

    rows = pd.DataFrame({"v": np.append(x, y), "g": np.repeat([0, 1], [len(x), len(y)])})  # noqa: F841
    engine = session.Session()
    engine.query("CREATE TABLE t ENGINE = Memory AS SELECT * FROM Python(rows)")
    query = "SELECT mannWhitneyUTest(v, g).1 FROM t SETTINGS max_threads = 1"
    found, seconds = timed(lambda: engine.query(query, "CSV"))
    return {"seconds": seconds, "statistic": _u_of_x(float(str(found)), x, y)}


def r(x, y, *, peer):
    if shutil.which("Rscript") is None:
        raise NotInstalledError("R is not installed")
    with tempfile.TemporaryDirectory() as folder:
        x.tofile(Path(folder, "x"))
        y.tofile(Path(folder, "y"))
        command = ["Rscript", Path(__file__).with_name("peers.R"), peer, folder]
        output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    if not output:
        raise NotInstalledError(f"{peer} is not installed")
    return {name: float(value) for name, value in map(str.split, output.splitlines())}
