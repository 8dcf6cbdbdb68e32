"""Makes any name fit to be drawn. Importing this needs Matplotlib."""

import contextlib
import unicodedata
from collections.abc import Iterable
from typing import Any

from matplotlib import font_manager, rcParams

NO_FONT = "Letters that no installed font has are shown as codes. Install a font for their script."
# It has a placeholder for every letter, so all names would look alike.
PLACEHOLDER_FONT = "Last Resort"
# Letters are measured at this size, and FreeType answers in 16.16 fixed point.
POINTS, FIXED_POINT = 10, 2**16
# The width of a letter of an escape code, as a multiple of the font's size.
CODE_WIDTH = 0.64


class Lettering:
    """Fonts for some texts: the usual one, and then any installed ones that have more letters.

    What none has is spelled as an escape code, and so is a control character, which SVG forbids.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        letters = {" ", *"".join(texts)}
        self._missing = {letter for letter in letters if letter.isprintable()}
        self._widths: dict[str, float] = {}
        self._families: list[str] = list(rcParams["font.family"])
        for family in self._families:
            self._cover(family)
        for font in _installed_fonts() if self._missing else []:
            with _skipping_bad_fonts():
                # Asking for a family by name logs a warning if it has no regular weight.
                if self._offered(font_manager.get_font(font.fname)) and self._cover(font.name):
                    self._families.append(font.name)

    @property
    def style(self) -> dict[str, Any]:
        """The arguments for a Matplotlib text. A `$` in a name starts no formula."""
        return {"family": self._families, "parse_math": False, "usetex": False}

    @property
    def notes(self) -> list[str]:
        return [NO_FONT] if self._missing else []

    def spelled(self, text: str) -> str:
        return "".join(map(self._spelled, text))

    def width(self, text: str) -> float:
        """Of a text that is spelled already, as a multiple of the font's size."""
        return sum(self._widths.get(letter, CODE_WIDTH) for letter in text)

    def _spelled(self, letter: str) -> str:
        if letter in self._widths:
            return letter
        if unicodedata.category(letter) == "Zs":
            return " "
        return letter.encode("unicode_escape").decode()

    def _offered(self, font: Any) -> list[str]:
        return [letter for letter in self._missing if font.get_char_index(ord(letter))]

    def _cover(self, family: str) -> bool:
        """Measure the missing letters that a family has, and tell whether there were any."""
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        font = font_manager.get_font(path)
        font.set_size(POINTS, 72)
        widths = {
            letter: font.load_char(ord(letter)).linearHoriAdvance / FIXED_POINT / POINTS
            for letter in self._offered(font)
        }
        self._widths |= widths
        self._missing -= widths.keys()
        return bool(widths)


def _installed_fonts() -> list[Any]:
    """The upright ones, regular and sans-serif first. Matplotlib's own list misses new ones."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with _skipping_bad_fonts():
            manager.addfont(path)
    fonts = [
        font
        for font in manager.ttflist
        if font.style == "normal" and not font.name.startswith(PLACEHOLDER_FONT)
    ]
    return sorted(fonts, key=lambda font: (font.weight != 400, "Sans" not in font.name, font.name))


def _skipping_bad_fonts() -> contextlib.suppress:
    """A font may be gone, damaged, or made of bitmaps."""
    return contextlib.suppress(OSError, RuntimeError, ValueError)
