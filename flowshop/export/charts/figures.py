"""matplotlib without its global state: no window, no change to the user's settings, no text read as maths."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from flowshop.instances.formats import files
from flowshop.instances.formats.files import PathLike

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


@contextmanager
def drawing() -> Iterator[None]:
    """Draw in our style. matplotlib's warnings of missing letters become one line in the log."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    if any("Glyph" in str(warning.message) for warning in caught):
        logging.getLogger("flowshop").info(
            "the picture's font lacks some letters of the names: SVG and HTML show them"
        )


def new_axes(width: float, height: float) -> tuple[Figure, Any]:
    """A figure of so many inches, and its one pair of axes."""
    figure = Figure((width, height), layout="constrained")
    return figure, figure.add_subplot()


def save(figure: Figure, path: PathLike) -> None:
    """Write the figure in the format that the suffix names."""
    with files.replacing(path) as scratch:
        figure.savefig(scratch, dpi=min(DOTS_PER_INCH, MOST_PIXELS / max(figure.get_size_inches())))
