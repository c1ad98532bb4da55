"""The forest plot of estimates and their intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rankstats._optional import require
from rankstats._reports import canvas, text
from rankstats._reports.text import Picture
from rankstats._types import Array, Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOUR = "C0"
_LONGEST = 140  # characters in a row's name, which can join three labels
_PITCH, _GAP, _PLOT_WIDTH = 16, 14, 250  # in points: of the rows, between columns, of the axes


class Panel(NamedTuple):
    """Rows that share an axis."""

    caption: str
    columns: dict[str, Array]  # the estimates and their limits, and any sizes and p-values
    names: Sequence[str]
    headings: Sequence[str] = ()  # each row's level. The rows of a level stand together.


class _Layout(NamedTuple):
    places: Ints  # of the rows, from the top
    height: int  # in rows, headings included
    named: range  # the rows that have their text
    headings: dict[int, str]  # by their places
    names: list[str]
    cells: dict[str, list[str]]


def forest_plot(
    picture: Picture, panels: Sequence[Panel], ax: Axes | None, most_names: int = 50
) -> Axes:
    """Draw a dot and a line for each row, the first on top, with its numbers on the right.

    An end that is left out has a hollow marker, and one that is off the scale has an arrowhead. A
    NaN row keeps its place and says so. More than `most_names` rows would overlap, so then only
    some have their text.
    """
    step = max(1, math.ceil(sum(len(panel.names) for panel in panels) / most_names))
    layouts = [_lay_out(picture, panel, step) for panel in panels]
    names = [name for each in layouts for name in (*each.names, *each.headings.values())]
    lettering = canvas.Lettering([*names, *(panel.caption for panel in panels)])
    widths = {
        heading: _GAP
        + lettering.width(heading, *(c for each in layouts for c in each.cells[heading]))
        for heading in layouts[0].cells
    }
    axes = [ax]
    if ax is None:
        lines = [line for panel in panels for line in panel.caption.splitlines()]
        middle = max(_PLOT_WIDTH, lettering.width(*lines))
        heights = [_PITCH * (each.height / step + 0.6) for each in layouts]
        margin = 32 + 12 * len(lines) / len(panels) + 12 / len(panels)
        width = 1.1 * lettering.width(*names) + 30 + middle + sum(widths.values())
        axes = [*canvas.new_axes(width, heights, margin)]
    for own, panel, layout in zip(axes, panels, layouts, strict=True):
        assert own is not None
        _draw_intervals(own, picture, panel.columns, layout.places)
        _write_rows(own, layout, widths, lettering, has_header=own is axes[0])
        own.set_ylim(max(layout.height, 1) - 1 + 0.7 * step, -0.7 * step)
        own.set_xlabel(panel.caption + _shortfall(picture, panel.columns), **lettering.style)
        if ax is None:
            own.spines[["top", "right", "left"]].set_visible(False)
            own.tick_params(labelsize=lettering.height, left=False)
    assert axes[0] is not None
    return axes[0]


def _lay_out(picture: Picture, panel: Panel, step: int) -> _Layout:
    count, levels = len(panel.names), list(panel.headings) if step == 1 else []
    opens = [row for row, level in enumerate(levels) if not row or level != levels[row - 1]]
    places = np.arange(count) + np.searchsorted(opens, np.arange(count), "right")
    headings = {int(places[row]) - 1: canvas.one_line(levels[row]) for row in opens}
    named = range(0, count, step)
    names = [panel.names[row] for row in named]
    if panel.headings and not levels:  # there is no room for headings of their own
        names = [f"{panel.headings[row]}, {panel.names[row]}" for row in named]

    columns = {name: column[::step].tolist() for name, column in panel.columns.items()}
    cells = {picture.heading(): list(map("  ".join, text.effects(columns, picture)))}
    if "n" in columns or "n_x" in columns:
        cells["n"] = text.sizes(columns)
    cells |= text.pvalues(columns, unadjusted=False)
    return _Layout(
        places,
        count + len(opens),
        named,
        headings,
        [canvas.one_line(name, _LONGEST) for name in names],
        cells,
    )


def _draw_intervals(ax: Axes, picture: Picture, columns: dict[str, Array], places: Ints) -> None:
    estimate, low, high = columns["estimate"], columns["low"], columns["high"]
    left, right = _limits(np.concatenate([estimate, low, high]), picture)
    ax.axvline(picture.null, color="0.5", linewidth=0.8, linestyle="--")
    drawn = ~(np.isnan(low) | np.isnan(high))
    ax.hlines(places[drawn], *np.clip([low[drawn], high[drawn]], left, right), color=_COLOUR)
    shown = (left <= estimate) & (estimate <= right)
    ax.plot(estimate[shown], places[shown], "o", color=_COLOUR, markersize=5)
    for ends, name in (low, "low_included"), (high, "high_included"):
        if name in columns and (is_out := ~columns[name]).any():
            ax.plot(
                ends[is_out], places[is_out], "o", color=_COLOUR, markersize=8, fillstyle="none"
            )
    for edge, marker, runs_off in (left, "<", low < left), (right, ">", high > right):
        if runs_off.any():
            edges = np.full(runs_off.sum(), edge)
            ax.plot(edges, places[runs_off], marker, color=_COLOUR, clip_on=False, zorder=3)
    if picture.logarithmic:
        _use_log_scale(ax, right / left)
    ax.set_xlim(left, right)


def _write_rows(
    ax: Axes,
    layout: _Layout,
    widths: dict[str, float],
    lettering: canvas.Lettering,
    has_header: bool,
) -> None:
    places, offset = layout.places[layout.named].tolist(), 0.0
    for heading, cells in layout.cells.items():
        offset += widths[heading]
        beside = canvas.moved(ax, ax.get_yaxis_transform(), offset)
        for place, cell in zip(places, cells, strict=True):
            ax.text(
                1, place, cell.strip(), transform=beside, ha="right", va="center", **lettering.style
            )
        if has_header:
            above = canvas.moved(ax, ax.transAxes, offset, 2)
            ax.text(
                1,
                1,
                heading,
                transform=above,
                ha="right",
                va="bottom",
                color="0.35",
                **lettering.style,
            )
    ticks = sorted([*zip(places, layout.names, strict=True), *layout.headings.items()])
    ax.set_yticks([place for place, _ in ticks], [name for _, name in ticks], **lettering.style)
    for (place, _), label in zip(ticks, ax.get_yticklabels(), strict=True):
        if place in layout.headings:
            label.set_fontweight("bold")


def _shortfall(picture: Picture, columns: dict[str, Array]) -> str:
    achieved = columns.get("achieved_confidence", np.empty(0))
    if not (is_short := text.falls_short(achieved, picture.conf)).any():
        return ""
    return f"\n(not reached: as low as {text.percent(achieved[is_short].min())})"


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
