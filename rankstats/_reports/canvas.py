"""What the plots share: labels that are only text, in a font that has their characters."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from rankstats._optional import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINTS = 72  # in an inch


def one_line(label: object, longest: int = 44) -> str:
    """Keep a label on its row. A long one loses its middle, since names often differ at the end."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(label)).split())
    return text if len(text) <= longest else f"{text[: longest // 2]}...{text[3 - longest // 2 :]}"


class Lettering:
    """The style in which a plot writes some texts, and how much room they then take."""

    def __init__(self, texts: Iterable[str] = (), size: str = "small") -> None:
        fonts = require("matplotlib.font_manager", "plot")
        families = tuple(require("matplotlib", "plot").rcParams["font.family"])
        if wanted := frozenset(c for text in texts if not text.isascii() for c in text):
            families = _covering(families, wanted)
        self._font = fonts.FontProperties(family=list(families), size=size)
        self.height: float = self._font.get_size_in_points()
        #: For matplotlib's texts. A name such as "$ per $100" is not a formula.
        self.style: dict[str, Any] = {
            "fontfamily": list(families),
            "fontsize": self.height,
            "parse_math": False,
            "usetex": False,
        }

    def width(self, *texts: str) -> float:
        """Return the width of the widest, in points."""
        paths = require("matplotlib.textpath", "plot").text_to_path
        # Measuring is slow, and a much shorter text is never the widest.
        longest = sorted(set(texts), key=lambda text: len(text.encode()))[-6:]
        sizes = (paths.get_text_width_height_descent(t, self._font, False) for t in longest if t)
        return float(max((size[0] for size in sizes), default=0.0))


@lru_cache(maxsize=64)
def _covering(families: tuple[str, ...], characters: frozenset[str]) -> tuple[str, ...]:
    """Add installed fonts, as for Chinese, until one of the families has each character."""
    fonts = require("matplotlib.font_manager", "plot")
    faces = require("matplotlib.ft2font", "plot")

    def lacking(path: str, wanted: frozenset[str]) -> frozenset[str]:
        try:
            face = faces.FT2Font(path)
        except (OSError, RuntimeError):  # it has been removed, or cannot be scaled
            return wanted
        return frozenset(c for c in wanted if c.isprintable() and not face.get_char_index(ord(c)))

    for family in families:
        characters = lacking(fonts.findfont(fonts.FontProperties(family=[family])), characters)
    for font in sorted(fonts.fontManager.ttflist, key=lambda each: each.name):
        if not characters:
            break
        # The font of last resort has a box for every character.
        if font.style == "normal" and not font.name.startswith("Last Resort"):
            left = lacking(font.fname, characters)
            families, characters = (*families, font.name) if left < characters else families, left
    return families


def new_axes(width: float, heights: list[float], margin: float) -> list[Axes]:
    """Return axes of these heights in a new figure, each with a margin. All are in points."""
    size = width / POINTS, (sum(heights) + margin * len(heights)) / POINTS
    _, axes = require("matplotlib.pyplot", "plot").subplots(
        len(heights), figsize=size, height_ratios=heights, layout="constrained", squeeze=False
    )
    return list(axes[:, 0])


def moved(ax: Axes, transform: Any, right: float = 0.0, up: float = 0.0) -> Any:
    """Return a transform that is shifted by some points."""
    transforms = require("matplotlib.transforms", "plot")
    return transforms.offset_copy(transform, ax.figure, right, up, units="points")
