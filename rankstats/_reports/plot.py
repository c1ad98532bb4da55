"""The forest plot of estimates and their intervals."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rankstats._optional import require
from rankstats._reports import text
from rankstats._types import Array, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More names than this would overlap, so a longer batch names only some of its rows.
_MOST_NAMES = 50
_COLOUR = "C0"


class Picture(NamedTuple):
    """What a result has to say about its plot."""

    caption: str
    null: float = 0.0  # where there is no effect
    logarithmic: bool = False
    conf: float = 0.0  # the level that the caption claims


def forest_plot(
    picture: Picture, columns: dict[str, Array], names: list[str], ax: Axes | None
) -> Axes:
    """Draw a dot and a line for each row, the first on top, with its numbers on the right.

    An end that is left out has a hollow marker, and one that is off the scale has an arrowhead. A
    NaN row keeps its place and says so.
    """
    estimate, low, high = columns["estimate"], columns["low"], columns["high"]
    count = len(estimate)
    if ax is None:
        size = (
            7.5 + 0.06 * max(map(len, names), default=0),
            1.2 + 0.28 * min(max(count, 2), _MOST_NAMES),
        )
        ax = require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    rows = np.arange(count)
    left, right = _limits(np.concatenate([estimate, low, high]), picture)
    included = [columns.get(f"{end}_included", np.ones(count, bool)) for end in ("low", "high")]

    ax.axvline(picture.null, color="0.5", linewidth=0.8, linestyle="--")
    drawn = ~(np.isnan(low) | np.isnan(high))
    ax.hlines(rows[drawn], *np.clip([low[drawn], high[drawn]], left, right), color=_COLOUR)
    shown = (left <= estimate) & (estimate <= right)
    ax.plot(estimate[shown], rows[shown], "o", color=_COLOUR, markersize=5)
    for ends, is_in in zip((low, high), included, strict=True):
        if not is_in.all():
            ax.plot(ends[~is_in], rows[~is_in], "o", color=_COLOUR, markersize=8, fillstyle="none")
    for edge, marker, runs_off in (left, "<", low < left), (right, ">", high > right):
        if runs_off.any():
            edges = np.full(runs_off.sum(), edge)
            ax.plot(edges, rows[runs_off], marker, color=_COLOUR, clip_on=False, zorder=3)

    achieved = columns.get("achieved_confidence", np.full(count, math.nan))
    is_short = text.falls_short(achieved, picture.conf)
    step = max(1, math.ceil(count / _MOST_NAMES))
    for row in range(0, count, step):
        parts = text.effect(estimate[row], low[row], high[row], *(each[row] for each in included))
        numbers = "  ".join(parts).strip()
        if is_short[row]:
            numbers += f"  only {text.percent(achieved[row])}"
        ax.text(1.02, row, numbers, transform=ax.get_yaxis_transform(), va="center", size="small")
    # A name such as "$ per $100" is text, not a formula.
    ax.set_yticks(rows[::step], names[::step], parse_math=False)
    if picture.logarithmic:
        _use_log_scale(ax, right / left)
    ax.set_xlim(left, right)
    ax.set_ylim(max(count, 1) - 0.5, -0.5)
    caption = picture.caption
    if is_short.any():
        caption += f"\n(not reached: as low as {text.percent(achieved[is_short].min())})"
    ax.set_xlabel(caption, parse_math=False)
    return ax


def _limits(values: Floats, picture: Picture) -> tuple[float, float]:
    """Find a range that shows the null value and every finite one, with a margin."""
    if picture.logarithmic:
        left, right = _limits(np.log(values[values > 0]), Picture(""))
        return math.exp(max(left, -700)), math.exp(min(right, 700))
    finite = np.append(values[np.isfinite(values)], picture.null)
    left, right = float(finite.min()), float(finite.max())
    margin = 0.1 * right - 0.1 * left or 1.0
    return left - margin, right + margin


def _use_log_scale(ax: Axes, span: float) -> None:
    """Label ratios as plain numbers: most lie within a decade, where powers of ten say nothing."""
    ticker = require("matplotlib.ticker", "plot")
    ax.set_xscale("log")
    steps = (1, 2, 5) if span < 1000 else (1,)
    ax.xaxis.set_major_locator(
        ticker.MaxNLocator(6, steps=[1, 2, 5, 10]) if span < 10 else ticker.LogLocator(subs=steps)
    )
    ax.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.xaxis.set_minor_locator(ticker.NullLocator())
