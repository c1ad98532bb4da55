"""Record what a release returns, prints and warns of: `python tests/api/make_pins.py`.

Run it with that release installed, under numpy 1.24 as `make_pickles.py` explains. The calls are
those of every design and of each way in which a row of a table can go wrong.
"""

import json
import pickle
import warnings
from functools import partial
from pathlib import Path

import attrs
import numpy as np
import pandas as pd
from scipy import sparse

import rankstats as rs

FOLDER = Path(__file__).with_name("pins")

# RandomState's streams are frozen, so these are the same under every numpy.
_RANDOM = np.random.RandomState(0)
_ROWS = np.arange(36)
TABLE = pd.DataFrame(
    {
        "arm": pd.Categorical.from_codes(_ROWS % 3, ["placebo", "low", "high"]),
        "id": _ROWS // 3,
        "half": _ROWS // 18,
        "third": _ROWS // 12,
        "times": _RANDOM.randint(0, 4, 36),
        "untied": (_RANDOM.permutation(36) + 1) / 4 + 4 * (_ROWS % 3) + _ROWS % 3 / 16,
        "tied": _RANDOM.randint(1, 5, 36) + _ROWS % 3,
        "binary": 1 * (_RANDOM.rand(36) < 0.1 + 0.35 * (_ROWS % 3)),
        "gaps": np.where(_ROWS % 7 == 0, np.nan, _RANDOM.randint(1, 30, 36) / 2),
        "lone": np.where((_ROWS % 3 == 1) & (_ROWS > 1), np.nan, _ROWS + 1),
        "absent": np.where(_ROWS % 3 == 1, np.nan, _ROWS + 1),
        "constant": 2.0,
        "long": 2**60 + _RANDOM.randint(0, 50, 36).astype(np.int64),
        "wait": pd.to_timedelta(_RANDOM.randint(1, 900, 36), "ms"),
    }
)
FEATURES = ["untied", "tied", "binary", "gaps", "lone", "absent", "constant", "long", "wait"]

_OPTIONS = {
    "pairs": {},
    "control": {"control": "placebo", "alternative": "greater", "adjust": "bh"},
    "rest": {"rest": True, "interval": "robust", "adjust": None},
    "counts": {"counts": "times", "interval": "tie-corrected", "conf": 0.9},
    "subject": {"subject": "id"},
    "subject, exact": {"subject": "id", "method": "exact", "effect": None, "decimals": 0},
    "dunn": {"test": "dunn", "effect": "ratio", "nan_policy": "propagate"},
    "brunnermunzel": {"test": "brunnermunzel", "effect": "superiority"},
    "exact": {"method": "exact", "effect": None},
    "levels": {"by": "half", "control": "placebo", "adjust_within": "by"},
    "strata": {"strata": "third", "interval": "tie-corrected", "simultaneous": True},
}


def calls():
    """Each call, by name."""
    made = {}
    for name, options in _OPTIONS.items():
        call = partial(rs.compare_groups, groups="arm", data=TABLE, **options)
        made[f"{name}: one feature"] = partial(call, "tied")
        made[f"{name}: every feature"] = partial(call, FEATURES)
    matrix = sparse.csr_matrix(TABLE[["tied", "binary"]].to_numpy() - 1)
    x, y = (TABLE[TABLE["arm"] == arm][FEATURES[:7]].to_numpy() for arm in ("high", "low"))
    return made | {
        "level not reached": partial(rs.compare_groups, [3, 4, 6, 9, 10, 12], list("aaabbb")),
        "sparse": partial(rs.compare_groups, matrix, TABLE["arm"], rest=True, effect=None),
        "kruskal": partial(rs.kruskal, "tied", groups="arm", data=TABLE),
        "kruskal: every feature": partial(rs.kruskal, FEATURES, groups="arm", data=TABLE),
        "mannwhitneyu": partial(rs.mannwhitneyu, x, y, conf=0.99, nan_policy="omit", mu=1),
        "mannwhitneyu: ties": partial(rs.mannwhitneyu, x[:, 2], y[:, 2], conf=0.5),
        "mannwhitneyu: constant": partial(rs.mannwhitneyu, [1, 1], [2, 2], conf=0.5),
        "wilcoxon": partial(rs.wilcoxon, x, y, conf=0.9, interval="tie-corrected"),
        "wilcoxon: zeros": partial(rs.wilcoxon, x[:, 2], y[:, 2], conf=0.9),
        "shift": partial(rs.hodges_lehmann_2samp, x, y, nan_policy="omit", interval="robust"),
        "centre": partial(rs.hodges_lehmann, y, nan_policy="omit"),
        "ratio": partial(rs.hodges_lehmann_ratio, x + 1, y + 1, nan_policy="omit"),
        "superiority": partial(rs.prob_superiority, x, y, method="delong", nan_policy="omit"),
        "mood": partial(rs.mood, x, y, method="exact", nan_policy="omit"),
        "david": partial(rs.david, y, x, nan_policy="omit"),
        "wide": partial(rs.compare_groups, TABLE[["untied", "tied", "gaps"]], paired=True),
        "exact interval": partial(
            rs.mannwhitneyu, x[:, 1], y[:, 1], method="exact", conf=0.9, interval="tie-corrected"
        ),
        "friedman": partial(
            rs.friedman, FEATURES[:4], groups="arm", subject="id", data=TABLE, nan_policy="omit"
        ),
        "jonckheere": partial(rs.jonckheere, *y.T[:3]),
        "compare_auc": partial(rs.compare_auc, "binary", ["untied", "tied"], data=TABLE),
        "sample_size": partial(rs.sample_size, x[:, 0], y[:, 0]),
    }


def made_with_warnings(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, sorted(w.message.errno for w in caught if hasattr(w.message, "errno"))


def fields(result):
    """Each field's type and value, with those of nested records."""
    found = {}
    for name, value in attrs.asdict(result, recurse=False).items():
        if name.startswith("_"):
            continue
        if attrs.has(type(value)):
            found |= {f"{name}.{inner}": each for inner, each in fields(value).items()}
        elif isinstance(value, np.ndarray):
            found[name] = [value.dtype.name, value.tolist()]
        else:
            found[name] = [type(value).__name__, value]
    return json.loads(json.dumps(found))


def record(result, codes):
    frame = result.to_frame()
    return {
        "warnings": codes,
        "str": str(result),
        "repr": None if np.ndim(result.errno) > 1 else repr(result),
        "columns": list(frame),
        "fields": fields(result),
    }


if __name__ == "__main__":
    if not np.__version__.startswith("1."):
        raise SystemExit(f"Use numpy 1.24, not {np.__version__}.")
    made = {name: made_with_warnings(call) for name, call in calls().items()}
    lines = [f"{json.dumps(name)}: {json.dumps(record(*each))}" for name, each in made.items()]
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{rs.__version__}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    results = {name: result for name, (result, _) in made.items()}
    (FOLDER / f"{rs.__version__}.pickle").write_bytes(pickle.dumps(results, protocol=4))
