"""The names, signatures and fields that callers rely on. A change here breaks their programs."""

import inspect
from importlib import import_module
from operator import attrgetter

import attrs
import pytest
from api.make_pickles import X, Y

import rankstats
from rankstats.nag import nonpar, univar

BATCH = "nan_policy='propagate', keepdims=False, workers=None"
LAW = "alternative='two-sided', distribution='auto', interval='classical'"
ESTIMATE = f"conf=0.95, method='exact', *, {LAW}, decimals=None, axis=0, {BATCH}"
SPREAD = f"(x, y, axis=0, alternative='two-sided', *, method='asymptotic', {BATCH})"
SIGNATURES = {
    "hodges_lehmann": f"(x, {ESTIMATE})",
    "hodges_lehmann_2samp": f"(x, y, {ESTIMATE})",
    "mannwhitneyu": "(x, y, use_continuity=True, alternative='two-sided', axis=0, method='auto', "
    f"*, conf=None, interval='classical', mu=0, decimals=None, {BATCH})",
    "wilcoxon": "(x, y=None, zero_method='wilcox', correction=False, alternative='two-sided', "
    f"method='auto', *, decimals=None, conf=None, interval='classical', mu=0, axis=0, {BATCH})",
    "hodges_lehmann_ratio": f"(x, y, conf=0.95, *, {LAW}, axis=0, {BATCH})",
    "prob_superiority": "(x, y, conf=0.95, method='adjusted', *, alternative='two-sided', "
    f"axis=0, {BATCH})",
    "mood": SPREAD,
    "david": SPREAD,
    "brunnermunzel": "(x, y, alternative='two-sided', distribution='t', nan_policy='propagate', "
    "*, axis=0, keepdims=False, workers=None)",
    "compare_groups": "(values, groups=None, *, data=None, counts=None, subject=None, by=None, "
    "strata=None, paired=False, control=None, rest=False, pairs=None, "
    "test='mannwhitneyu', effect='shift', conf=0.95, interval='classical', "
    "adjust='holm', adjust_within=None, simultaneous=False, alternative='two-sided', "
    "method='auto', mu=0, decimals=None, nan_policy='omit', workers=None)",
    "kruskal": f"(*samples, groups=None, data=None, axis=0, {BATCH})",
    "friedman": "(*samples, groups=None, subject=None, data=None, method='asymptotic', axis=0, "
    f"{BATCH})",
    "jonckheere": "(*samples, groups=None, data=None, counts=None, order=None, "
    f"alternative='two-sided', method='asymptotic', axis=0, {BATCH})",
    "compare_auc": "(truth, scores, *, data=None, positive=None, control=None, conf=0.95, "
    "adjust='holm', alternative='two-sided', workers=None)",
    "sample_size": "(x=None, y=None, *, prob_superiority=None, power=0.8, alpha=0.05, ratio=1, "
    "alternative='two-sided')",
    "power": "(x=None, y=None, *, n, prob_superiority=None, alpha=0.05, ratio=1, "
    "alternative='two-sided')",
    "adjust_pvalues": "(pvalues, method='holm', *, axis=None)",
    "show_config": "()",
    "Counts": "(values, counts=None)",
    "nag.univar.robust_1var_ci": "(method, x, clevel)",
    "nag.univar.robust_2var_ci": "(method, x, y, clevel)",
    "nag.nonpar.test_mwu": "(x, y, tail)",
    "nag.nonpar.prob_mwu_noties": "(n1, n2, tail, u)",
    "nag.nonpar.prob_mwu_ties": "(n1, n2, tail, ranks, u)",
    "nag.nonpar.test_mooddavid": "(x, n1, itest)",
}

TEST = "statistic pvalue log_pvalue zstatistic alternative method errno labels"
PAIRWISE = (
    "estimate interval achieved_confidence statistics conf alternative method distribution "
    "n_x n_y errno labels unit interval_type"
)
FIELDS = {
    "HodgesLehmannResult": PAIRWISE,
    "RatioResult": PAIRWISE,
    "SuperiorityResult": "estimate interval zstatistic pvalue log_pvalue rank_biserial conf method "
    "alternative n_x n_y errno labels",
    "MannWhitneyResult": f"{TEST} ties prob_superiority rank_biserial hodges_lehmann n_x n_y mu",
    "WilcoxonResult": f"{TEST} w_plus w_minus n_zeros ties rank_biserial hodges_lehmann n mu",
    "BrunnerMunzelResult": f"{TEST} df prob_superiority n_x n_y",
    "KruskalResult": f"{TEST} df epsilon_squared n",
    "GroupsResult": "x y labels n_x n_y median_x median_y estimate interval statistic zstatistic "
    "pvalue log_pvalue adjusted_pvalue prob_superiority rank_biserial errno test effect conf "
    "interval_type adjust alternative unit achieved_confidence exact notes by adjust_within mu "
    "simultaneous name groups q1_x q3_x q1_y q3_y mean_ranks",
    "FriedmanResult": f"{TEST} df kendall_w n groups mean_ranks",
    "JonckheereResult": f"{TEST} prob_superiority groups n",
    "AucResult": "x y estimate interval zstatistic pvalue log_pvalue adjusted_pvalue errno auc "
    "positive notes conf adjust alternative",
    "PowerResult": "n_x n_y power prob_superiority alpha alternative",
    "Interval": "low high low_included high_included",
    "CriticalValues": "lower upper",
    "MoodResult": f"{TEST} w n_x n_y",
    "DavidResult": f"{TEST} v n_x n_y",
}

METHODS = {"Interval": {"contains"}, "CriticalValues": set()} | {
    f"{name}Result": {"to_frame", "plot"}
    for name in ("HodgesLehmann", "Ratio", "Superiority", "MannWhitney", "Wilcoxon", "Groups")
}
METHODS["GroupsResult"] |= {"report", "annotate", "letters", "plot_ranks"}
METHODS["AucResult"] = {"to_frame", "plot", "report", "labels"}
METHODS["PowerResult"] = {"to_frame", "errno", "labels"}

BASES = {
    "RankstatsError": [Exception],
    "RankstatsValueError": [rankstats.RankstatsError, ValueError],
    "RankstatsTypeError": [rankstats.RankstatsError, TypeError],
    "RankstatsMemoryError": [rankstats.RankstatsError, MemoryError],
    "RankstatsWarning": [RuntimeWarning],
    "AlgorithmicWarning": [rankstats.RankstatsWarning],
}

NAMES = {
    "rankstats": [*(name for name in SIGNATURES if "." not in name), *FIELDS, *BASES],
    "rankstats.nag": ["nonpar", "univar", "utils"],
    "rankstats.nag.univar": ["robust_1var_ci", "robust_2var_ci"],
    "rankstats.nag.nonpar": ["test_mwu", "prob_mwu_noties", "prob_mwu_ties", "test_mooddavid"],
    "rankstats.nag.utils": ["NagException", "NagValueError", "NagWarning", "NagAlgorithmicWarning"],
}


@pytest.mark.parametrize("name", NAMES)
def test_exported_names(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(NAMES[name])
    assert all(hasattr(module, exported) for exported in module.__all__)


def test_nothing_else_at_the_top_looks_public():
    visible = {name for name in vars(rankstats) if not name.startswith("_")}
    assert visible - {"scipy"} == {*rankstats.__all__, "nag"}


@pytest.mark.parametrize("name", SIGNATURES)
def test_signature(name):
    parameters = inspect.signature(attrgetter(name)(rankstats)).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    assert str(inspect.Signature(bare)) == SIGNATURES[name]


@pytest.mark.parametrize("name", FIELDS)
def test_result_fields_and_methods(name):
    result = getattr(rankstats, name)
    fields = {field for field in attrs.fields_dict(result) if not field.startswith("_")}
    assert fields == set(FIELDS[name].split())
    methods = {member for member in dir(result) if not member.startswith("_")} - fields
    own = METHODS.get(name, {"to_frame"})
    assert methods == own | ({"to_dict"} if "to_frame" in own else set())


def test_order_of_unpacking():
    shift = rankstats.hodges_lehmann_2samp(X, Y)
    assert tuple(shift.interval) == (shift.interval.low, shift.interval.high)
    assert tuple(shift.statistics) == (shift.statistics.lower, shift.statistics.upper)
    for test in (rankstats.mannwhitneyu, rankstats.wilcoxon, rankstats.mood, rankstats.david):
        result = test(X, Y)
        assert tuple(result) == (result[0], result[1]) == (result.statistic, result.pvalue)


def test_nag_outputs_in_order():
    estimate = ("theta", "thetal", "thetau", "estcl")
    assert univar.robust_1var_ci("E", X, 0.9)._fields == (*estimate, "wlower", "wupper")
    assert univar.robust_2var_ci("E", X, Y, 0.9)._fields == (*estimate, "ulower", "uupper")
    assert nonpar.test_mwu(X, Y, "T")._fields == ("u", "unor", "p", "ties", "ranks")
    assert nonpar.test_mooddavid(X + Y, len(X), 0)._fields == ("r", "w", "v", "pw", "pv")


@pytest.mark.parametrize("name", BASES)
def test_what_catches_each_error(name):
    assert all(issubclass(getattr(rankstats, name), base) for base in BASES[name])
