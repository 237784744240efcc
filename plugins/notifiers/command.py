"""Runs a program for each event. No shell is involved, and no event reaches its arguments."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Annotated

from pydantic import Field, field_validator

from tracker.kit import TrackerError
from tracker.kit.daemon import Event, Notifier
from tracker.kit.settings import TemplateSettings
from tracker.kit.sources import HomePath, Secret, redact

_OUR_OPTIONS = ("TRACKER_HOME", "TRACKER_DB", "TRACKER_NOW")
# Recorders hide the same variables. A plugin cannot import their lists, so a test compares them.
_SYSTEMD = ("NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC")
_LOOKS_SECRET = re.compile("PASS|TOKEN|SECRET|KEY|IDENTITY|^TRACKER_DB$", re.IGNORECASE)
_LONGEST_VALUE = 4000
_TAIL_BYTES = 2000


class CommandSettings(TemplateSettings):
    """The keys of a notifier whose kind is command."""

    command: list[Annotated[str, Field(pattern=r"^[^\x00]*$")]] = Field(
        min_length=1, description="The program and its arguments. There is no shell."
    )
    directory: HomePath = Field(default=".", validate_default=True, description="Where it runs.")
    timeout_s: float = Field(
        default=60.0, gt=0, le=86_400, description="After this it is killed, with its children."
    )

    @field_validator("command", mode="before")
    @classmethod
    def _no_shell(cls, given: object) -> object:
        if isinstance(given, str):
            raise ValueError('no shell is used, so give a list: ["program", "argument"]')
        return given


def _environment(event: Event) -> dict[str, str]:
    about = {f"event_{key}": value for key, value in event.as_row().items() if key != "data"}
    if event.text is not None:
        about["event_text"] = event.text
    variables = {name: value for name, value in os.environ.items() if name not in _SYSTEMD}
    for key, value in {**event.data, **about}.items():
        name = "TRACKER_" + re.sub("[^A-Z0-9]", "_", key.upper())
        text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
        # The system refuses to start a program with a huge variable. Standard input has it all.
        if name not in _OUR_OPTIONS and len(text) <= _LONGEST_VALUE:
            variables[name] = text.replace("\0", "").encode(errors="replace").decode()
    return variables


def _send(settings: CommandSettings, event: Event) -> None:
    program, *arguments = settings.command
    # Files, not pipes: a program may ignore its input, or leave a child running behind it.
    with TemporaryFile() as given, TemporaryFile() as complaints:
        line = json.dumps(event.as_row()) if event.text is None else event.text
        given.write(line.encode() + b"\n")
        given.seek(0)
        try:
            process = subprocess.Popen(
                [Path(program).expanduser() if program.startswith("~/") else program, *arguments],
                stdin=given,
                stdout=subprocess.DEVNULL,
                stderr=complaints,
                cwd=settings.directory,
                env=_environment(event),
                start_new_session=True,
            )
        except OSError as error:
            raise TrackerError(
                f"cannot run {error.filename or program}: {error.strerror}"
            ) from None
        try:
            status = process.wait(settings.timeout_s)
        except subprocess.TimeoutExpired:
            _kill_with_children(process.pid)
            process.wait()
            raise TrackerError(f"{program} was stopped after {settings.timeout_s:g} s") from None
        if status:
            how = f"exited with status {status}" if status > 0 else f"died of signal {-status}"
            raise TrackerError(f"{program} {how}: {_last_line(complaints)}".removesuffix(": "))


def _kill_with_children(pid: int) -> None:
    if sys.platform == "win32":  # It has no process groups to kill.
        import psutil

        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(pid)
            for process in (parent, *parent.children(recursive=True)):
                with suppress(psutil.Error):
                    process.kill()
    else:
        os.killpg(pid, signal.SIGKILL)


def _last_line(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
    line = file.read(_TAIL_BYTES).decode(errors="replace").strip().rpartition("\n")[2]
    secrets = [Secret(env=name) for name in os.environ if _LOOKS_SECRET.search(name)]
    return redact(line, secrets)[:200]


NOTIFIER = Notifier("command", CommandSettings, _send)
