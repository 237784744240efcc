"""Posts each event as JSON, signed so that the server can tell who sent it, and when."""

import hmac
import json
import time
from typing import Self
from urllib.parse import quote, urlsplit

from pydantic import Field, model_validator

from tracker.kit import TrackerError
from tracker.kit.daemon import Event, Notifier
from tracker.kit.settings import SettingsTable
from tracker.kit.sources import HttpUrl, Secret, Web, redact


class WebhookSettings(SettingsTable):
    """The keys of a notifier whose kind is webhook."""

    url: HttpUrl = Field(
        description="It gets a POST. Any status but 2xx is a failure, a redirect included."
    )
    secret: Secret | None = Field(
        default=None, description="The key to sign with. Without it, requests are unsigned."
    )
    token: Secret | None = Field(
        default=None,
        description="It replaces `{token}` in the URL, or else is sent as a bearer token.",
    )
    timeout_s: float = Field(
        default=10.0, gt=0, le=600, description="The limit for the whole request."
    )

    @model_validator(mode="after")
    def _has_its_token(self) -> Self:
        if "{token}" in self.url and not self.token:
            raise ValueError("the url has a place for a token, but no token is set")
        return self


def _send(settings: WebhookSettings, event: Event) -> None:
    url, body, sent_at = settings.url, json.dumps(event.as_row()).encode(), str(int(time.time()))
    headers = {
        "Content-Type": "application/json",
        "X-Tracker-Event-Id": str(event.id),
        "X-Tracker-Timestamp": sent_at,
    }
    if settings.secret:
        digest = hmac.digest(
            settings.secret.reveal().encode(), f"{sent_at}.".encode() + body, "sha256"
        )
        headers["X-Tracker-Signature"] = f"sha256={digest.hex()}"
    if settings.token and "{token}" in url:
        url = url.replace("{token}", quote(settings.token.reveal(), safe="/:"))
    elif settings.token:
        headers["Authorization"] = f"Bearer {settings.token.reveal()}"
    try:
        with Web(settings.timeout_s, max_megabytes=1) as web:
            web.request("POST", url, content=body, headers=headers).check()
    except TrackerError as error:
        # An error page often repeats the path, which for many services is the credential.
        path = urlsplit(settings.url).path
        message = str(error).replace(path, "/...") if len(path) > 1 else str(error)
        raise TrackerError(redact(message, [settings.secret, settings.token])) from None


NOTIFIER = Notifier("webhook", WebhookSettings, _send)
