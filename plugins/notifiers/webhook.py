"""Posts each event as JSON or text, signed so that the server can tell who sent it, and when."""

import hmac
import json
import re
import time
from typing import Self
from urllib.parse import quote, urlsplit

from pydantic import Field, model_validator

from tracker.kit import TrackerError
from tracker.kit.daemon import Event, Notifier
from tracker.kit.settings import TemplateSettings
from tracker.kit.sources import HttpUrl, Secret, Web, redact

_MENTION = re.compile(r"@\w+|<[^\s>]+")  # Like Discord's @here, and Slack's <!here> and links.
_ZERO_WIDTH_SPACE = "\u200b"


class WebhookSettings(TemplateSettings):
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
    json_key: str | None = Field(
        default=None,
        min_length=1,
        description="Send the template's text as JSON, under this key: `text` for Slack and "
        "Telegram, `content` for Discord.",
    )
    timeout_s: float = Field(
        default=10.0, gt=0, le=600, description="The limit for the whole request."
    )

    @model_validator(mode="after")
    def _has_its_token(self) -> Self:
        if "{token}" in self.url and not self.token:
            raise ValueError("the url has a place for a token, but no token is set")
        return self

    @model_validator(mode="after")
    def _has_its_template(self) -> Self:
        if self.json_key and not self.template:
            raise ValueError('json_key needs a template, such as "{summary}"')
        return self


def _body(settings: WebhookSettings, event: Event) -> tuple[bytes, str]:
    """Return what is to be posted, and its media type."""
    if event.text is None:
        return json.dumps(event.as_row()).encode(), "application/json"
    if not settings.json_key:
        return event.text.encode(), "text/plain; charset=utf-8"
    text = _without_mentions(event.text, settings.template or "")
    return json.dumps({settings.json_key: text}).encode(), "application/json"


def _without_mentions(text: str, template: str) -> str:
    """Break up all mentions but the template's own, since anyone can send a frame from @here."""
    own = _MENTION.findall(template)

    def harmless(mention: re.Match[str]) -> str:
        if mention[0] in own:
            return mention[0]
        return re.sub("(?<=[@<])", _ZERO_WIDTH_SPACE, mention[0])

    return _MENTION.sub(harmless, text)


def _send(settings: WebhookSettings, event: Event) -> None:
    url, sent_at = settings.url, str(int(time.time()))
    body, media_type = _body(settings, event)
    headers = {
        "Content-Type": media_type,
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
