"""Find installed fonts for the letters that matplotlib's own lacks, such as Chinese."""

from contextlib import suppress
from functools import lru_cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font


def fonts_for(text: str) -> tuple[list[str], frozenset[str]]:
    """The families to write `text` in, and the letters that none of them has."""
    usual = font_manager.findfont(font_manager.FontProperties())
    families, missing = _installed_for(_lacking(FT2Font(usual), frozenset(text) - {"\n"}))
    return [*rcParams["font.family"], *families], missing


@lru_cache(maxsize=64)
def _installed_for(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """It looks on the disk, since matplotlib's list knows no font that was installed after it."""
    families = []
    for path in (
        sorted(font_manager.findSystemFonts(), key=lambda path: ("Bold" in path, path)) if letters else ()
    ):
        with suppress(OSError, RuntimeError, ValueError):
            font = FT2Font(path)
            is_real = font.scalable and not font.family_name.replace(" ", "").lstrip(".").startswith(
                "LastResort"
            )
            if is_real and (left := _lacking(font, letters)) != letters:
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                letters = left
        if not letters:
            break
    return families, letters


def _lacking(font: FT2Font, letters: frozenset[str]) -> frozenset[str]:
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))
