"""Where the project's own files are, and what a test does when the machine lacks something."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(what):
    """Skip for want of something outside Python. CI must have everything, so there it fails."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")
