"""The API under load on loopback, inside a daemon with 700 tracked satellites and a week stored.

Each client sends its next request as soon as it has the last reply. The peer is FastAPI under
uvicorn sending a fixed reply of the same size, which is the least that this stack can take.
"""

import asyncio
import json
import random
import re
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np

from benchmarks.common import CATALOGUE, describe_machine

SATELLITES, CLIENTS, PHASE_S = 700, 20, 15
SPEED = 10  # So that each phase has some dozens of events. Lateness is in real time.
NEXT_PASSES = "/api/v1/passes?limit=50"
STOPWATCH = """
import time
from tracker import hookimpl
from tracker.kit.daemon import Service

clocks = []

@hookimpl
def register_services():
    return [Service("stopwatch", lambda context: (clocks.append(context.clock), context.wait()))]

@hookimpl
def on_event(event):
    if clocks:
        with open(__file__ + ".log", "a") as file:
            print(time.time(), -clocks[0].real_s_until(event.time), file=file)
"""
PEER = """
import sys, fastapi, uvicorn
api, body = fastapi.FastAPI(), b" " * int(sys.argv[2])
@api.get("/api/v1/passes")
async def passes():
    return fastapi.Response(body)
uvicorn.run(api, port=int(sys.argv[1]), log_level="error")
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fetch(port, path):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{port}{path}", timeout=60) as reply:
        return reply.read()


def wait_for(condition):
    deadline_s = time.monotonic() + 90
    while time.monotonic() < deadline_s:
        with suppress(OSError):
            if condition():
                return
        time.sleep(0.3)
    raise TimeoutError


@contextmanager
def running(*command):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()


async def client(port, choose_path, until_s):
    """Bare sockets, so that the clients take little of the machine from the server."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    waits_s = []
    while (before_s := time.perf_counter()) < until_s:
        writer.write(f"GET {choose_path()} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
        assert head.startswith(b"HTTP/1.1 200"), body
        waits_s.append(time.perf_counter() - before_s)
    writer.close()
    return waits_s


async def load(port, choose_path, beside=None):
    until_s = time.perf_counter() + PHASE_S
    clients = [client(port, choose_path, until_s) for _ in range(CLIENTS * bool(choose_path))]
    other = client(port, beside, until_s) if beside else asyncio.sleep(PHASE_S)
    *waits_s, _ = await asyncio.gather(*clients, other)
    return [1000 * wait_s for own in waits_s for wait_s in own]


def phase(title, port, choose_path, beside=None, stopwatch=None):
    began_s = time.time()
    waits_ms = asyncio.run(load(port, choose_path, beside))
    line = f"{title:44}"
    if waits_ms:
        p50, p95, p100 = np.percentile(waits_ms, [50, 95, 100])
        line += f" {len(waits_ms) / PHASE_S:6.0f} {p50:7.1f} {p95:7.1f} {p100:7.0f}"
    if stopwatch:
        late_s = [late_s for at_s, late_s in np.loadtxt(stopwatch, ndmin=2) if at_s > began_s]
        line = f"{line:75} {len(late_s):7} {1000 * max(late_s):10.0f}"
    print(line, flush=True)


def set_up(home, port):
    """Returns the command line's start, and the satellites' numbers."""
    lines, tracker = CATALOGUE.read_text().splitlines(), [sys.executable, "-m", "tracker"]
    chosen = random.Random(1).sample(range(0, len(lines), 3), SATELLITES)
    (home / "chosen.tle").write_text("\n".join(line for k in chosen for line in lines[k : k + 3]))
    (home / "plugins").mkdir()
    (home / "plugins" / "stopwatch.py").write_text(STOPWATCH)
    (home / "tracker.toml").write_text(f"[web]\nport = {port}\n")
    tracker += ["--home", home, "--now", "2026-03-30T00:10:00"]
    for command in (
        ["ingest", home / "chosen.tle"],
        ["station", "add", "delft", "--lat", "52.0", "--lon", "4.4", "--horizon", "5"],
        ["sat", "track", "--all"],
    ):
        subprocess.run([*tracker, *command], check=True, capture_output=True)
    return tracker, [int(lines[k + 1][2:7]) for k in chosen]


def count(home, table):
    with closing(sqlite3.connect(home / "tracker.db")) as database:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def main():
    describe_machine()
    port, choose = free_port(), random.Random(2).choice
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        tracker, numbers = set_up(home, port)
        log = home / "plugins" / "stopwatch.py.log"

        def next_passes():
            return f"{NEXT_PASSES}&min_peak={choose(range(60))}"

        def of_one_satellite():
            return f"{NEXT_PASSES}&sat={choose(numbers)}"

        def a_week_afresh():
            return f"{NEXT_PASSES}&hours=168&horizon={choose(range(9000)) / 1000}"

        with running(*tracker, "--speed", str(SPEED), "daemon", "--live"):
            wait_for(lambda: count(home, "predictions") == SATELLITES and fetch(port, "/healthz"))
            time.sleep(3)  # The passes that were in progress at the start get their events.
            before_s = time.perf_counter()
            reply = fetch(port, NEXT_PASSES)
            first_s = time.perf_counter() - before_s
            assert len(json.loads(reply)) == 50
            print(f"{count(home, 'passes'):,} passes stored. The first request: {first_s:.2f} s")
            print(f"{'':44}  per s  median     p95   worst  events  most late (all ms)")
            phase("no client", port, None, stopwatch=log)
            phase(f"next 50 passes, {CLIENTS} clients", port, next_passes, stopwatch=log)
            phase("next passes of a random satellite", port, of_one_satellite, stopwatch=log)
            phase(
                "next 50, beside endless week-long searches", port, next_passes, a_week_afresh, log
            )
    with running(sys.executable, "-c", PEER, str(port := free_port()), str(len(reply))):
        wait_for(lambda: fetch(port, NEXT_PASSES))
        phase("FastAPI with a fixed reply", port, lambda: NEXT_PASSES)


if __name__ == "__main__":
    main()
