"""Has this release write what all later ones must open: python -m tests.releases.write

It fills the folder named after the version. The tracker.toml in there uses every setting, and is
kept up by hand. init.toml is what `tracker init` wrote.
"""

import gzip
import json
import os
import shutil
import sqlite3
import time
import tomllib
from contextlib import chdir, closing, contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from tests.conftest import Cli
from tests.releases.stored import FOLDER, migration_digests, releases, unknown_number_source
from tests.support.daemons import Process, shifted
from tests.support.dummies import Dummy
from tests.support.inputs import EPOCH, XI_IV, XI_IV_OMM, omm_json
from tests.support.project import ROOT
from tests.support.providers import Providers
from tests.support.satnogs import TOKEN, TRANSMITTER, Network, listed
from tests.support.state_files import oem, oem_segment, opm, sp3
from tracker.reception.kiss import as_kiss
from tracker.store import timing_errors
from tracker.text import format_time

NOW = format_time(EPOCH)
SPACECRAFT_AND_BURN = """\
MASS = 12
SOLAR_RAD_AREA = 0.2
SOLAR_RAD_COEFF = 1.2
DRAG_AREA = 0.1
DRAG_COEFF = 2.3
MAN_EPOCH_IGNITION = 2021-02-08T00:30:30
MAN_DURATION = 20
MAN_DELTA_MASS = -0.5
MAN_REF_FRAME = RTN
MAN_DV_1 = 0.001
MAN_DV_2 = 0.01
MAN_DV_3 = -0.002
"""
TRANSPONDER = {
    "uuid": "invented",
    "description": "Transponder",
    "norad_cat_id": 99001,
    "norad_follow_id": 27848,
    "downlink_low": 10_489_500_000,
    "downlink_high": 10_490_000_000,
    "uplink_low": 2_400_000_000,
    "uplink_high": 2_400_500_000,
    "invert": True,
    "mode": "USB",
    "uplink_mode": "LSB",
    "baud": 1200,
    "downlink_drift": 150,
    "uplink_drift": -80,
}
SEPARATION = """\
deployments:
- name: NEWBORN
  date: 2021-02-08T08:41:00.000Z
  r_ecef_m: [1494521.8, -1072096.7, 6517989.4]
  v_ecef_m_per_s: [-7430.501, 934.991, 1853.432]
  ballistic_coef_kg_per_m2: 50.0
"""
AX25_FRAME = "86a240404040e0 9c6086829898ef 03f0 6869"
SETTING_UP = [
    "station add tokyo --lat 35.71 --lon 139.76 --alt 40 --timezone Asia/Tokyo"
    " --bands 144-146,430-440 --uplink-hours 0-24 --g-over-t -14 --losses 3",
    "station add Tromsø --lat 69.66 --lon 18.94 --horizon 2 --mask mask.txt --refraction"
    " --turnaround 90 --widen 5 --staffed 'Mon-Fri 8-17'",
    "ingest history.json --source history --group cubesats",
    "ingest xi-iv.tle temporary.json final.json",
    "sat merge 99002 60001",
    "sat orbits 27848 --disable 1",
    "ingest cross-tagged.json",
    "sat set 60001 --name 'Our star'",
    "ingest state.opm burn.oem",
    "ingest precise.sp3",
    "sat set TEST --mass 11 --drag-area 0.12 --drag-coefficient 2.1 --radiation-area 0.3"
    " --radiation-coefficient 1.4",
    "sat set 60001 --priority 2.5 --propagator sgp4 --source final.json --min-contacts-per-day 1"
    " --max-contacts-per-day 4 --max-gap-hours 20 --min-peak 5 --sunlit-only --broadcasting"
    " --station tokyo --data-rate 9600 --min-uplinks-per-day 1 --min-data-per-day 0.1"
    " --min-duration 30 --max-duration 3000",
    "sat track 27848 60001",
    "transmitter import transmitters.json",
    "transmitter set 27848 Transponder --downlink-offset 300 --uplink-offset -200"
    " --passband-offset 1000 --tone 88.5",
    "transmitter add 27848 Beacon --downlink 436.8475MHz --mode CW --eirp -10 --bit-rate 1200"
    " --required-ebn0 12",
    "transmitter choose 27848 Beacon",
    "transmitter import Doppler.sqf",
    "import-gpredict gpredict",
    "outage add Tromsø --start +10h --hours 2 --reason 'Snow on the dish'",
    "contact book 27848 --station tokyo --at now",
    "contact cancel 27848 --station tokyo --at +10h",
    "plan --commit",
    "passes --format ics",
    "ingest separation.yaml",
    "sat slip NEWBORN --by 1d37m",
    "sat set NEWBORN --elements-of 60001",
    "contact book NEWBORN --station Tromsø --at +2d",
]
READING = [
    "station list",
    "sat list",
    *(f"sat {what} {sat}" for what in ("show", "orbits") for sat in (27848, 99002, "TEST", "G01")),
    "sat show NEWBORN",
    "group list",
    "transmitter list",
    "outage list",
    "contact list --start -1h --hours 25",
    "events",
    "frames --start -1h --hours 25",
    "report --start -1h --hours 25",
    "passes",
    "ephemeris TEST --hours 0.5 --step 600 --frame gcrf",
    "ephemeris TEST --hours 0.4 --step 600 --frame gcrf --propagator two-body",
    "ephemeris G01 --hours 0.5 --step 600 --frame itrf",
]


def earlier_set(days):
    """XI-IV's, wound back by about that long, so that a timing error can be learnt."""
    epoch = format_time(EPOCH - timedelta(days=days))
    anomaly_deg = -days * (XI_IV_OMM["MEAN_MOTION"] * 360 - 6) % 360
    return {"EPOCH": epoch, "MEAN_ANOMALY": anomaly_deg, "RA_OF_ASC_NODE": 49.7 - days}


def inputs():
    other = {"OBJECT_ID": "2021-998A", "RA_OF_ASC_NODE": 200}
    return {
        "mask.txt": "0 3\n90 8\n90 15\n200 4\n",
        "history.json": omm_json(*map(earlier_set, range(12, 0, -1))),
        "xi-iv.tle": XI_IV,
        "temporary.json": omm_json(
            other
            | {"NORAD_CAT_ID": 99002, "OBJECT_NAME": "OBJECT A", "EPOCH": "2021-02-06T00:00:00"}
        ),
        "final.json": omm_json(other | {"NORAD_CAT_ID": 60001, "OBJECT_NAME": "ÉTOILE-1"}),
        "cross-tagged.json": omm_json({"EPOCH": "2021-02-07T20:00:00", "INCLINATION": 51.6}),
        "late.json": omm_json(earlier_set(2.5)),
        "state.opm": opm(epoch="2021-02-08T00:00:00") + SPACECRAFT_AND_BURN,
        "burn.oem": oem(
            "CREATION_DATE = 2021-02-07T12:00:00\n",
            oem_segment(range(0, 901, 60)),
            oem_segment(range(900, 1801, 60), 0.01),
        ),
        "precise.sp3": sp3(),
        "separation.yaml": SEPARATION,
        "transmitters.json": json.dumps([TRANSPONDER]),
        "Doppler.sqf": "Our star,145950,435150.5,USB,LSB,REV,0,0,Linear\n",
        "gpredict/modules/Mine.mod": "[GLOBAL]\nSATELLITES=27848;25544\n",
    }


@contextmanager
def surroundings(home):
    """Sources of which some fail, a notifier that fails, a rotator, a radio and a recorder."""
    (home / "frame.kiss").write_bytes(as_kiss(bytes.fromhex(AX25_FRAME)))
    with closing(Providers()) as server, Dummy("rotctld") as rotator, Dummy("rigctld") as radio:
        (home / "tracker.toml").write_text(f"""
            sources = [
                {{kind = "celestrak", group = "amateur", base_url = "{server.url}"}},
                {{kind = "url", name = "gone", url = "{server.url}/gone.tle"}},
                {{kind = "folder", path = "/nonexistent"}},
            ]
            notifiers = [{{kind = "command", command = ["false"], events = ["contact.end"]}}]
            rotators = [{{station = "tokyo", port = {rotator.port}, park = false}}]
            radios = [{{station = "tokyo", port = {radio.port}}}]
            daemon = {{days_ahead = 1}}
            [[recorders]]
            station = "tokyo"
            command = ["sh", "-c", "cp frame.kiss $TRACKER_FOLDER; exec sleep 100"]
            kiss_file = "{{folder}}/frame.kiss"
            after = ["false"]
            iq_file = "{{folder}}/*.sigmf-meta"
        """)
        yield
    (home / "tracker.toml").unlink()


def fill(home, cli):
    for name, text in inputs().items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text, "utf-8")
    for line in SETTING_UP:
        cli(f"--now {NOW} {line}")
    booked = next(one for one in cli.json(f"--now {NOW} contact list") if one["state"] == "booked")
    with surroundings(home):
        clock = ["--now", shifted(booked["end"], -30)]
        daemon = Process([*clock, "daemon", "--live"], home / "log")
        try:
            daemon.says("predicted").says("contact.outcome").says("notifier command failed")
            daemon.says("after: false exited")
            time.sleep(1)
            daemon.stop()
        finally:
            daemon.kill()
    heard, *later = (row["id"] for row in cli.json(f"--now {NOW} contact list 27848"))
    note = f"--now {shifted(NOW, 2 * 86_400)} contact note"
    cli(f"{note} {heard} 'Strong, with fading' --reception heard")
    for key in later:  # Enough of them for a spell of silence.
        cli(f"{note} {key} --reception silent")
    # As if it had been killed between storing a catalogue and learning from it.
    with patch.multiple(timing_errors, _LEARNT_AT_ONCE=0, learn_marked=id):
        cli(f"--now {NOW} ingest late.json")


def book_on_satnogs(home, cli):
    """One booking is heard, one fails and the rest are to come. Another's stands among them."""
    with closing(Providers()) as server, patch.dict(os.environ, TRACKER_SATNOGS_TOKEN=TOKEN):
        network = Network(server)
        network.add(9, *(EPOCH + timedelta(days=3, hours=k) for k in (0, 1)), transmitter="theirs")
        (home / "tracker.toml").write_text(f'[satnogs]\nbase_url = "{server.url}"')
        lent = listed(9, name="lent", lat=-33.9, lng=18.4, min_culmination=10)
        cli("station import --satnogs -", input=json.dumps([lent]))
        cli("transmitter import -", input=json.dumps([TRANSMITTER | {"norad_cat_id": 100057}]))
        for line in ("plan 100057 --station lent --commit", "satnogs book --commit"):
            cli(f"--now {NOW} {line}")
        _, good, failed, *_ = network.observations
        good |= {"status": "good", "waterfall": "/waterfall.png"}
        failed["status"] = "failed"
        network.upload(good, "data", bytes.fromhex(AX25_FRAME))
        cli(f"--now {failed['end']} satnogs sync")
    (home / "tracker.toml").unlink()


def set_a_number_aside(home, cli):
    with closing(Providers()) as server:
        (home / "tracker.toml").write_text(unknown_number_source(server.url))
        assert "set aside" in cli.error("fetch")
    (home / "tracker.toml").unlink()


def keep(home, cli, folder):
    cli("db backup backup.db")
    outputs = {line: cli.json(line) for line in (f"--now {NOW} {line}" for line in READING)}
    for name in ("tracker.db", "backup.db", "fetches.db"):
        with closing(sqlite3.connect(home / name)) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        (folder / f"{name}.gz").write_bytes(gzip.compress((home / name).read_bytes(), mtime=0))
    lines = (f"{json.dumps(line)}: {json.dumps(rows)}" for line, rows in outputs.items())
    (folder / "outputs.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "migrations.json").write_text(json.dumps(migration_digests(), indent=2) + "\n")
    cli("init")
    shutil.copy(home / "tracker.toml", folder / "init.toml")


def main():
    # The installed version lags until a reinstall, and would name the last release's folder.
    folder = FOLDER / tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    if not folder.exists():
        settings = releases()[-1] / "tracker.toml"
        folder.mkdir()
        shutil.copy(settings, folder)
    with TemporaryDirectory() as home, chdir(home):
        os.environ.pop("TRACKER_DB", None)
        os.environ["TRACKER_HOME"] = home
        fill(Path(home), Cli())
        book_on_satnogs(Path(home), Cli())
        set_a_number_aside(Path(home), Cli())
        keep(Path(home), Cli(), folder)
    print(f"Wrote {folder}")


if __name__ == "__main__":
    main()
