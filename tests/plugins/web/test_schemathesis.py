"""Requests made up from our own OpenAPI description: none fails, and each reply is as described."""

import os

import schemathesis
from hypothesis import given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from tests.support import satnogs
from tests.support.frames import beacon, store_frames
from tests.support.web import TOKEN, store_recording

EXAMPLES = int(os.environ.get("TRACKER_TEST_EXAMPLES", "5"))
CHECKS = [not_a_server_error, content_type_conformance, response_schema_conformance]
REAL = {
    "sat": "twin",
    "id": 1,
    "station": "tokyo",
    "start": "+1h",
    "end": "+9h",
    "at": "+2h",
    "propagator": "j2",
    "local_hours": "8-17",
    "frequency": "437MHz",
    "name": "a.png",
    "network": "satnogs",
    "by_s": "60s",
}
# These could leave the others no orbit, or with a second station to choose from.
LAST = [
    "POST /api/v1/slip",
    "PATCH /api/v1/orbits",
    "PATCH /api/v1/satellites/{sat}",
    "POST /api/v1/init",
]
DROPPED = ("group", "transmitter", "lat", "lon", "locator", "alt", "timezone", "refraction")


def with_real_names(values):
    """A made-up name or time is refused at the door, and would leave the operations untried."""
    if not isinstance(values, dict):
        return values
    kept = {key: value for key, value in values.items() if key not in DROPPED}
    real = {key: REAL[key] for key in kept.keys() & REAL}
    return kept | {key: [one] if isinstance(kept[key], list) else one for key, one in real.items()}


def test_no_request_gives_a_server_error(web, cli, write, providers, monkeypatch):
    satnogs.Network(providers)
    # With this file in place, `POST init` sets up no real source for `POST fetch` to call.
    write(f'[satnogs]\nbase_url = "{providers.url}"', "home/tracker.toml")
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", satnogs.TOKEN)
    cli("contact book twin --at -1d")  # It is past, so no request can drop contact 1.
    cli("plan --commit")
    cli("station set tokyo --satnogs-id 1")
    store_frames(web.app, [beacon(web.app.clock.now().timestamp() - 60)])
    store_recording(web.app, 1, {"a.png": b""})
    schema = schemathesis.openapi.from_dict(web.client.get("/openapi.json").json())
    operations = [result.ok() for result in schema.get_all_operations()]
    operations.sort(key=lambda each: LAST.index(each.label) if each.label in LAST else -1)
    answered = set()

    def send(case):
        if case.path.endswith("/stream"):
            case.query = {**(case.query or {}), "follow": "false"}
        if case.path.endswith("/mutual") and case.query:
            case.query = case.query | {"locator": "PM74"}
        if case.path.endswith("/slip") and case.body == {"by_s": REAL["by_s"]}:
            case.body = case.body | {"sat": REAL["sat"]}
        if case.path.endswith("/notes") and case.body == {}:
            case.body = {"text": "Strong"}
        reply = case.call(base_url=web.url, headers={"Authorization": f"Bearer {TOKEN}"})
        case.validate_response(reply, checks=CHECKS)
        if reply.status_code == 200:
            answered.add(case.operation.label)

    @settings(max_examples=EXAMPLES)
    def attempt(case):
        send(case)
        case.query, case.body = with_real_names(case.query), with_real_names(case.body)
        case.path_parameters = with_real_names(case.path_parameters)
        send(case)

    for operation in operations:
        cases = [operation.as_strategy(generation_mode=mode) for mode in GenerationMode]
        given(cases[0] | cases[1])(attempt)()
    assert answered == {operation.label for operation in operations}
