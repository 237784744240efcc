"""Opens and saves a matplotlib figure, with no display and no state left behind."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tracker.errors import TrackerError
from tracker.extras import install_command

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE: Any = {
    # A satellite's name may hold dollar signs, and is never a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.alpha": 0.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "tracker",
}


def picture_path(text: str) -> Path:
    """Check that a picture could be written at this path, before any work is done for it."""
    path = Path(text).expanduser()
    if path.suffix.lower() not in (".png", ".svg"):
        raise TrackerError(f"{text!r} must end in .png or .svg")
    if not path.parent.is_dir():
        raise TrackerError(f"there is no folder {str(path.parent)!r}")
    return path


@contextmanager
def figure(path: Path, width_in: float = 8, height_in: float = 6) -> Iterator["Figure"]:
    """Open an empty figure, and save it when the block ends. `path` comes from `picture_path`.

    matplotlib labels a logarithmic axis with formulas, so give such an axis a plain formatter.
    """
    try:
        from matplotlib import rc_context
        from matplotlib.figure import Figure
    except ImportError:
        raise TrackerError(f"plots need the plot extra: run {install_command('plot')}") from None
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # It is drawn as a box.
        drawing = Figure(figsize=(width_in, height_in), dpi=130, layout="constrained")
        yield drawing
        # Drawn in memory first, so that a failure leaves an older picture whole.
        picture, kind = io.BytesIO(), path.suffix[1:].lower()
        drawing.savefig(picture, format=kind, metadata={"Date": None} if kind == "svg" else None)
    path.write_bytes(picture.getvalue())
