"""Store what a release returns and prints: `python tests/api/make_pickles.py`.

Run it once for each release, under numpy 1.24, since numpy 2 reads the pickles of numpy 1 but not
the other way round. Keep the files of earlier releases: they must go on loading.
"""

import json
import pickle
import warnings
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

import rankstats as rs
from rankstats.nag import nonpar, univar

FOLDER = Path(__file__).with_name("pickles")

X = [1.5, 2.25, 0.75, 4.0, 3.5, 6.0, 2.25, 5.5]
Y = [0.5, 1.75, -0.25, 2.25, 1.0, 0.125, 3.0, 2.0]


def results():
    """Each function's result for one comparison, a batch and a frame, by name."""
    made = {}
    frames = pd.DataFrame({"a": X, "b": Y}), pd.DataFrame({"a": Y, "b": X})
    for kind, x, y in [
        ("single", X, Y),
        ("batch", np.transpose([X, Y]), np.transpose([Y, X])),
        ("frame", *frames),
    ]:
        made |= {
            f"hodges_lehmann-{kind}": rs.hodges_lehmann(x),
            f"hodges_lehmann_2samp-{kind}": rs.hodges_lehmann_2samp(x, y, alternative="less"),
            f"mannwhitneyu-{kind}": rs.mannwhitneyu(x, y, conf=0.9),
            f"mannwhitneyu-bare-{kind}": rs.mannwhitneyu(x, y, False, "greater", 0, "exact"),
            f"wilcoxon-{kind}": rs.wilcoxon(x, y, method="exact", conf=0.9),
            f"wilcoxon-bare-{kind}": rs.wilcoxon(x, None, "pratt", True, "less", "approx"),
            f"mood-{kind}": rs.mood(x, y),
            f"david-{kind}": rs.david(x, y),
            f"ratio-{kind}": rs.hodges_lehmann_ratio(np.exp2(x), np.exp2(y), interval="robust"),
            f"superiority-{kind}": rs.prob_superiority(x, y),
            f"margin-{kind}": rs.mannwhitneyu(x, y, conf=0.8, mu=0.5, interval="tie-corrected"),
            f"brunnermunzel-{kind}": rs.brunnermunzel(x, y),
            f"kruskal-{kind}": rs.kruskal(x, y, x),
            f"groups-{kind}": rs.compare_groups(x, list("abababab"), conf=0.8),
            f"strata-{kind}": rs.compare_groups(
                x, list("abababab"), strata=[0] * 4 + [1] * 4, conf=0.5
            ),
            f"levels-{kind}": rs.compare_groups(
                x, list("abababab"), by=[0] * 4 + [1] * 4, conf=0.5
            ),
            f"friedman-{kind}": rs.friedman(x, y, np.negative(x)),
            f"jonckheere-{kind}": rs.jonckheere(y, x, method="exact"),
        }
    made["auc"] = rs.compare_auc([1, 0, 1, 0, 1, 1, 0, 0], {"a": X, "b": Y})
    made["power"] = rs.sample_size(X, Y)
    return made


def counts():
    def ordered(categories):
        return pd.Categorical(categories[::-1], categories, ordered=True)

    samples = {
        "floats": [2.5, np.nan, 1.0],
        "integers": [3, 1, 2],
        "long": [2**62, 2**62 + 1, 0],
        "huge": [10**30, 10**30 + 1, 0.5],
        "decimals": [Decimal("0.10000000000000000001"), Decimal("0.1"), Decimal(7)],
        "words": ordered(["low", "mid", "high"]),
        "scores": ordered([10, 20, 50]),
    }
    return {f"Counts-{name}": rs.Counts(values, [4, 2, 3]) for name, values in samples.items()}


def _raised(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            function(*arguments, **options)
        except (rs.RankstatsError, rs.RankstatsWarning) as raised:
            return raised.with_traceback(None)  # which Dask would have pickled too
    raise AssertionError("nothing was raised")


def others():
    shift = rs.hodges_lehmann(X)
    return {
        "Interval": shift.interval,
        "CriticalValues": shift.statistics,
        "RankstatsError": rs.RankstatsError("text", 1),
        "RankstatsValueError": _raised(rs.hodges_lehmann, X, 95),
        "RankstatsTypeError": _raised(rs.hodges_lehmann, ["a", "b"]),
        "RankstatsMemoryError": rs.RankstatsMemoryError("text", -999),
        "bad axis": _raised(rs.hodges_lehmann, X, axis=1),
        "RankstatsWarning": rs.RankstatsWarning("text"),
        "AlgorithmicWarning": _raised(rs.hodges_lehmann, X, 0.9999),
        "robust_1var_ci": univar.robust_1var_ci("E", X, 0.9),
        "robust_2var_ci": univar.robust_2var_ci("E", X, Y, 0.9),
        "test_mwu": nonpar.test_mwu(X, Y, "T"),
        "test_mooddavid": nonpar.test_mooddavid(X + Y, len(X), 0),
    }


def everything():
    return results() | counts() | others()


def printed(result):
    """What a doctest may hold: the summary, the fields by name, and the frame's columns."""
    shown = {"str": str(result), "columns": sorted(result.to_frame())}
    return shown if np.ndim(result.errno) else shown | {"repr": repr(result)}


if __name__ == "__main__":
    if not np.__version__.startswith("1."):
        raise SystemExit(f"Use numpy 1.24, not {np.__version__}.")
    (FOLDER / f"{rs.__version__}.pickle").write_bytes(pickle.dumps(everything(), protocol=4))
    texts = {name: printed(result) for name, result in results().items()}
    (FOLDER / f"{rs.__version__}.json").write_text(json.dumps(texts, indent=1) + "\n")
