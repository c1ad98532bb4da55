"""The critical-difference diagram: mean ranks on a line, with bars over groups that are alike."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rankstats._optional import require
from rankstats._reports import canvas
from rankstats._types import Bools, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAR_PITCH, _NAME_PITCH, _LINE_WIDTH = 7, 15, 280  # in points
_MOST_UNJOINED = 8  # pairs that are named


def runs(are_alike: Bools) -> list[tuple[int, int]]:
    """Return the first and last of each longest run of neighbours among which all are alike."""
    found: list[tuple[int, int]] = []
    last = 0
    for first in range(len(are_alike)):
        last = max(last, first)
        while last + 1 < len(are_alike) and are_alike[first : last + 1, last + 1].all():
            last += 1
        if last > first and not (found and found[-1][1] == last):
            found.append((first, last))
    return found


def draw(
    groups: Sequence[Hashable], ranks: Floats, are_alike: Bools, rule: str, ax: Axes | None
) -> Axes:
    order = np.argsort(ranks, kind="stable")
    ranks, are_alike = ranks[order], are_alike[np.ix_(order, order)]
    names, count = [canvas.one_line(groups[place]) for place in order], len(order)
    bars = runs(are_alike)
    labels = [f"{name} ({rank:.2f})" for name, rank in zip(names, ranks, strict=True)]
    lettering, half = canvas.Lettering(labels), (count + 1) // 2
    width = lettering.width(*labels[:half]) + _LINE_WIDTH + lettering.width(*labels[half:]) + 30
    notes = [
        line
        for note in (rule, _unjoined(names, are_alike, bars))
        for line in textwrap.wrap(note, 80)
    ]

    # Downwards from the line of ranks, the axis counts points.
    names_start = _BAR_PITCH * len(bars) + 18
    depth = names_start + _NAME_PITCH * (half - 0.5)
    if ax is None:
        (ax,) = canvas.new_axes(width, [depth], 56 + 1.3 * lettering.height * len(notes))
    colour, overhang = require("matplotlib", "plot").rcParams["text.color"], 0.012 * (count - 1)
    left, right = 1 - 3 * overhang, count + 3 * overhang
    for place, (rank, label) in enumerate(zip(ranks, labels, strict=True)):
        is_left = place < half
        level, edge = (
            names_start + _NAME_PITCH * min(place, count - 1 - place),
            left if is_left else right,
        )
        ax.plot([rank, rank, edge], [0, level, level], color=colour, linewidth=0.8, clip_on=False)
        beside, side = (
            canvas.moved(ax, ax.transData, -4 if is_left else 4),
            "right" if is_left else "left",
        )
        ax.text(edge, level, label, transform=beside, ha=side, va="center", **lettering.style)
    for tier, (first, last) in enumerate(bars):
        ends, level = (
            [ranks[first] - overhang / 2, ranks[last] + overhang / 2],
            9 + _BAR_PITCH * tier,
        )
        ax.plot(ends, [level, level], color="C0", linewidth=3.5, solid_capstyle="butt", zorder=3)

    ax.set(xlim=(left, right), ylim=(depth, 0), yticks=[])
    ax.set_xticks(sorted({*range(1, count, -(-count // 16)), count}))
    ax.xaxis.tick_top()
    ax.xaxis.set_label_position("top")
    ax.tick_params(labelsize=lettering.height)
    ax.set_xlabel("Mean rank (1 is the best)", **lettering.style)
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.spines["top"].set_bounds(1, count)
    below = canvas.moved(ax, ax.transAxes, up=-6)
    ax.text(0.5, 0, "\n".join(notes), transform=below, ha="center", va="top", **lettering.style)
    return ax


def _unjoined(names: Sequence[str], are_alike: Bools, bars: Sequence[tuple[int, int]]) -> str:
    """Name the pairs that do not differ, though a group between them differs from one."""
    is_unshown = np.triu(are_alike, 1)
    for first, last in bars:
        is_unshown[first : last + 1, first : last + 1] = False
    pairs = [f"{names[a]} and {names[b]}" for a, b in np.argwhere(is_unshown).tolist()]
    more = f"; and {len(pairs) - _MOST_UNJOINED} more pairs" * (len(pairs) > _MOST_UNJOINED)
    listed = "; ".join(pairs[:_MOST_UNJOINED]) + more
    return f"These do not differ either, but no bar can join them: {listed}." if pairs else ""
