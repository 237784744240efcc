"""How to install an optional dependency."""

import re
import sys
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path

from tracker.errors import TrackerError
from tracker.platforms import shell_word

_OURS = "groundstation-tracker"


def require_extra(feature: str, module: str, extra: str) -> None:
    """Raise TrackerError, with the install command, if a feature's optional module is missing.

    It does not import the module, so it is cheap enough to call before any work is done.
    """
    if not find_spec(module):
        raise TrackerError(f"{feature} needs the {extra} extra: run {install_command(extra)}")


def install_command(extra: str, package: str = _OURS) -> str:
    """Return the shell command that adds a package's extra to the environment running now.

    It names what the extra needs and not the package, which may have come from a wheel, a folder
    or a git URL that is gone, and whose name on PyPI may be a stranger's.
    """
    installed = distribution(package)
    needs = [
        requirement.partition(";")[0].strip()
        for requirement in installed.requires or ()
        if re.search(rf"""\bextra *== *["']{re.escape(extra)}["']""", requirement)
    ]
    if not needs:
        raise LookupError(f"{package} has no extra named {extra!r}")
    environment = Path(sys.prefix)
    if (environment / "pipx_metadata.json").exists():
        installer = ["pipx", "inject", environment.name]
    elif (installed.read_text("INSTALLER") or "").strip() == "uv":  # Its environments lack pip.
        installer = ["uv", "pip", "install", "--python", sys.executable]
    else:
        installer = [sys.executable, "-m", "pip", "install"]
    return " ".join(map(shell_word, [*installer, *needs]))
