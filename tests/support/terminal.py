"""A real terminal: tmux, with a server of its own on a socket in a temporary folder."""

import shlex
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from tests.support.project import missing


class Terminal:
    def __init__(self, socket):
        self.socket = socket

    def tmux(self, *arguments):
        line = ["tmux", "-u", "-f", "/dev/null", "-S", self.socket, *map(str, arguments)]
        return subprocess.run(line, check=True, capture_output=True, encoding="utf-8").stdout

    def lines(self):
        return self.tmux("capture-pane", "-p").rstrip("\n").split("\n")

    def value(self, name):
        return self.tmux("display-message", "-p", f"#{{{name}}}").strip()

    def shows(self, is_wanted, timeout_s=30):
        """Wait for a screen whose text is as wanted, and return its lines."""
        deadline_s = time.monotonic() + timeout_s
        while not is_wanted("\n".join(lines := self.lines())):
            assert time.monotonic() < deadline_s, "\n".join(lines)
            time.sleep(0.05)
        return lines


@contextmanager
def terminal_running(*arguments, columns=80, rows=24, in_shell=False):
    """Run `tracker` with these arguments. When it ends, the screen says with what status.

    With `in_shell`, it is typed into a shell that controls jobs.
    """
    if not shutil.which("tmux"):
        missing("tmux")
    command = shlex.join([sys.executable, "-m", "tracker", *map(str, arguments)])
    script = f"trap : INT; PYTHONUTF8=1 {command}; echo ended with $?; exec cat"
    with TemporaryDirectory() as folder:  # A socket's path must be short.
        terminal = Terminal(f"{folder}/tmux")
        shell = ["bash", "--norc", "+o", "history"] if in_shell else ["sh", "-c", script]
        terminal.tmux("new-session", "-d", "-x", columns, "-y", rows, *shell)
        try:
            if in_shell:
                terminal.tmux("send-keys", f"PYTHONUTF8=1 {command}", "Enter")
            yield terminal
        finally:
            terminal.tmux("kill-server")
