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
from rankstats._procedures.adjust_pvalues import adjust_pvalues
from rankstats._procedures.brunnermunzel import BrunnerMunzelResult, brunnermunzel
from rankstats._procedures.compare_groups import compare_groups
from rankstats._procedures.david import DavidResult, david
from rankstats._procedures.hodges_lehmann import hodges_lehmann
from rankstats._procedures.hodges_lehmann_2samp import hodges_lehmann_2samp
from rankstats._procedures.hodges_lehmann_ratio import RatioResult, hodges_lehmann_ratio
from rankstats._procedures.kruskal import KruskalResult, kruskal
from rankstats._procedures.mannwhitneyu import MannWhitneyResult, mannwhitneyu
from rankstats._procedures.mood import MoodResult, mood
from rankstats._procedures.prob_superiority import SuperiorityResult, prob_superiority
from rankstats._procedures.wilcoxon import WilcoxonResult, wilcoxon
from rankstats._readers.counts import Counts

__version__ = "0.2.0"

__all__ = [
    "AlgorithmicWarning",
    "BrunnerMunzelResult",
    "Counts",
    "CriticalValues",
    "DavidResult",
    "GroupsResult",
    "HodgesLehmannResult",
    "Interval",
    "KruskalResult",
    "MannWhitneyResult",
    "MoodResult",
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
    "compare_groups",
    "david",
    "hodges_lehmann",
    "hodges_lehmann_2samp",
    "hodges_lehmann_ratio",
    "kruskal",
    "mannwhitneyu",
    "mood",
    "prob_superiority",
    "show_config",
    "wilcoxon",
]

_pickles.alias_old_modules(AxisError=_AxisError, **{name: globals()[name] for name in __all__})
