"""A day of `tracker plan` on ever larger networks: its time, its memory and what it proves.

python -m benchmarks.network_plans
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import CATALOGUE, DATA, describe_machine

CUBESATS, SATNOGS = DATA / "celestrak/cubesat.tle", DATA / "celestrak/satnogs.tle"
# Elements, the day, and how many of the SatNOGS network's stations.
CASES = [
    (CUBESATS, "2026-04-28", 100),
    (CUBESATS, "2026-04-28", 1000),
    (SATNOGS, "2026-04-28", 10),
    (SATNOGS, "2026-04-28", 100),
    (CATALOGUE, "2026-03-30", 6),
]


def tracker(home, *words):
    """The command's JSON, and what it used."""
    command = [sys.executable, "-m", "tracker", "--home", home, *words, "--format", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return json.loads(output), usage


def main():
    describe_machine()
    network = json.loads((DATA / "satnogs/network-stations.json").read_text())
    print("satellites  stations  contacts    status  of its bound  CPU s     MB")
    for elements, day, count in CASES:
        with TemporaryDirectory() as home:
            path = Path(home) / "stations.json"
            path.write_text(json.dumps(network[:: len(network) // count][:count]))
            tracker(home, "ingest", elements)
            tracker(home, "station", "import", path)
            plan, usage = tracker(home, "plan", "--start", day, *sys.argv[1:])
        print(
            f"{len(plan['satellites']):10,}{len(plan['stations']):10,}{len(plan['contacts']):10,}"
            f"{plan['status']:>10}{plan['objective'] / plan['bound']:14.1%}"
            f"{usage.ru_utime + usage.ru_stime:7.0f}{usage.ru_maxrss / 1e3:7.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
