"""The part of Matplotlib's own font that our labels use, kept in the cache.

Each PDF embeds only its own glyphs, and picking them out of all 6,000 takes a third of a figure's
time. A character that is not in this part, as in a user's file name, comes from the whole font.
"""

import functools
from contextlib import AbstractContextManager, suppress
from pathlib import Path

import matplotlib
from fontTools import subset, ttLib
from matplotlib import font_manager

from poreleak.errors import UserError
from poreleak.parameters import values
from poreleak.support import files

WHOLE = "DejaVu Sans"
FAMILY = "DejaVu Sans, in part"
CHARACTERS = "".join(map(chr, range(ord(" "), ord("~") + 1)))
CHARACTERS += "°±²³µ·¹½×Δκρστℓ−–…⁻⁰⁴⁵⁶⁷⁸⁹ₐₘₓ\N{COMBINING CIRCUMFLEX ACCENT}"


def in_use() -> AbstractContextManager[None]:
    """Draw with it meanwhile, if it can be had, unless the user has chosen another font."""
    return matplotlib.rc_context({"font.family": [FAMILY, WHOLE]} if is_ready() else {})


@functools.cache
def is_ready() -> bool:
    """Make the font if it is not in the cache, and tell Matplotlib of it."""
    whole = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if whole.family_name != WHOLE or not (home := files.cache_home()):
        return False
    path = home / f"font-{values.digest(matplotlib.__version__ + CHARACTERS, 16)}.ttf"
    with suppress(OSError, RuntimeError):  # it is missing or damaged
        font_manager.fontManager.addfont(path)
        return True
    with suppress(UserError):
        _write_part(str(whole.fname), path)
        font_manager.fontManager.addfont(path)
        return True
    return False


def _write_part(whole: str, path: Path) -> None:
    """Only the family is renamed, so that a PDF still names a font that an editor can find."""
    options = subset.Options(name_IDs=["*"], glyph_names=True, notdef_outline=True)
    options.legacy_kern = True
    options.drop_tables += ["FFTM", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=CHARACTERS)
    with ttLib.TTFont(whole) as font, files.replacing(path) as partial:
        cutter.subset(font)
        for record in font["name"].names:
            if str(record) == WHOLE:
                record.string = FAMILY
        font.save(partial)
