"""Matplotlib, which is an extra, without pyplot's global state."""

from __future__ import annotations

import importlib.util
import io
import warnings
from typing import TYPE_CHECKING

from duewise.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ON_TIME, SETUP, LATE, LIT, INK, IDLE = "#2f6fb0", "#7a5aa6", "#c2401f", "#f0b400", "#1c2733", "#e2e6eb"


def require_matplotlib() -> None:
    """Raise an `InputError` that says how to get Matplotlib, if it is missing."""
    if not importlib.util.find_spec("matplotlib"):
        raise InputError('pictures need Matplotlib. Install duewise with its "plot" extra, or pip install matplotlib')


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of so many inches."""
    require_matplotlib()
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=130, layout="constrained")


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    """Return the figure as `.svg` or `.png`."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=suffix.lstrip("."))
    return content.getvalue()
