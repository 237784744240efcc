import json

import pytest

from tests.support.inputs import omm_json

SQF = """\
; Hints are at the end, with commas, and NOR or REV in them.
AO-07,145972.24,0,CW,LSB,REV,0,0,Beacon
AO-07,145950,432151.4,USB,LSB,REV,0,0,Mode B
AO-07,145950,432151.4,CW,CWN,Rev,0,0,Mode B
AO-07,145950,432151.4,USB,LSB,REV,0,0,Mode B
;
SO-50,436795,145850,FM,FM,Nor,0,0, Voice, PL 67
SO-50,436790,0,PKT,PKT,NOR
; Hints

"""


@pytest.fixture
def store(cli):
    def store(*names, first=1):
        sets = (
            {"NORAD_CAT_ID": number, "OBJECT_NAME": name, "OBJECT_ID": ""}
            for number, name in enumerate(names, start=first)
        )
        cli("ingest -", input=omm_json(*sets))

    return store


def listed(cli, *fields):
    return [tuple(row[field] for field in fields) for row in cli.json("transmitter list")]


@pytest.mark.parametrize(
    "saved",
    [
        SQF.replace("\n", "\r\n").encode("cp1252"),
        SQF.replace(",", "\t").encode("utf-16"),
        f"sep=;\n{SQF}".replace(",", ";").replace(".", ",").encode(),
    ],
    ids=["windows", "tabs", "spreadsheet"],
)
def test_each_pair_is_taken_as_calibrated_and_the_first_is_worked(cli, store, write, saved):
    store("OSCAR 7 (AO-7)", "SAUDISAT 1C (SO-50)")
    assert not cli("transmitter import", write(saved, "Doppler.sqf")).stderr
    fields = "name", "downlink_hz", "uplink_hz", "mode", "uplink_mode", "inverting", "worked"
    assert listed(cli, *fields, "tone_hz") == [
        ("Beacon", 145_972_240, None, "CW", None, False, True, None),
        ("Mode B", 145_950_000, 432_151_400, "USB", "LSB", True, False, None),
        ("Mode B", 145_950_000, 432_151_400, "CW", "CW", True, False, None),
        ("Voice, PL 67", 436_795_000, 145_850_000, "FM", "FM", False, True, 67),
        ("FM", 436_790_000, None, "FM", None, False, False, None),
    ]


def test_importing_again_takes_up_new_satellites_calibrations_and_order(database, cli, store):
    def counts(text):
        found = cli.json("transmitter import -", input=text)
        return found["added"], found["updated"]

    assert "has: AO-07, SO-50." in cli("transmitter import -", input=SQF).stderr
    store("AO-7")
    assert counts(SQF) == (3, 0)
    store("SO-50", first=2)
    cli("transmitter set AO-7 2 --uplink-offset 50")
    assert (counts(SQF), counts(SQF)) == ((2, 0), (0, 0))
    assert counts("AO-07,145950,432149,USB,LSB,REV,0,0,Mode B") == (0, 1)
    rows = listed(cli, "uplink_hz", "worked")
    assert [hz for hz, worked in rows if worked] == [432_149_050, 145_850_000] and len(rows) == 5


def test_the_users_first_line_comes_before_a_published_list(cli, store):
    store("AO-7")
    row = {"description": "Linear", "downlink_low": 1459e5, "uplink_low": 4321e5, "norad_cat_id": 1}
    cli("transmitter import -", input=json.dumps([row]))
    cli("transmitter import -", input=SQF)
    assert [name for name, worked in listed(cli, "name", "worked") if worked] == ["Beacon"]


@pytest.mark.parametrize(
    ("written", "stored", "matches"),
    [
        ("ao 7", "AO-07", True),
        ("OSCAR 7 (AO-7)", "AO-07", True),
        ("RS-15", "RADIO ROSTO (RS15)", True),
        ("RS-44", "RS-44 & BREEZE-KM R/B", True),
        ("OOREOS", "O/OREOS (USA 219)", True),
        ("METEOR-M2", "METEOR-M 2", True),
        ("Étoile", "ÉTOILE", True),
        ("METEOR-M2", "METEOR-M2 3", False),
        ("TEVEL-23", "TEVEL2-3", False),
        ("AO-7", "FUNCUBE-1 (AO-73)", False),
        ("RS-7", "SAMSAT-IONOSPHERE (RS7*)", False),
        ("AO-27", "OSCAR 27", False),  # That one is a navigation satellite of the US Navy.
        ("ISS (NAUKA)", "ISS (ZARYA)", False),
        ("SPROUT", "ISS DEB (SPROUT)", False),
    ],
)
def test_names_match_as_people_write_them(cli, store, write, written, stored, matches):
    store(stored)
    path = write(f"{written},145950,0,FM,FM,NOR,0,0".encode("cp1252"))
    assert cli.json("transmitter import", path)["added"] == matches


def test_an_ambiguous_name_waits_until_the_user_says_which(cli, store):
    store("ISS (NAUKA)", "ISS (ZARYA)")
    line = "ISS,145825,0,FM,FM,NOR,0,0"
    warning = cli("transmitter import -", input=line).stderr
    assert "ISS (NAUKA) (1), ISS (ZARYA) (2)" in warning and not listed(cli)
    cli("sat set 2 --name ISS")
    cli("transmitter import -", input=line)
    assert listed(cli, "norad_id") == [(2,)]


def test_bad_lines_and_converters_are_named(cli, store):
    store("A")
    text = """\
        A,2401323,435667,USB,LSB,REV,2256000,0 ; Through a converter.
        A,145.950,0,FM,FM,NOR,0,0
        A,145950,5,0,FM,FM,NOR,0,0
        A,145950,0,FM
        A,0,0,FM,FM,NOR,0,0
    """
    warnings = cli("transmitter import -", input=text).stderr
    for said in ("downlink_lo_hz", "in kilohertz", "with a point", ":4: A: a line needs", ":5: A:"):
        assert said in warnings
    assert listed(cli, "downlink_hz") == [(2_401_323_000,)]


def test_a_real_file_meets_the_real_catalogue(cli, data):
    cli("ingest", data / "celestrak" / "amateur.tle")
    result = cli("transmitter import --strict", data / "formats" / "DOPPLER.SQF")
    assert "AO-51, AO-71" in result.stderr and "AO-07" not in result.stderr
    rows = listed(cli, "norad_id", "worked", "downlink_hz", "uplink_hz")
    first = {number: pair for number, worked, *pair in rows if worked}
    assert first[7530] == [145_950_000, 432_151_400] and first[24278] == [435_850_000, 145_952_950]
    assert first[43017] == [145_960_000, 435_250_000] and first[25544] == [145_825_000, None]
