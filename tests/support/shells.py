"""A real interactive shell on a pseudo-terminal, in which `tracker` completes."""

import json
import os
import pty
import re
import select
import shutil
import subprocess
import sys
import time
from pathlib import Path

from tests.support.project import missing

# With a line to run, the stand-in says what arguments the shell made of it.
_PROGRAM = f"""#!/bin/sh
[ -n "$_TRACKER_COMPLETE" ] || [ "$1" = completion ] && exec '{sys.executable}' -m tracker "$@"
exec '{sys.executable}' -S -c 'import json, sys; print("RAN", json.dumps(sys.argv[1:]), "END")' "$@"
"""
_STARTS = {
    "bash": (["--norc", "-i"], 'eval "$(tracker completion bash)"'),
    "zsh": (["-f", "-i"], 'eval "$(tracker completion zsh)"'),
    "fish": (["--no-config", "-i"], "tracker completion fish | source"),
}


class Shell:
    def __init__(self, name, folder: Path):
        program = shutil.which(name) or missing(name)
        (folder / "bin").mkdir()
        (folder / "bin/tracker").write_text(_PROGRAM)
        (folder / "bin/tracker").chmod(0o755)
        own = {"HOME": str(folder), "TERM": "dumb", "LC_ALL": "C.UTF-8", "INPUTRC": os.devnull}
        own["PATH"] = f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        flags, switch_on = _STARTS[name]
        self._terminal, theirs = pty.openpty()
        self._process = subprocess.Popen(
            [program, *flags],
            cwd=folder,
            env=os.environ | own,
            preexec_fn=lambda: os.login_tty(theirs),
        )
        os.close(theirs)
        self.screen = ""
        self.run(f"{switch_on}; tracker")

    def run(self, keys):
        """Types the keys and Enter, and returns the arguments that tracker got."""
        os.write(self._terminal, f"{keys}\n".encode())
        seen, deadline = b"", time.monotonic() + 60
        while not (ran := re.search(rb"RAN (.*) END", seen)):
            assert time.monotonic() < deadline, seen
            if select.select([self._terminal], [], [], 1)[0]:
                seen += os.read(self._terminal, 65536)
        self.screen = seen[: ran.start()].decode(errors="replace")
        return json.loads(ran[1])

    def close(self):
        self._process.kill()
        self._process.wait()
        os.close(self._terminal)
