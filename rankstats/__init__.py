"""Rank-based estimates, intervals and exact tests, beside scipy.stats."""

from rankstats import _pickles
from rankstats._config import show_config
from rankstats._errors import (
    AlgorithmicWarning,
    RankstatsError,
    RankstatsMemoryError,
    RankstatsTypeError,
    RankstatsValueError,
    RankstatsWarning,
    _AxisError,
)
from rankstats._inference.estimate_results import CriticalValues, HodgesLehmannResult, Interval
from rankstats._inference.groups_result import GroupsResult
from rankstats._inference.planning import PowerResult
from rankstats._procedures.adjust_pvalues import adjust_pvalues
from rankstats._procedures.brunnermunzel import BrunnerMunzelResult, brunnermunzel
from rankstats._procedures.compare_auc import AucResult, compare_auc
from rankstats._procedures.compare_groups import compare_groups
from rankstats._procedures.david import DavidResult, david
from rankstats._procedures.friedman import FriedmanResult, friedman
from rankstats._procedures.hodges_lehmann import hodges_lehmann
from rankstats._procedures.hodges_lehmann_2samp import hodges_lehmann_2samp
from rankstats._procedures.hodges_lehmann_ratio import RatioResult, hodges_lehmann_ratio
from rankstats._procedures.jonckheere import JonckheereResult, jonckheere
from rankstats._procedures.kruskal import KruskalResult, kruskal
from rankstats._procedures.mannwhitneyu import MannWhitneyResult, mannwhitneyu
from rankstats._procedures.mood import MoodResult, mood
from rankstats._procedures.power import power
from rankstats._procedures.prob_superiority import SuperiorityResult, prob_superiority
from rankstats._procedures.sample_size import sample_size
from rankstats._procedures.wilcoxon import WilcoxonResult, wilcoxon
from rankstats._readers.counts import Counts

__version__ = "0.3.0"

__all__ = [
    "AlgorithmicWarning",
    "AucResult",
    "BrunnerMunzelResult",
    "Counts",
    "CriticalValues",
    "DavidResult",
    "FriedmanResult",
    "GroupsResult",
    "HodgesLehmannResult",
    "Interval",
    "JonckheereResult",
    "KruskalResult",
    "MannWhitneyResult",
    "MoodResult",
    "PowerResult",
    "RankstatsError",
    "RankstatsMemoryError",
    "RankstatsTypeError",
    "RankstatsValueError",
    "RankstatsWarning",
    "RatioResult",
    "SuperiorityResult",
    "WilcoxonResult",
    "adjust_pvalues",
    "brunnermunzel",
    "compare_auc",
    "compare_groups",
    "david",
    "friedman",
    "hodges_lehmann",
    "hodges_lehmann_2samp",
    "hodges_lehmann_ratio",
    "jonckheere",
    "kruskal",
    "mannwhitneyu",
    "mood",
    "power",
    "prob_superiority",
    "sample_size",
    "show_config",
    "wilcoxon",
]

_pickles.alias_old_modules(AxisError=_AxisError, **{name: globals()[name] for name in __all__})
