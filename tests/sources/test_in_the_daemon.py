"""A source, a notifier and the db commands, with a real daemon between them."""

import json
import subprocess
import sys
import time

from tests.support.providers import Providers


def test_a_daemon_fetches_notifies_and_keeps_a_restore_out(database, cli, configure, home):
    hook = Providers()
    hook.always(204, "")
    configure({"kind": "celestrak", "group": "amateur"}, {"kind": "celestrak", "group": "noaa"})
    with (home / "tracker.toml").open("a") as file:
        file.write(f'\n[[notifiers]]\nkind = "webhook"\nurl = "{hook.url}"\n')

    def heard():
        events = [json.loads(request.body) for request in hook.requests]
        return {(event["kind"], event["data"].get("source")) for event in events}

    wanted = {("elements.updated", "celestrak-amateur"), ("source.failed", "celestrak-noaa")}
    with subprocess.Popen([sys.executable, "-m", "tracker", "daemon"]) as daemon:
        try:
            deadline = time.monotonic() + 120
            while not wanted <= heard():
                assert daemon.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            path = cli("db backup").stdout.strip()
            assert "a daemon is using" in cli.error("db restore --yes", path)
            assert "GROUP=noaa not found" in cli("status").output
        finally:
            daemon.terminate()
            hook.close()
    cli("db restore --yes", path)
    assert len(cli.json("sat list")) == 2
