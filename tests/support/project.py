"""Where the project's own files are, and what a test does when the machine lacks something."""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(what):
    """Skip for want of something outside Python. CI must have everything, so there it fails."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def code_in(page, language="python"):
    """The blocks of code in one language, on a page of the docs."""
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M
    )
