"""Forwards our own frames by the Simple Downlink Share Convention, as SatNOGS DB takes them."""

import time

from pydantic import Field

from tracker.kit import TrackerError, is_catalogued, warn
from tracker.kit.daemon import Event, Notifier
from tracker.kit.settings import SettingsTable
from tracker.kit.sources import HttpUrl, RefusedError, Secret, Web, redact

_NOT_THE_SERVICE = (301, 307, 308, 404, 405)  # A 302 or a 303 may follow a success.
_LEAST_PAUSE_S = 1.0

# Each frame is retried by itself, so a server that has asked for a pause would get none.
_paused: dict[str, tuple[float, str]] = {}


class SidsSettings(SettingsTable):
    """The keys of a notifier whose kind is sids."""

    callsign: str = Field(
        pattern=r"\S", max_length=255, description="It is shown as each frame's source."
    )
    url: HttpUrl = Field(
        default="https://db.satnogs.org/api/telemetry/", description="Or a team's own server."
    )
    token: Secret | None = Field(default=None, description="An API key, if the server needs one.")
    timeout_s: float = Field(default=30.0, gt=0, le=600, description="The limit for one frame.")


def _is_for_sharing(event: Event) -> bool:
    """Only a frame that we received, from a satellite whose identity is certain, is shared.

    A wrong number would file it under another's satellite, or make a new one in a public database.
    A frame has no look angles if it is not known when it was on the air.
    """
    frame = event.data
    is_certain = is_catalogued(frame["norad_id"]) and not frame["elements_of"]
    is_ours = frame["from_satellite"] and not frame["network"] and not frame["repeat"]
    return is_certain and is_ours and frame["azimuth_deg"] is not None


def _degrees(angle_deg: float, hemispheres: str) -> str:
    digits = f"{abs(angle_deg):.4f}".rstrip("0")
    return digits + ("0" if digits.endswith(".") else "") + hemispheres[angle_deg < 0]


def _send(settings: SidsSettings, event: Event) -> None:
    frame = event.data
    if frame.get("trial"):
        warn("sids forwards no invented frame, so its server has not been tried")
    if not _is_for_sharing(event):
        return
    until_s, cause = _paused.get(settings.url, (0.0, ""))
    if time.monotonic() < until_s:
        raise RefusedError(cause, had_no_effect=True)
    form = {
        "noradID": frame["norad_id"],
        "source": settings.callsign.strip(),
        "timestamp": frame["time"],
        "frame": frame["hex"].upper(),
        "locator": "longLat",
        "longitude": _degrees(frame["lon_deg"], "EW"),
        "latitude": _degrees(frame["lat_deg"], "NS"),
    }
    headers = {"Authorization": f"Token {settings.token.reveal()}"} if settings.token else {}
    with Web(settings.timeout_s, max_megabytes=1) as web:
        response = web.request("POST", settings.url, data=form, headers=headers)
    try:
        response.check()
    except TrackerError as error:
        cause = redact(str(error), [settings.token])
        is_turned_away = isinstance(error, RefusedError) and error.had_no_effect
        if not (is_turned_away or response.status in _NOT_THE_SERVICE):
            raise TrackerError(cause) from None
        wait_s = error.wait.total_seconds() if isinstance(error, RefusedError) else 0.0
        _paused[settings.url] = time.monotonic() + max(wait_s, _LEAST_PAUSE_S), cause
        raise RefusedError(cause, had_no_effect=True) from None


NOTIFIER = Notifier("sids", SidsSettings, _send, kinds=("frame.received",), at_most_once=True)
