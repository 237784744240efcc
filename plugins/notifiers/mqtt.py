"""Publishes each event to an MQTT broker, over a connection that lasts only that long."""

import json
import re
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from tracker.kit import TrackerError, install_command
from tracker.kit.daemon import Event, Notifier
from tracker.kit.settings import TemplateSettings
from tracker.kit.sources import HomePath, Secret

if TYPE_CHECKING:
    from paho.mqtt.client import Client

_PLACE = re.compile(r"\{(\w+)\}")
_NOT_IN_A_LEVEL = re.compile(r"^\$|[/+#\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class MqttSettings(TemplateSettings):
    """The keys of a notifier whose kind is mqtt."""

    host: str = Field(min_length=1, description="The broker.")
    port: int | None = Field(
        default=None, ge=1, le=65535, description="By default 1883, or 8883 with TLS."
    )
    topic: str = Field(
        default="tracker/{kind}",
        pattern=r"^[^+#\x00]+$",
        description="Any field of the event's data can stand in braces too, like `{station}`. In "
        "a value, `/`, `+` and `#` become `_`, and a missing value is `none`.",
    )
    qos: Literal[0, 1, 2] = Field(
        default=1, description="With 0, the broker confirms nothing and an event can be lost."
    )
    retain: bool = Field(default=False, description="Have the broker keep each topic's last event.")
    username: str | None = Field(default=None, description="For the broker's login.")
    password: Secret | None = Field(default=None, description="For the broker's login.")
    tls: bool = Field(default=False, description="Encrypt the connection.")
    ca_file: HomePath | None = Field(
        default=None,
        description="The authority that signed the broker's certificate. By default, the system's.",
    )
    timeout_s: float = Field(
        default=10.0, gt=0, le=600, description="The limit for connecting and publishing."
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not find_spec("paho"):
            raise ValueError(f"MQTT needs the mqtt extra: run {install_command('mqtt')}")
        if self.password and self.username is None:
            raise ValueError("a password needs a username")
        if self.ca_file and not self.tls:
            raise ValueError("ca_file needs tls = true")
        return self


def _topic(pattern: str, event: Event) -> str:
    """Fill in the topic's placeholders. A value fills one level, whatever is in it."""

    def level(place: re.Match[str]) -> str:
        value = event.kind if place[1] == "kind" else event.data.get(place[1])
        return "none" if value is None else _NOT_IN_A_LEVEL.sub("_", str(value)[:200])

    return _PLACE.sub(level, pattern)


def _send(settings: MqttSettings, event: Event) -> None:
    from paho.mqtt.client import Client
    from paho.mqtt.enums import CallbackAPIVersion

    port = settings.port or (8883 if settings.tls else 1883)
    client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    client.connect_timeout = settings.timeout_s
    if settings.username is not None:
        password = settings.password.reveal() if settings.password else None
        client.username_pw_set(settings.username, password)
    answers: list[object] = []
    client.on_connect = lambda _client, _data, _flags, reason, _more: answers.append(reason)
    deadline_s = time.monotonic() + settings.timeout_s
    try:
        if settings.tls:
            client.tls_set(str(settings.ca_file) if settings.ca_file else None)
        client.connect(settings.host, port, keepalive=int(settings.timeout_s) + 5)
        _run(client, lambda: bool(answers), deadline_s)
        if not client.is_connected():
            raise ConnectionError(f"it refused the connection ({answers[0]})")
        payload = json.dumps(event.as_row()) if event.text is None else event.text
        message = client.publish(
            _topic(settings.topic, event), payload, settings.qos, settings.retain
        )
        _run(client, message.is_published, deadline_s)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TrackerError(f"cannot publish to {settings.host}:{port}: {cause}") from None
    finally:
        client.disconnect()


def _run(client: "Client", is_done: Callable[[], bool], deadline_s: float) -> None:
    while not is_done():
        if time.monotonic() > deadline_s:
            raise TimeoutError("it did not answer in time")
        if client.loop(timeout=0.1) and not is_done():
            raise ConnectionError("it closed the connection")


NOTIFIER = Notifier("mqtt", MqttSettings, _send)
