"""Requests made up from our own OpenAPI description: none fails, and each reply is as described."""

import os

import schemathesis
from hypothesis import given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from tests.support.web import TOKEN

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
}
DROPPED = ("group", "transmitter", "lat", "lon", "locator", "alt", "timezone", "refraction")


def with_real_names(values):
    """A made-up name or time is refused at the door, and would leave the operations untried."""
    if not isinstance(values, dict):
        return values
    kept = {key: value for key, value in values.items() if key not in DROPPED}
    real = {key: REAL[key] for key in kept.keys() & REAL}
    return kept | {key: [one] if isinstance(kept[key], list) else one for key, one in real.items()}


def test_no_request_gives_a_server_error(web, cli):
    cli("contact book twin --at -1d")  # It is past, so no request can drop contact 1.
    cli("plan --commit")
    schema = schemathesis.openapi.from_dict(web.client.get("/openapi.json").json())
    operations = [result.ok() for result in schema.get_all_operations()]
    # Last, since a made-up source would leave the others no orbit.
    operations.sort(key=lambda operation: operation.method.upper() == "PATCH")
    answered = set()

    def send(case):
        if case.path.endswith("/stream"):
            case.query = {**(case.query or {}), "follow": "false"}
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
