"""Who may read and who may change."""

import stat

import pytest

from tests.support.web import TOKEN
from tracker import TrackerError
from tracker_plugins.web.settings import WebSettings
from tracker_plugins.web.tokens import Tokens, load_tokens

SIGNED = {"Authorization": f"Bearer {TOKEN}"}
CALENDAR_TOKEN = Tokens(TOKEN).calendar


def operations(web, *methods):
    paths = web.client.get("/openapi.json", headers=SIGNED).json()["paths"]
    found = [(m, path) for path, own in paths.items() for m in own if m in methods]
    return [
        (method, path.format(sat="twin", id=1, name="a", network="a")) for method, path in found
    ]


def test_every_change_needs_the_token_even_on_loopback(web):
    changes = operations(web, "post", "patch", "put", "delete")
    assert len(changes) == 13
    for method, path in changes:
        for given in ("", "Bearer wrong", f"Bearer {CALENDAR_TOKEN}", f"Basic {TOKEN}"):
            reply = web.client.request(
                method, f"{path}?token={TOKEN}", json={}, headers={"Authorization": given}
            )
            assert (reply.status_code, reply.json()["parameter"]) == (401, "Authorization")
    assert CALENDAR_TOKEN not in str(web.get("session"))


@pytest.mark.parametrize(
    ("settings", "headers"),
    [
        ({"host": "0.0.0.0"}, {}),
        ({"public_url": "https://station.example"}, {}),
        ({}, {"X-Forwarded-For": "192.0.2.1"}),
    ],
)
def test_reading_needs_it_from_anywhere_else(stocked, serve, settings, headers):
    web = serve(**settings)
    web.client.headers.update(headers)
    paths = [path for _, path in operations(web, "get")] + ["/openapi.json"]
    asked = {path: web.client.get(f"{path}?token={CALENDAR_TOKEN}") for path in paths}
    answered = {path for path, reply in asked.items() if reply.status_code != 401}
    assert answered == {"/calendar.ics", "/healthz", "/api/v1/session"}
    assert asked["/api/v1/session"].json() == {"can_read": False, "can_change": False}
    for token in ("", "wrong", "é", TOKEN):
        assert web.client.get("/calendar.ics", params={"token": token}).status_code == 401
    assert web.client.get("/api/v1/stations", headers=SIGNED).json()[0]["name"] == "tokyo"
    assert web.client.get("/").status_code == 200
    assert web.client.get("/static/%2e%2e/tokens.py").status_code == 404


def test_host_and_origin_are_checked_even_with_the_token(stocked, serve):
    web = serve(public_url="https://Station.example:443/")

    def blamed(**headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        reply = web.client.get("/api/v1/stations", headers=SIGNED | named)
        assert "access-control-allow-origin" not in reply.headers
        return reply.json()["parameter"] if reply.status_code == 403 else reply.status_code

    assert blamed(Host=f"localhost:{web.port}") == blamed(Host="[::1]") == 200
    assert blamed(Host="station.example", Origin="https://station.example") == 200
    assert blamed(Origin=web.url) == 200
    for host in ("foreign.example", "localhost.foreign.example", "localhost@foreign.example", ""):
        assert blamed(Host=host) == "Host"
    for origin in ("https://foreign.example", "null", "http://127.0.0.1:1", f"{web.url}0"):
        assert blamed(Origin=origin) == "Origin"
    assert blamed(Sec_Fetch_Site="cross-site") == blamed(Sec_Fetch_Site="same-site") == "Origin"


def test_the_token_is_made_once_and_kept_private(home, cli, monkeypatch):
    printed = cli("serve --links").stdout
    token = (home / "web-token").read_text().strip()
    assert stat.S_IMODE((home / "web-token").stat().st_mode) == 0o600
    assert f"http://127.0.0.1:8750/#token={token}\n" in printed
    assert f"/calendar.ics?token={Tokens(token).calendar}\n" in printed
    assert cli("serve --links").stdout == printed

    (home / "web-token").write_text(f"{TOKEN}\r\n", encoding="utf-16")
    assert load_tokens(home, WebSettings()).operator == TOKEN
    monkeypatch.setenv("TRACKER_WEB_TOKEN", "short")
    with pytest.raises(TrackerError, match="TRACKER_WEB_TOKEN: a token is 16 to"):
        load_tokens(home, WebSettings())


def test_bad_settings_and_a_port_in_use_are_named(web, home, cli):
    assert "Address already in use" in cli.error(f"serve --port {web.port}")
    (home / "tracker.toml").write_text('[web]\npublic_url = "https://example.org/tracker"')
    assert "web.public_url" in cli.error("serve")
