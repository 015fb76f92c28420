"""Fonts for the characters of a user's names that the figures' own font lacks."""

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FONT = "DejaVu Sans"
# One has a box for every character; the others have colour pictures, which come out blank.
_UNUSABLE = ("last resort", "lastresort", "color")
_LISTED = 8
_CAN_JOIN = matplotlib.__version_info__ >= (3, 11)  # letters, and set them from right to left


def fit(figure: Figure) -> tuple[bool, set[str]]:
    """Give each text the fonts that it needs, and spell out what none can draw, as in \\u5c64.

    Returns whether another font is used, and the characters that were spelt out.
    """
    borrows, undrawn = False, set()
    for text in figure.findobj(Text):
        foreign = [c for c in text.get_text() if not c.isascii()]
        families = {character: _family_for(character) for character in foreign}
        if others := [
            name for name in dict.fromkeys(families.values()) if name not in (None, FONT)
        ]:
            text.set_fontfamily([FONT, *filter(None, others)])
            borrows = True
        if lacking := {character for character, name in families.items() if name is None}:
            text.set_text(text.get_text().translate({ord(c): ascii(c)[1:-1] for c in lacking}))
            undrawn |= lacking
    return borrows, undrawn


def warning(undrawn: Iterable[str]) -> str:
    characters = sorted(set(undrawn))
    listed = " ".join(characters[:_LISTED]) + " ..." * (len(characters) > _LISTED)
    needs = "install a font that has them, such as one of Noto's"
    if not _CAN_JOIN and any(map(_runs_leftward, characters)):
        needs += ", and matplotlib 3.11 or later"
    return (
        f"Warning: the figures cannot draw {listed} here, and show codes such as "
        f"{ascii(characters[0])[1:-1]} instead. Save them as SVG, or {needs}."
    )


def _runs_leftward(character: str) -> bool:
    return unicodedata.bidirectional(character) in ("R", "AL")


@cache
def _family_for(character: str) -> str | None:
    if _runs_leftward(character) and not _CAN_JOIN:
        return None
    if unicodedata.category(character) == "Cf" or "\ufe00" <= character <= "\ufe0f":
        return FONT  # joiners and selectors, which leave no mark
    return next((name for name in _families() if _has(name, character)), None)


def _families() -> Iterator[str]:
    yield FONT
    yield from _installed()


@cache
def _installed() -> list[str]:
    """Sans-serif ones first. Matplotlib's own list lacks any that came after its first run."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    names = {f.name for f in manager.ttflist if not any(w in f.name.lower() for w in _UNUSABLE)}
    return sorted(names, key=lambda name: ("sans" not in name.lower(), name))


def _has(family: str, character: str) -> bool:
    try:
        path = font_manager.findfont(
            font_manager.FontProperties(family=[family]), fallback_to_default=False
        )
        font: FT2Font = font_manager.get_font(path)
    except (OSError, RuntimeError, ValueError):  # it has been removed, or is damaged
        return False
    return bool(font.get_char_index(ord(character)))
