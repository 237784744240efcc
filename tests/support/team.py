"""Two satellites that compete for one station, for the tests of planning."""

from datetime import datetime

import pytest

from tests.support.inputs import omm_json
from tracker.records import header_of
from tracker.store.contacts import Contact

NOW = "2021-02-08T00:00:00Z"


class Team:
    """Satellites 1 and 2 in one orbit, four minutes apart, so that they compete for most passes."""

    def __init__(self, cli):
        self.cli = cli

    def ingest(self, epoch="2021-02-07T13:00:00", ahead_deg=(0, 0), names=("ONE", "TWO")):
        """The same orbits at the same epoch, unless put ahead. A degree is 17 s."""
        sets = [
            {
                "NORAD_CAT_ID": number,
                "OBJECT_NAME": name,
                "OBJECT_ID": f"2003-031{'AB'[number - 1]}",
                "EPOCH": epoch,
                "MEAN_ANOMALY": 200 - 14 * number + ahead,
            }
            for number, name, ahead in zip((1, 2), names, ahead_deg, strict=True)
        ]
        self.cli("ingest -", input=omm_json(*sets))

    def update(self, ahead_deg, second=1):
        self.ingest(f"2021-02-07T13:00:{second:02}", ahead_deg)

    def contacts(self, more=""):
        """Without their outcomes, as plans and events give them."""
        rows = self.cli.json(f"contact list {more}")
        return [{key: row[key] for key in header_of(Contact)} for row in rows]

    def why(self, row):
        at = row.get("tca") or row["start"]
        return self.cli.json(f"contact why {row['norad_id']} --at {at} --station", row["station"])

    def causes(self, row):
        return [reason["cause"] for reason in self.why(row)["reasons"]]

    def assert_no_double_booking(self, turnaround_s=60):
        rows = self.contacts()
        assert rows
        for place, later in enumerate(rows):
            for earlier in rows[:place]:
                apart_s = self.seconds(earlier["end"], later["start"])
                if earlier["station"] == later["station"]:
                    assert apart_s >= turnaround_s, (earlier, later)
                elif earlier["norad_id"] == later["norad_id"]:
                    assert apart_s >= 0, (earlier, later)

    @staticmethod
    def seconds(start, end):
        return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds()


@pytest.fixture
def team(cli, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", NOW)
    team = Team(cli)
    team.ingest()
    cli("station add delft --lat 52 --lon 4.4 --horizon 5 --timezone Europe/Amsterdam")
    cli("sat track 1 2")
    cli("sat set 1 --priority 5")
    return team
