"""The kernels in plain numpy: the readable twins of the native ones."""

from rankstats._kernels.portable.groups import (
    deal,
    pooled_ranks,
    rank_entries,
    rank_pools,
    rank_with_control,
    sort_cells,
)
from rankstats._kernels.portable.pair_counts import count_pairs
from rankstats._kernels.portable.pair_scores import score_pairs
from rankstats._kernels.portable.pairs import approximate, select
from rankstats._kernels.portable.ranks import (
    david_sums,
    mood_sums,
    own_spread,
    placement_sums,
    rank_sums,
    row_leads,
    signed_rank_sums,
    tie_groups,
)
from rankstats._kernels.portable.tables import count_samples, tabulate_samples, tabulate_subsets
from rankstats._kernels.portable.trend import trend_sums

__all__ = [
    "approximate",
    "count_pairs",
    "count_samples",
    "david_sums",
    "deal",
    "instruction_set",
    "mood_sums",
    "own_spread",
    "placement_sums",
    "pooled_ranks",
    "rank_entries",
    "rank_pools",
    "rank_sums",
    "rank_with_control",
    "row_leads",
    "score_pairs",
    "select",
    "signed_rank_sums",
    "sort_cells",
    "tabulate_samples",
    "tabulate_subsets",
    "tie_groups",
    "trend_sums",
]


def instruction_set() -> str:
    return "numpy"
