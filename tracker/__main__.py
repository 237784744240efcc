"""The program's entry point."""

import gc
import io
import os
import sys


def run() -> None:
    """Run the `tracker` command as a process."""
    # Start-up makes many objects and little garbage, and no matrix here is worth a thread.
    gc.set_threshold(400_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would write a redirected table in a code page that lacks most letters.
        if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
            sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.reconfigure(errors="backslashreplace")  # For a locale that lacks a letter.
    from tracker.cli.main import main

    try:
        main(prog_name="tracker")
    finally:
        gc.freeze()  # Spares the collection at exit.


if __name__ == "__main__":
    run()
