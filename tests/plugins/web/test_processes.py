"""The server as users start it: alone, in the daemon, and in the demo."""

import re
import signal

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.dummies import Dummy, until
from tests.support.web import announced_url, is_closed, running

pytestmark = pytest.mark.integration


def get(url):
    return httpx.get(url, timeout=60, trust_env=False).json()


def test_serve_logs_no_token_and_stops_cleanly_with_a_stream_open(home, tmp_path):
    log = tmp_path / "log"
    with running(log, "serve", "--port", 0) as process:
        url = announced_url(log)
        with httpx.stream(
            "GET", f"{url}/api/v1/events/stream", timeout=60, trust_env=False
        ) as reply:
            lines = reply.iter_lines()
            assert next(lines) == "event: tick"
            process.terminate()
            list(lines)
        assert process.wait(60) == 0
    assert log.read_text() == f"The dashboard is at {url}/\n"


def test_the_daemon_serves_the_rotators_position_and_takes_the_server_with_it(
    stocked, home, cli, tmp_path, visit
):
    log, now = tmp_path / "log", "2021-02-07T21:00:00Z"
    cli("sat track 27848")
    cli(f"--now {now} contact book 27848")
    with Dummy("rotctld") as rotator:
        (home / "tracker.toml").write_text(
            f'[web]\nport = 0\n[[rotators]]\nstation = "tokyo"\nport = {rotator.port}\n'
        )
        with running(log, "--now", now, "daemon", "--live") as daemon:
            url = announced_url(log)
            until(lambda: get(f"{url}/api/v1/events?kind=pass.aos"))
            assert (
                get(f"{url}/api/v1/passes")[0]["id"]
                == cli.json("events --kind pass.aos")[0]["data"]["id"]
            )

            page = visit(url, tolerate=["net::ERR_"])
            expect(page.locator(".sky .rotator")).to_be_visible()

            def agrees():
                shown = re.findall(r"rotator ([\d.]+)", page.locator(".hero").inner_text())
                pairs = zip(map(float, shown), rotator.position(), strict=True)
                return all(ours > 5 and abs(ours - theirs) < 1 for ours, theirs in pairs)

            until(agrees)
            daemon.kill()
            until(lambda: is_closed(url))


def test_the_demo_serves_a_plan_that_its_link_can_change(home, tmp_path, visit):
    log = tmp_path / "log"
    with running(log, "demo", "--serve", "--port", 0) as demo:
        url = announced_url(log)
        page = visit(re.search(r"Open (\S+)", log.read_text())[1])
        expect(page.locator(".hero")).to_contain_text("Planned")
        assert page.url == f"{url}/#/now"
        page.get_by_role("link", name="Plan").click()
        page.get_by_role("button", name="Cancel", exact=True).first.click()
        expect(page.locator(".slot.cancelled")).to_have_count(1)
        page.close()
        demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0
    assert is_closed(url)
    assert not home.exists()
