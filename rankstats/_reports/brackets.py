"""Brackets and letters on the caller's own plot of some groups."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rankstats._errors import UNUSABLE_DATA, RankstatsTypeError, RankstatsValueError
from rankstats._optional import require
from rankstats._reports import canvas, text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# In points: the gap above the data, a bracket's legs, and how far its ends stay from the ticks.
_CLEARANCE, _LEG, _INSET = 10.0, 3.0, 3.0
_MOST_ROOM = 0.55  # of the axis, which the marks may take from the data


class Pair(NamedTuple):
    first: int  # the places of its groups
    second: int
    pvalue: float


def mark_pairs(ax: Axes, groups: Sequence[Hashable], pairs: Sequence[Pair], stars: bool) -> None:
    """Stack a bracket for each pair, the short ones lowest, so that none touches another."""
    plot, lettering = _Plot(ax, groups), canvas.Lettering()
    if not pairs:
        return
    spans = [sorted(plot.places[end] for end in pair[:2]) for pair in pairs]
    labels = [_stars(pair.pvalue) if stars else _worded(pair.pvalue) for pair in pairs]
    tiers: list[list[tuple[float, float]]] = []
    tier_of = {}
    for index in sorted(
        range(len(pairs)), key=lambda i: (round(spans[i][1] - spans[i][0]), spans[i])
    ):
        (start, stop), reach = spans[index], lettering.width(labels[index]) / 2 + _INSET
        left = min(start + _INSET, (start + stop) / 2 - reach)
        right = max(stop - _INSET, (start + stop) / 2 + reach)
        fits = (all(b < left or right < a for a, b in tier) for tier in tiers)
        tier_of[index] = tier = next((t for t, has_room in enumerate(fits) if has_room), len(tiers))
        tiers += [[]] * (tier == len(tiers))
        tiers[tier].append((left, right))

    # Stars stand high on their line, and must still be nearer to their own bracket than to the
    # next.
    pitch, lift = _LEG + 1.25 * lettering.height + 5, 0.6 if stars else 1.5
    plot.make_room(pitch * len(tiers))
    for index, ((start, stop), label) in enumerate(zip(spans, labels, strict=True)):
        foot = pitch * tier_of[index]
        if start < stop:  # or else it is one group against the rest
            ends = start + _INSET, stop - _INSET
            plot.line(np.repeat(ends, 2).tolist(), [foot, foot + _LEG, foot + _LEG, foot])
        plot.write((start + stop) / 2, foot + _LEG + lift, label, lettering, along_groups=True)


def mark_groups(ax: Axes, labels: Mapping[Hashable, str]) -> None:
    plot, lettering = _Plot(ax, list(labels)), canvas.Lettering(labels.values(), "medium")
    plot.make_room(
        4 + (1.25 * lettering.height if plot.is_upright else lettering.width(*labels.values()))
    )
    for place, label in zip(plot.places, labels.values(), strict=True):
        plot.write(place, 0, label, lettering, along_groups=False)


def _worded(p: float) -> str:
    shown = text.pvalue(p)
    return f"p < {shown[1:]}" if shown.startswith("<") else f"p = {shown}"


def _stars(p: float) -> str:
    return "*" * sum(p <= level for level in (0.05, 0.01, 0.001)) or "ns"


class _Plot:
    """The caller's axes, measured in points: along the groups, and outwards from the data."""

    def __init__(self, ax: Axes, groups: Sequence[Hashable]) -> None:
        if not isinstance(ax, require("matplotlib.axes", "plot").Axes):
            message = f"ax must be the axes of one plot, such as grid.ax, got a {type(ax).__name__}"
            raise RankstatsTypeError(message, UNUSABLE_DATA)
        self._ax = ax
        self._lay_out()
        self.is_upright, ticks = _find_groups(ax, groups)
        self._groups, self._values = (
            (ax.xaxis, ax.yaxis) if self.is_upright else (ax.yaxis, ax.xaxis)
        )
        self._breadth = self._length(not self.is_upright)
        self.places = [self._breadth * _share(self._groups, tick) for tick in ticks]
        self._start = 0.0  # of the marks, as a share of the axis

    def _lay_out(self) -> None:
        figure = self._ax.figure.figure  # the whole of it, should the axes be in a subfigure
        if figure.get_layout_engine() is not None:
            figure.draw_without_rendering()
        self._ax.get_xlim(), self._ax.get_ylim()  # which settles any automatic limits

    def _length(self, upright: bool) -> float:
        box = self._ax.bbox
        return float((box.height if upright else box.width) * canvas.POINTS / self._ax.figure.dpi)

    def make_room(self, needed: float) -> None:
        """Extend the axis of the values until so many points are free beyond all the data."""
        ax, axis, needed = self._ax, self._values, needed + _CLEARANCE
        if (shortfall := needed / _MOST_ROOM - (length := self._length(self.is_upright))) > 0:
            figure = ax.figure.figure
            size = figure.get_size_inches()
            size[int(self.is_upright)] *= 1 + shortfall / length
            figure.set_size_inches(*size)
            self._lay_out()
        length = self._length(self.is_upright)
        extremes = ax.dataLim.intervaly if self.is_upright else ax.dataLim.intervalx
        shares = [_share(axis, value) for value in extremes if math.isfinite(value)]
        end = max((share for share in shares if math.isfinite(share)), default=1.0)
        stretch = max(1.0, end / (1 - needed / length))
        first, last = axis.get_view_interval()[0], _value(axis, stretch)
        (ax.set_ylim if self.is_upright else ax.set_xlim)(first, last)
        (ax.set_xlim if self.is_upright else ax.set_ylim)(*self._groups.get_view_interval())
        self._start = end / stretch + _CLEARANCE / length
        # What is drawn later stands clear of these marks too.
        ax.update_datalim(
            [self._point(0, needed - _CLEARANCE)], not self.is_upright, self.is_upright
        )

    def _point(self, along: float, outwards: float) -> tuple[float, float]:
        place = _value(self._groups, along / self._breadth)
        value = _value(self._values, self._start + outwards / self._length(self.is_upright))
        return (place, value) if self.is_upright else (value, place)

    def line(self, along: Sequence[float], outwards: Sequence[float]) -> None:
        colour = require("matplotlib", "plot").rcParams["text.color"]
        x, y = zip(*map(self._point, along, outwards), strict=True)
        self._ax.add_line(
            require("matplotlib.lines", "plot").Line2D(x, y, color=colour, linewidth=0.8)
        )

    def write(
        self,
        along: float,
        outwards: float,
        label: str,
        lettering: canvas.Lettering,
        along_groups: bool,
    ) -> None:
        ha, va = ("center", "bottom") if self.is_upright else ("left", "center")
        rotation = 270 if along_groups and not self.is_upright else 0
        self._ax.text(
            *self._point(along, outwards), label, ha=ha, va=va, rotation=rotation, **lettering.style
        )


def _share(axis: Axis, value: float) -> float:
    """Return how far along an axis a value lies, whatever its scale and its direction."""
    with np.errstate(all="ignore"):
        first, last, own = axis.get_transform().transform(
            np.array([*axis.get_view_interval(), value])
        )
    return float((own - first) / (last - first))


def _value(axis: Axis, share: float) -> float:
    scale = axis.get_transform()
    first, last = scale.transform(np.array(axis.get_view_interval()))
    return float(scale.inverted().transform(np.array([first + share * (last - first)]))[0])


def _find_groups(ax: Axes, groups: Sequence[Hashable]) -> tuple[bool, list[float]]:
    """Say whether the groups lie along the horizontal axis, and where each one's tick is."""
    automatic = require("matplotlib.ticker", "plot")
    found = []
    for axis in ax.xaxis, ax.yaxis:
        places = axis.get_majorticklocs()
        labels = map(str, axis.get_major_formatter().format_ticks(list(places)))
        ticks = [
            (t, float(p))
            for t, p in zip(labels, places, strict=True)
            if -1e-9 <= _share(axis, p) <= 1 + 1e-9
        ]
        # Numbered groups also match the ticks of the values, which matplotlib chooses by itself.
        is_chosen = not isinstance(
            axis.get_major_locator(), (automatic.MaxNLocator, automatic.LogLocator)
        )
        matches = [_tick_of(group, ticks) for group in groups]
        if not is_chosen and not _holds_the_data(axis, matches):
            matches = [None] * len(groups)
        found.append(
            (is_chosen, sum(each is not None for each in matches), axis is ax.xaxis, ticks, matches)
        )
    _, _, is_upright, ticks, matches = max(found, key=lambda each: each[:3])
    places_found = [place for place in matches if place is not None]
    if len(set(places_found)) == len(groups):
        return is_upright, places_found
    lacking = [g for g, m in zip(groups, matches, strict=True) if m is None or matches.count(m) > 1]
    raise RankstatsValueError(
        f"the plot has no tick of its own for the group {lacking[0]!r}; its tick labels are "
        f"{', '.join(repr(label) for label, _ in ticks) or 'none'}. Give each group one tick, "
        "labelled with its name",
        UNUSABLE_DATA,
    )


def _holds_the_data(axis: Axis, matches: Sequence[float | None]) -> bool:
    """Say whether all that is drawn lies within a step of these ticks, as around groups."""
    places = sorted({place for place in matches if place is not None})
    step = min((b - a for a, b in pairwise(places)), default=math.inf)
    low, high = sorted(axis.get_data_interval())
    return not places or (places[0] - step < low and high < places[-1] + step)


def _tick_of(group: Hashable, ticks: Sequence[tuple[str, float]]) -> float | None:
    def as_number(label: str) -> object:
        try:
            return float(label.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            return None

    # A label may escape its dollars, have a second line such as "n = 10", show 1 as 1.0, or leave
    # a date's midnight out.
    for is_match in (
        lambda label: str(group) in (label, label.replace(r"\$", "$")),
        lambda label: label.partition("\n")[0] == str(group),
        lambda label: as_number(label) == group,
        lambda label: re.fullmatch(rf"{re.escape(label)}[ T]00:00(:00(\.0+)?)?", str(group)),
    ):
        if places := [place for label, place in ticks if is_match(label)]:
            return places[0] if len(places) == 1 else None
    return None
