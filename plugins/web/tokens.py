"""The operator's token, and the read-only ones for calendars and files that derive from it."""

import hmac
import os
import re
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import NamedTemporaryFile

from tracker.kit import TrackerError, load_document

from .settings import WebSettings

_VARIABLE = "TRACKER_WEB_TOKEN"
_FIT = re.compile(r"[A-Za-z0-9._~+/=-]{16,256}")


@dataclass(frozen=True)
class Tokens:
    """The operator's token, which allows everything."""

    operator: str = field(repr=False)

    @property
    def calendar(self) -> str:
        """The token that only reads the calendar. It travels in a URL, so it reveals nothing."""
        return self._derived("calendar")

    @property
    def files(self) -> tuple[str, str]:
        """The tokens of this hour and of the last, which only read contacts' files."""
        hour = int(time.time() // 3600)
        return self._derived(f"files {hour}"), self._derived(f"files {hour - 1}")

    def _derived(self, purpose: str) -> str:
        return hmac.new(self.operator.encode(), purpose.encode(), "sha256").hexdigest()[:32]


def matches(given: str, expected: str) -> bool:
    """Compare two tokens in a time that does not depend on where they differ."""
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())


def load_tokens(home: Path, settings: WebSettings) -> Tokens:
    """Read the token from the environment, or else from a file, which is made if it is missing."""
    token, origin = os.environ.get(_VARIABLE), _VARIABLE
    if not token:
        path = home / Path(settings.token_file).expanduser()
        if not path.exists():
            _create(path)
        token, origin = load_document(path).text, str(path)
    if not _FIT.fullmatch(token := token.strip()):
        raise TrackerError(f"{origin}: a token is 16 to 256 letters, digits and signs of ._~+/=-")
    return Tokens(token)


def _create(path: Path) -> None:
    """Write a new token that only its owner can read.

    The link makes the file appear whole, and lets the first of two servers win.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with NamedTemporaryFile("w", dir=path.parent, encoding="ascii") as draft:
        draft.write(secrets.token_urlsafe(24) + "\n")
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)
