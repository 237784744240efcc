"""Installs the SatNOGS Network server into the environment that runs this script.

Its pinned libraries would clash with ours. Those that only a production server needs are left out,
since they take a compiler and MySQL's headers.
"""

import importlib
import re
import subprocess
import sys
from importlib.metadata import requires

_LEFT_OUT = re.compile(r"^(mysqlclient|gunicorn|eventlet|hiredis)\b|extra ==")


def install(*packages):
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--no-warn-conflicts", *packages],
        check=True,
    )


if __name__ == "__main__":
    install("--no-deps", "satnogs-network==1.137")
    importlib.invalidate_caches()
    install(*(each for each in requires("satnogs-network") if not _LEFT_OUT.search(each)))
