"""Installs tracker as a user would, from a wheel and from a git URL, and uses it.

Everything happens in a temporary folder. Only pip and loopback are talked to.
"""

import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = {
    "tracker": "tracker",
    "plugins": "tracker_plugins",
    "migrations": "tracker_migrations",
    "config": "tracker_config",
}
XI_IV = """\
CUBESAT XI-IV (CO-57)
1 27848U 03031J   21038.56791106  .00000056  00000-0  45308-4 0  9990
2 27848  98.6882  49.3064 0010811 106.4206 253.8161 14.21866761913357
"""
NOW = "2021-02-08T00:00:00Z"
_OF_THE_CHECKOUT = ("TRACKER_", "PYTHONPATH", "VIRTUAL_ENV", "GIT_DIR", "GIT_INDEX", "GIT_WORK")
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(_OF_THE_CHECKOUT)}


def run(*command: str | Path, cwd: Path, status: int = 0) -> str:
    """Its standard output, or its standard error if it is meant to fail."""
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    said = f"{shlex.join(map(str, command))} exited {done.returncode}\n{done.stdout}{done.stderr}"
    assert done.returncode == status and "Traceback" not in done.stderr, said
    return done.stderr if status else done.stdout


def snapshot(folder: Path) -> Path:
    """A git repository of the working tree, so that what is not committed is checked too."""
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=check", "-c", "user.email=check@example.org"]
    for step in ("init", "add --all", "commit --no-gpg-sign --no-verify --message Snapshot"):
        run(*git, *step.split(), cwd=folder)
    return folder


def build_wheel(source: Path, dist: Path) -> Path:
    """By way of the sdist, so a whole wheel proves a whole sdist."""
    wanted = {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for folder, package in FOLDERS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    run(sys.executable, "-m", "build", "--outdir", dist, cwd=source)
    (wheel,) = dist.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        found = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert found == wanted, f"the wheel lacks {wanted - found}, and adds {found - wanted}"
    return wheel


class Install:
    """A new environment that holds only tracker and what it requires, and a new home."""

    def __init__(self, folder: Path, *requirements: str) -> None:
        self.folder, self.home = folder, folder / "home"
        folder.mkdir()
        run(sys.executable, "-m", "venv", "env", cwd=folder)
        run(folder / "env/bin/pip", "install", "--no-compile", *requirements, cwd=folder)
        self.command = [str(folder / "env/bin/tracker"), "--home", str(self.home), "--now", NOW]

    def __call__(self, line: str, status: int = 0) -> str:
        return run(*self.command, *line.split(), cwd=self.folder, status=status)

    def json(self, line: str) -> Any:
        return json.loads(self(f"{line} --format json"))

    def configure(self, settings: str) -> None:
        (self.home / "tracker.toml").write_text(settings)


def check_commands(tracker: Install) -> None:
    assert "XI-IV" in tracker("demo")
    assert not [row for row in tracker.json("plugins") if row["error"]]
    tracker("init --lat 35.71 --lon 139.76")
    assert "celestrak" in (tracker.home / "tracker.toml").read_text()
    (tracker.folder / "sets.tle").write_text(XI_IV)
    assert tracker.json("ingest sets.tle")["added"] == 1
    assert {row["norad_id"] for row in tracker.json("passes")} == {27848}
    assert tracker.json("passes --workers 2") == tracker.json("passes")
    assert (
        tracker.json("passes --visible --propagator numerical --hours 1") == []
    )  # Its data files.
    tracker("sat track 27848")


def check_daemon(tracker: Install) -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    tracker.configure(f"[web]\nport = {port}")  # This drops the real source that init wrote.
    log = tracker.folder / "daemon.log"

    def get(path: str) -> bytes:
        direct = build_opener(ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{port}{path}", timeout=60) as reply:
            return bytes(reply.read())

    def wait_for(condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + 120
        while daemon.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                if condition():
                    return
            time.sleep(0.5)
        raise AssertionError(f"the daemon did not come up:\n{log.read_text()}")

    with log.open("w") as errors:
        command = [*tracker.command, "daemon", "--live"]
        daemon = subprocess.Popen(command, cwd=tracker.folder, env=ENVIRONMENT, stderr=errors)
    try:
        wait_for(lambda: json.loads(get("/api/v1/status"))["next_pass"])
        wait_for(lambda: json.loads(get("/api/v1/passes"))[0].get("id"))  # The worker stored it.
        assert tracker.json("status")["healthy"]
        assert b"/static/js/main.js" in get("/")
        static = ROOT / "plugins/web/static"
        for path in static.rglob("*.*"):
            assert get(f"/static/{path.relative_to(static).as_posix()}") == path.read_bytes(), path
    finally:
        daemon.terminate()
        try:
            daemon.wait(60)
        finally:
            daemon.kill()
    assert daemon.returncode == 0 and "Traceback" not in log.read_text(), log.read_text()


def check_extras(tracker: Install) -> None:
    """Each feature stops at its missing extra, before it connects to anything."""

    def hint(line: str, library: str) -> list[str]:
        message = tracker(line, status=1)
        command = re.search(rf"run (\S+ -m pip install '{library}.*')", message)
        assert command and command[1].startswith(str(tracker.folder)), message
        return shlex.split(command[1])

    hint(f"--db postgresql:///none?host={tracker.folder} sat list", "psycopg")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        tracker.configure(f'[[notifiers]]\nkind = "mqtt"\nhost = "127.0.0.1"\nport = {port}')
        hint("events test", "paho-mqtt")
        tracker.configure("")
        hint(f"passes --cluster tcp://127.0.0.1:{port}", "distributed")
    hint("passes --output passes.parquet", "pyarrow")
    plot = "plot sky 27848 --output sky.png"
    run(*hint(plot, "matplotlib"), "--no-compile", cwd=tracker.folder)
    tracker(plot)
    assert (tracker.folder / "sky.png").read_bytes().startswith(b"\x89PNG")


def check(folder: Path, requirement: str) -> None:
    tracker = Install(folder, requirement)
    for step in (check_commands, check_daemon, check_extras):
        step(tracker)
        print(f"from {folder.name}: {step.__name__} passed", flush=True)


def main() -> None:
    with TemporaryDirectory(prefix="tracker-install-") as name, ThreadPoolExecutor() as pool:
        folder = Path(name).resolve()
        source = snapshot(folder / "source")
        from_git = pool.submit(check, folder / "git", f"git+{source.as_uri()}")
        check(folder / "wheel", str(build_wheel(source, folder / "dist")))
        from_git.result()


if __name__ == "__main__":
    main()
