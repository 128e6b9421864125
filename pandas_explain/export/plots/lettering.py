"""The user's words in a plot: never read as a formula, wrapped, and in a font that has them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from ...messages import listed, warn
from ...summary.formats import printable
from ..text import display_width

#: The height of a line, in font sizes.
LINE = 1.3
_PREFERRED = ("DejaVu Sans", "Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei")


def wrapped(text: str, width: int, most_lines: int) -> str:
    """Lines of about `width` cells. A long text loses its middle, as names differ at the end."""
    lines = [""]
    # A comparison stays with its value; a word may break after an underscore or a hyphen.
    for word in re.findall(r"(?:[≤<>=] )?[^ _-]*[_-]* *", printable(text)):
        # Chinese may break anywhere. Other words may overhang a little before they are broken.
        whole = display_width(word) <= min(width + 8, 1.4 * len(word))
        for piece in [word] if whole else word:
            if lines[-1] and piece.strip() and display_width(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    lines = [line.rstrip() for line in lines]
    if len(lines) > most_lines:
        lines = [*lines[: most_lines - 2], f"{lines[most_lines - 2]}…", lines[-1]]
    return "\n".join(lines)


def elided(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else f"{text[: length - 7]}…{text[-6:]}"


class Lettering:
    """The fonts for one plot: the user's own, then others for the characters that those lack."""

    def __init__(self, texts: Iterable[str]) -> None:
        configured = list(mpl.rcParams["font.family"])
        lacking = {ord(letter) for text in texts for letter in text if letter.isprintable()}
        for family in configured:
            lacking -= _characters(font_manager.findfont(FontProperties(family=[family])))
        others, unwritten = _families_with(frozenset(lacking))
        self.families = [*configured, *others]
        if unwritten:
            warn(
                f"No installed font has the characters {listed(unwritten, 5)}, so the plot shows "
                "boxes for them. Install one that does, such as Noto Sans, and restart Python."
            )
            # Before 3.11, matplotlib would repeat that for each one, whenever the plot is drawn.
            codes = "|".join(str(ord(letter)) for letter in unwritten)
            warnings.filterwarnings("ignore", rf"Glyph ({codes}) .* missing from", UserWarning)
        self._ruler = TextToPath()

    @property
    def style(self) -> dict[str, Any]:
        """Arguments for any matplotlib Text."""
        return {"fontfamily": self.families, "parse_math": False, "usetex": False}

    def width(self, text: str, size: float, *, bold: bool = False) -> float:
        """In points, with a little to spare, as hinting widens small letters."""
        font = FontProperties(family=self.families, size=size, weight="bold" if bold else "normal")
        measure = self._ruler.get_text_width_height_descent
        return 1.06 * max(measure(line, font, False)[0] for line in text.split("\n"))


def height(text: str, size: float) -> float:
    return (text.count("\n") + 1) * size * LINE


def _characters(path: str) -> set[int]:
    # A font may be unreadable, or gone since matplotlib listed it.
    with suppress(OSError, RuntimeError):
        return set(font_manager.get_font(path).get_charmap())
    return set()


def _add_new_fonts() -> None:
    """matplotlib lists the system's fonts once, so it misses those installed since."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:
        with suppress(OSError, RuntimeError):
            font_manager.fontManager.addfont(path)


@lru_cache(maxsize=32)
def _families_with(characters: frozenset[int]) -> tuple[list[str], list[str]]:
    """The families that cover the characters, and the characters that none has."""
    if not characters:
        return [], []
    _add_new_fonts()
    fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    # The regular weight comes last, so it stands for its family.
    upright = {font.name: font.fname for font in sorted(fonts, key=lambda f: f.weight == 400)}
    # Last Resort draws every character as a box. Asked for by name, it does so without warnings.
    boxes = [name for name in upright if "Resort" in name]
    families, lacking = [], set(characters)
    for name in sorted(
        upright, key=lambda family: (family not in _PREFERRED, "Sans" not in family, family)
    ):
        if lacking and name not in boxes and (found := lacking & _characters(upright[name])):
            families.append(name)
            lacking -= found
    return families + (boxes if lacking else []), sorted(map(chr, lacking))
