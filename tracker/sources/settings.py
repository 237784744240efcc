"""Types for the settings of sources and notifiers, credentials among them."""

import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote, quote_plus, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from tracker.errors import TrackerError
from tracker.files.document import load_document
from tracker.settings import SettingsTable
from tracker.sources.feeds import Credential, NotSentError

_HIDDEN = "***"
_TELLING_LENGTH = 6


def expanded(path: str) -> str:
    """Return a path with its leading ~ spelt out, if that user exists."""
    return os.path.expanduser(path)  # noqa: PTH111 (Path's raises for an unknown user)


def _in_home(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError("this must be a path")
    home: Path = (info.context or {}).get("home", Path())
    return home / expanded(value)


def _http_url(value: str) -> str:
    try:
        parts = urlsplit(value := value.strip())
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise ValueError("this must be a URL that starts with http:// or https://")
    if "@" in parts.netloc:
        raise ValueError("a URL cannot hold credentials: they come from the environment or a file")
    return value


HomePath = Annotated[Path, BeforeValidator(_in_home)]
HttpUrl = Annotated[str, AfterValidator(_http_url)]


class Secret(SettingsTable):
    """Where a credential is: in an environment variable, or in a file.

    It is read at each use, so a command that does not need it works without it.
    """

    env: str | None = Field(default=None, min_length=1)
    file: HomePath | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_place(cls, given: Any) -> Any:
        if not isinstance(given, dict) or len(given) != 1:
            raise ValueError('say where the credential is: { env = "NAME" } or { file = "PATH" }')
        return given

    def reveal(self) -> str:
        """Read the credential. Raises NotSentError if it is missing, or is not one line."""
        if self.file:
            where = f"the file {self.file}"
            try:
                value = load_document(self.file).text.strip()
            except TrackerError as error:
                raise NotSentError(str(error)) from None
        else:
            where, value = (
                f"the environment variable {self.env}",
                os.environ.get(self.env or "", ""),
            )
        if not value:
            raise NotSentError(f"a credential is missing: put it in {where}")
        if not value.isprintable():
            raise NotSentError(f"{where} must hold one line, with the credential alone")
        return value


class SourceSettings(SettingsTable):
    """What every entry of [[sources]] takes."""

    kind: str = Field(description="One of the kinds below, or a plugin's.")
    name: str | None = Field(
        default=None,
        pattern=r"\S",
        description="Recorded with each set, so that a satellite can be pinned to it. By default "
        "it is like celestrak-amateur.",
    )
    add_to_group: str | None = Field(
        default=None,
        pattern=r"\S",
        description="Add its satellites to this group. By default a CelesTrak group makes one of "
        "its own name.",
    )


def redact(message: str, secrets: Iterable[Credential | None]) -> str:
    """Hide the secrets in a message.

    A server may echo one in any encoding, and a quotation may cut it short, so those are hidden
    too.
    """
    values = []
    for secret in filter(None, secrets):
        with suppress(NotSentError):
            values.append(secret.reveal())
    spellings = {
        spelling
        for value in values
        for spelling in (value, quote(value, safe=""), quote_plus(value), json.dumps(value)[1:-1])
    }
    for spelling in sorted(spellings, key=len, reverse=True):
        for length in range(len(spelling), min(len(spelling), _TELLING_LENGTH) - 1, -1):
            message = message.replace(spelling[:length], _HIDDEN)
    return re.sub(r"\bBasic [A-Za-z0-9+/=]{8,}", f"Basic {_HIDDEN}", message) if values else message
