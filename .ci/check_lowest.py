"""Installs tracker with each of its dependencies at the lower bound it states, and uses it.

The bounds go to pip as pins, so each must name a release that has a wheel and suits the others.
"""

import math
import re
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from check_install import ROOT, XI_IV, Install, check_commands, check_daemon, run, snapshot

EXTRAS = ("cluster", "mqtt", "pandas", "parquet", "plot", "postgres")


def lowest_pins() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    of_extras = [need for extra in EXTRAS for need in project["optional-dependencies"][extra]]
    pins = []
    for need in [*project["dependencies"], *of_extras]:
        bounded = re.match(r"([\w\[\]-]+)>=([\d.]+)", need)
        assert bounded, f"{need} has no lower bound"
        pins.append(f"{bounded[1]}=={bounded[2]}")
    return pins


def check_drag(tracker: Install) -> None:
    """In a day, the air moves XI-IV by about 1 km under an active Sun, and else by far less."""

    def position_km(forces: str) -> list[float]:
        tracker.configure(f"[propagators.numerical]\n{forces}")
        moment = "--start 2021-02-09T00:00:00Z --hours 0"
        (row,) = tracker.json(f"ephemeris 27848 --propagator numerical {moment}")
        return [row["x_km"], row["y_km"], row["z_km"]]

    tracker("sat set 27848 --mass 1 --drag-area 0.015")
    free = position_km("drag = false")
    quiet, active = (position_km(f"f107_sfu = {sfu}") for sfu in (70, 250))
    quiet_km, active_km = math.dist(free, quiet), math.dist(free, active)
    assert 0 < 5 * quiet_km < active_km and 0.5 < active_km < 5, (quiet_km, active_km)


def check_files(tracker: Install) -> None:
    tracker("passes --output passes.parquet")
    assert (tracker.folder / "passes.parquet").read_bytes().startswith(b"PAR1")
    tracker("plot sky 27848 --output sky.png")
    assert (tracker.folder / "sky.png").read_bytes().startswith(b"\x89PNG")


def check_compiled_search(tracker: Install) -> None:
    """So many stations make a search that numba compiles. They all see what one alone does."""
    script = """
import sys, tracker
orbits = tracker.read_elements(sys.argv[1])
stations = [tracker.Station(str(number), 52, 4) for number in range(12_000)]
window = "2021-02-08", "2021-02-17"
alone = tracker.find_passes(orbits, stations[:1], *window)
assert "numba" not in sys.modules
together = tracker.find_passes(orbits, stations, *window)
assert "numba" in sys.modules and len(together) == len(stations) * len(alone) > 0
assert abs(together.aos_s[:: len(stations)] - alone.aos_s).max() < 0.002
"""
    run(tracker.folder / "env/bin/python", "-c", script, XI_IV, cwd=tracker.folder)


def main() -> None:
    with TemporaryDirectory(prefix="tracker-lowest-") as name:
        folder = Path(name).resolve()
        source = snapshot(folder / "source")
        tracker = Install(folder / "lowest", "--only-binary=:all:", str(source), *lowest_pins())
        for step in (check_commands, check_drag, check_files, check_compiled_search, check_daemon):
            step(tracker)
            print(f"at the lower bounds: {step.__name__} passed", flush=True)


if __name__ == "__main__":
    main()
