"""The same requests through the command line, `Operations` and HTTP get the same answers."""

import json

import pytest
from jsonschema import Draft202012Validator

from tests.support.web import NOW, TOKEN
from tracker.kit.operations import Operations, RequestError

# For each operation: its command, the parameter that is an argument there, and its route.
DOORS = {
    "satellites": ("sat list", "search", "GET satellites"),
    "set_satellite": ("sat set", "sat", "PATCH satellites/{sat}"),
    "transmitters": ("transmitter list", "sat", "GET transmitters"),
    "stations": ("station list", None, "GET stations"),
    "passes": ("passes", "sat", "GET passes"),
    "look": ("look", "sat", "GET look"),
    "contacts": ("contact list", "sat", "GET contacts"),
    "why": ("contact why", "sat", "GET contacts/why"),
    "release": ("contact release", "sat", "POST contacts/release"),
    "plan": ("plan", "sat", "POST plan"),
    "events": ("events", None, "GET events"),
    "status": ("status", None, "GET status"),
}
FLAGS = {"stations": "--station", "min_peak_deg": "--min-peak", "mass_kg": "--mass"}

GOOD = [
    ("satellites", {"group": ["a", "b"]}),
    ("satellites", {"group": "b", "search": "twin"}),
    ("satellites", {"tracked": True}),
    ("transmitters", {"all": True}),
    ("stations", {}),
    ("passes", {"start": NOW, "sat": [27848, "twin"], "hours": 12, "min_peak": 10}),
    ("passes", {"start": "+6h", "group": ["a", "b"], "link": True}),
    ("look", {"sat": "twin", "hours": 0}),
    ("passes", {"start": NOW, "lat": "52 0 0 N", "lon": 4.4, "frequency": 437.8e6}),
    ("look", {"sat": 27848, "step": 600, "hours": 1, "frequency": "437.8MHz"}),
    ("contacts", {"cancelled": True, "station": "TOKYO"}),
    ("why", {"sat": "twin", "at": "+1h"}),
    ("plan", {"hours": 6, "partial": True, "min_length": 60}),
    ("events", {"kind": ["plan.*", "elements.*"]}),
    ("status", {}),
]
BAD = [
    ("satellites", {"group": ["a", "nothing"]}, "group"),
    ("set_satellite", {"sat": "twin", "min_contacts_per_day": 2.5}, "min_contacts_per_day"),
    ("set_satellite", {"sat": "twin", "min_contacts_per_day": -1}, "min_contacts_per_day"),
    ("set_satellite", {"sat": "twin", "max_contacts_per_day": 1e30}, "max_contacts_per_day"),
    ("set_satellite", {"sat": "twin", "priority": 2e6}, "priority"),
    ("set_satellite", {"sat": "twin", "min_peak_deg": 91}, "min_peak_deg"),
    ("set_satellite", {"sat": "twin", "mass_kg": -1}, "mass_kg"),
    ("set_satellite", {"sat": "twin", "propagator": "guess"}, "propagator"),
    ("set_satellite", {"sat": "twin", "stations": ["tokyo", "nowhere"]}, "stations"),
    ("set_satellite", {"sat": "nothing", "priority": 2}, "sat"),
    ("passes", {"hours": 0}, "hours"),
    ("passes", {"hours": -1}, "hours"),
    ("passes", {"hours": 1, "end": "+2h"}, "hours"),
    ("passes", {"end": "-1h"}, "end"),
    ("passes", {"start": "tomorrow"}, "start"),
    ("passes", {"min_peak": 100}, "min_peak"),
    ("passes", {"local_hours": "noon"}, "local_hours"),
    ("passes", {"lat": 52}, "lon"),
    ("passes", {"lat": 91, "lon": 0}, "lat"),
    ("passes", {"locator": "JO22", "station": "tokyo"}, "station"),
    ("passes", {"frequency": 145.8}, "frequency"),
    ("passes", {"station": "nowhere"}, "station"),
    ("look", {"sat": "twin", "frequency": 1e8, "transmitter": "beacon"}, "transmitter"),
    ("look", {"sat": "twin", "link": True}, "link"),
    ("release", {"sat": "twin", "at": "+3d"}, "at"),
    ("plan", {"min_length": 60}, "min_length"),
    ("events", {"kind": "pass.rise"}, "kind"),
]


class Doors:
    def __init__(self, web, cli):
        self.web, self.cli, self.operations = web, cli, Operations(web.app)

    def by_command(self, name, values, *more):
        command, argument, _ = DOORS[name]
        words = []
        for key, value in values.items():
            for item in value if isinstance(value, list) else [value]:
                if key == argument:
                    words.append(item)
                else:
                    words.append(flag_of(key) if item is True else f"{flag_of(key)}={item}")
        return self.cli(command, *words, *more, status=None)

    def by_http(self, name, values):
        method, path = DOORS[name][2].split()
        rest = {key: value for key, value in values.items() if f"{{{key}}}" not in path}
        sent = {"params": rest} if method == "GET" else {"json": rest}
        headers = {"Authorization": f"Bearer {TOKEN}"}
        url = "/api/v1/" + path.format(**values)
        return self.web.client.request(method, url, headers=headers, **sent)


def flag_of(parameter):
    return FLAGS.get(parameter) or "--" + parameter.replace("_", "-")


@pytest.fixture
def doors(web, cli):
    cli("transmitter add 27848 beacon --downlink 436.8475MHz")
    for line in ("group add a 27848", "group add b twin", "sat track 27848", "plan --all --commit"):
        cli(line)
    return Doors(web, cli)


def test_a_good_request_gives_the_same_rows_and_they_fit_the_openapi_schema(doors):
    description = doors.web.client.get("/openapi.json").json()
    for name, values in GOOD:
        expected = getattr(doors.operations, name)(**values)
        printed = doors.by_command(name, values, "--format", "json").stdout
        assert json.loads(printed) == doors.by_http(name, values).json() == expected, (name, values)
        assert expected, (name, values)

        method, path = DOORS[name][2].split()
        reply = description["paths"][f"/api/v1/{path}"][method.lower()]["responses"]["200"]
        schema = reply["content"]["application/json"]["schema"]
        closed = closed_records(schema | {"components": description["components"]})
        Draft202012Validator(closed).validate(expected)


def closed_records(schema):
    """The same schema, but a field that it does not list is an error."""
    if isinstance(schema, list):
        return list(map(closed_records, schema))
    if not isinstance(schema, dict):
        return schema
    closed = {key: closed_records(value) for key, value in schema.items()}
    return closed | {"additionalProperties": False} if "required" in schema else closed


def test_several_groups_give_the_members_of_all(doors):
    assert [row["name"][:4] for row in doors.operations.satellites(group=["a", "b"])] == [
        "CUBE",
        "TWIN",
    ]


def test_a_bad_request_is_refused_for_the_same_reason_and_changes_nothing(doors):
    revision = doors.operations.revision()
    for name, values, parameter in BAD:
        with pytest.raises(RequestError) as caught:
            getattr(doors.operations, name)(**values)
        error, reply = caught.value, doors.by_http(name, values)
        assert error.parameter == parameter, (name, values)
        assert reply.status_code in (400, 404, 409)
        assert reply.json() == {"parameter": parameter, "error": str(error)}

        result = doors.by_command(name, values)
        parts = error.reason.split("`")
        parts[1::2] = map(flag_of, parts[1::2])
        assert result.exit_code in (1, 2) and "".join(parts) in result.stderr, result.stderr
        assert not result.stdout
    assert doors.operations.revision() == revision


def test_a_value_of_the_wrong_type_is_refused_by_name(doors):
    before = doors.operations.satellite("twin")
    for parameter, value in [
        ("priority", "5"),
        ("priority", True),
        ("priority", None),
        ("priority", [1]),
        ("tracked", "no"),
        ("tracked", 2),
        ("sunlit_only", {}),
        ("source", 1.5),
        ("source", ["a"]),
        ("stations", [["tokyo"]]),
        ("stations", {"tokyo": 1}),
        ("max_gap_s", "1h"),
        ("min_contacts_per_day", "2"),
    ]:
        with pytest.raises(RequestError) as caught:
            doors.operations.set_satellite("twin", **{parameter: value})
        reply = doors.by_http("set_satellite", {"sat": "twin", parameter: value})
        assert (caught.value.parameter, reply.json()["parameter"]) == (parameter, parameter)
    assert doors.operations.satellite("twin") == before


def test_a_setting_made_through_any_door_shows_through_the_others(doors):
    doors.by_command("set_satellite", {"sat": "twin", "min_contacts_per_day": 2})
    doors.by_http("set_satellite", {"sat": "twin", "mass_kg": 1.3})
    row = doors.operations.set_satellite("twin", stations="tokyo", max_contacts_per_day=3.0)
    assert [row] == doors.cli.json("sat show twin") == [doors.web.get("satellites/twin")]
    assert (row["min_contacts_per_day"], row["mass_kg"], row["stations"]) == (2, 1.3, ["tokyo"])
    assert type(row["max_contacts_per_day"]) is int


def test_warnings_come_through_every_door(doors, caplog):
    caplog.set_level("WARNING", "tracker.operations")  # The server in this process has muted it.
    values = {"sat": "twin", "start": "+30d"}
    for name in ("passes", "look", "passes"):  # The second time, the passes are from the cache.
        (warning,) = getattr(doors.operations, name)(**values).warnings
        assert "stale elements" in warning
        assert json.loads(doors.by_http(name, values).headers["Tracker-Warnings"]) == [warning]
        assert doors.by_command(name, values).stderr == f"Warning: {warning}\n"
    assert doors.operations.passes().warnings == []
    assert "Tracker-Warnings" not in doors.by_http("passes", {}).headers


def test_http_offers_nothing_of_this_machine(doors, write):
    for name, value in {"elements": str(write("")), "mask": "x", "workers": 2}.items():
        assert doors.web.get("passes", 400, **{name: value})["parameter"] == name
    assert doors.web.client.get("/calendar.ics?max_entries=99999").status_code == 400
    assert doors.web.client.get("/calendar.ics?sunlit=false").status_code == 200


def test_the_last_of_a_repeated_value_counts(doors, cli):
    expected = doors.operations.satellites(search="twin")
    assert len(expected) == 1 and doors.web.get("satellites?search=xi&search=twin") == expected
    assert len(cli.json("look twin --hours 5 --hours 1 --step 3600")) == 2


def test_looser_spellings_are_taken(doors):
    operations = doors.operations
    for names in (["tokyo"], ("tokyo", "tokyo"), []):
        assert operations.why("twin", station=names) == operations.why("twin", station="tokyo")
    assert operations.passes(station="", lat=10, lon=10) == operations.passes(lat=10, lon=10)
    assert b"VEVENT" in operations.passes_calendar(max_entries=float("inf"))
    assert doors.web.get("satellites/27848?_=1") == operations.satellite(27848)


def test_text_that_is_not_unicode_is_refused_by_name(doors, cli):
    assert "no station is named '?'" in cli.error("passes --station", "\udcff")
    for method, parameter in {
        "passes": "station",
        "back_up_database": "file",
        "ingest": "files",
    }.items():
        with pytest.raises(RequestError) as caught:
            getattr(doors.operations, method)(**{parameter: "\ud800"})
        assert caught.value.parameter == parameter
