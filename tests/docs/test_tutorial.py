"""The tutorial, typed into a real shell as it is printed."""

import doctest
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support.project import ROOT, missing

pytestmark = pytest.mark.integration

# Direwolf listens on every interface and the ports are fixed, so they get a network of their own.
APART = ["unshare", "--map-root-user", "--net"]
RAISE_LOOPBACK = """python -c 'import fcntl, socket, struct
with socket.socket() as any_socket:
    fcntl.ioctl(any_socket, 0x8914, struct.pack("16sH22x", b"lo", 0x41))'"""
DONE = "exit status of the step:"
PATIENCE_S = 300


def steps(heading, languages):
    """The commands under a heading, each with the output that the page shows for it."""
    part = (ROOT / "docs/tutorial.md").read_text("utf-8").split(f"\n## {heading}\n")[1]
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", part.split("\n## ")[0], re.S | re.M):
        if language == "console":
            yield from re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", code, re.M)
        elif language in languages:
            yield code, ""


@contextmanager
def terminal(folder, *prefix):
    """Yields a function that types a command into one lasting shell, and checks what it prints."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shell = subprocess.Popen(
        [*prefix, "bash", "-e"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=os.environ | {"HOME": str(folder), "PATH": path},
        cwd=folder,
        start_new_session=True,
    )

    def hang_up():
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGTERM)

    def type_in(command, shown=""):
        print(f"{{ {command}\n}} < /dev/null; echo {DONE} $?", file=shell.stdin, flush=True)
        printed = ""
        while not (line := shell.stdout.readline()).startswith(DONE):
            assert line, f"this failed: {command}\n{printed}"
            printed += line
            if "contact.outcome" in line:  # The reader presses Ctrl-C here.
                os.kill(int(re.search(r"as process (\d+)", printed)[1]), signal.SIGINT)
                shown += "... stopped\n"
        assert line.split()[-1] == "0", f"this failed: {command}\n{printed}"
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown or "...", printed, flags), printed

    timer = threading.Timer(PATIENCE_S, hang_up)
    timer.start()
    with shell:
        try:
            yield type_in
        finally:
            timer.cancel()
            hang_up()


def test_the_practice_contact_is_planned_worked_and_heard(cli, tmp_path):
    for program in ("rotctld", "rigctld", "direwolf", "gen_packets", "unshare"):
        if not shutil.which(program):
            missing(program)
    if subprocess.run([*APART, "true"]).returncode:
        missing("the right to make a user namespace")
    with terminal(tmp_path, *APART) as type_in:
        type_in(RAISE_LOOPBACK)
        for step in steps("A practice contact", ["sh"]):
            type_in(*step)

    afterwards = f"--home {tmp_path}/practice --now 2021-02-09T15:00"
    contact = cli.json(f"{afterwards} contact show 1")
    assert contact["state"] == "planned"  # Nobody booked it.
    assert (contact["outcome"], contact["reception"]) == ("done", "heard")
    # The dummy starts 48° away, so only an antenna that has turned is read back this near.
    assert contact["max_error_deg"] < 10 and contact["transmitter"] == "packet"
    frames = cli.json(f"{afterwards} frames --contact 1")
    assert len(frames) == contact["frames"] >= 3
    assert all(bytes.fromhex(frame["hex"]).endswith(b"Hello from orbit") for frame in frames)


def test_the_steps_for_ones_own_station_print_what_they_show(
    cli, data, home, providers, tmp_path, monkeypatch
):
    """The blocks for real devices and for systemd are not run."""
    monkeypatch.setenv("TRACKER_NOW", "2026-04-28")
    providers.always(200, (data / "celestrak/amateur.tle").read_bytes())
    init, *others = steps("Your own station", [])
    with terminal(tmp_path) as type_in:
        type_in(*init)
        settings, local = home / "tracker.toml", f'[[sources]]\nbase_url = "{providers.url}"'
        settings.write_text(settings.read_text().replace("[[sources]]", local))
        for step in others:
            type_in(*step)
    (booked,) = cli.json("contact list")
    assert (booked["name"], booked["state"]) == ("FUNCUBE-1 (AO-73)", "booked")
