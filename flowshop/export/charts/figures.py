"""The one way to draw: no window, no text read as maths, and matplotlib's settings left as they were."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike
from flowshop.instances.runtime.forks import delaying_forks
from flowshop.instances.runtime.host import ignoring_warnings

# Safe for the colour-blind.
COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#6a3d9a"
DOTS_PER_INCH = 130
MOST_PIXELS = 8000  # along one side: a larger figure gets fewer dots, which bounds its memory
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # TrueType, which keeps text searchable
    "font.size": 9,
    "hatch.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e3e7eb",
}
_one_at_a_time = threading.RLock()


@contextmanager
def drawing() -> Iterator[None]:
    """Make and save figures inside this, in our style.

    matplotlib has one set of settings for the process, and reads some only while it saves. So threads take
    turns, and each puts back just the settings that it has changed. Its warnings name their caller, us.
    """
    with delaying_forks(), _one_at_a_time, ignoring_warnings(module="flowshop"):
        # A box plot looks at every setting, which would choose the host's backend for it, and import pyplot.
        style = _STYLE | {"backend": mpl.get_backend(auto_select=False) or "agg"}
        settings: Any = mpl.rcParams  # its documented `_get` and `_set` pass an unchosen backend as it is
        before = {key: settings._get(key) for key in style}
        try:
            settings.update(style)
            yield
        finally:
            for key, value in before.items():
                settings._set(key, value)


def new_axes(width: float, height: float) -> tuple[Figure, Any]:
    """A figure of so many inches, and its one pair of axes."""
    figure = Figure((width, height), layout="constrained")
    return figure, figure.add_subplot()


def save(figure: Figure, path: PathLike) -> None:
    """Write the figure in the format that the suffix names."""
    with files.replacing(path) as scratch:
        figure.savefig(scratch, dpi=min(DOTS_PER_INCH, MOST_PIXELS / max(figure.get_size_inches())))
    if _lacks_letters(figure):
        logging.getLogger("flowshop").info(
            "the picture's font lacks some letters of the names: SVG and HTML show them"
        )


def _lacks_letters(figure: Figure) -> bool:
    """Does the figure have a letter that none of the chosen fonts has?"""
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text() if letter != "\n"}
    fonts = [get_font(findfont(FontProperties([family]))) for family in mpl.rcParams["font.family"]]
    return not all(any(font.get_char_index(ord(letter)) for font in fonts) for letter in letters)
