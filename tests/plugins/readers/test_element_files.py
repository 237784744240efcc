import gzip
import json
import re
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec

from tests.support.inputs import XI_IV, XI_IV_OMM, omm_json, with_checksum
from tracker import ElementSet, TrackerError, read_elements
from tracker.files import document

NAME, LINE_1, LINE_2 = XI_IV.splitlines()
EXPECTED = ElementSet(
    norad_id=27848,
    name=NAME,
    cospar_id="2003-031J",
    epoch=datetime(2021, 2, 7, 13, 37, 47, 515584, UTC),
    mean_motion_rev_day=14.21866761,
    eccentricity=0.0010811,
    inclination_deg=98.6882,
    raan_deg=49.3064,
    argp_deg=106.4206,
    mean_anomaly_deg=253.8161,
    bstar_per_earth_radius=0.45308e-4,
    mean_motion_dot_rev_day2=0.00000056,
    element_set_number=999,
    revolution_number=91335,
)
CSV = ",".join(XI_IV_OMM) + "\n" + ",".join(map(str, XI_IV_OMM.values())) + "\n"
KVN = "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in XI_IV_OMM.items())
OMM_XML = "<omm>" + "".join(f"<{k}>{v}</{k}>\n" for k, v in XI_IV_OMM.items()) + "</omm>"
XML = f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm>{OMM_XML}</ndm>'
SATNOGS = json.dumps([{"tle0": f"0 {NAME}", "tle1": LINE_1, "tle2": LINE_2, "norad_cat_id": 27848}])
FORMATS = {"tle": XI_IV, "json": omm_json(), "csv": CSV, "kvn": KVN, "xml": XML, "satnogs": SATNOGS}
SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "double-spaced": lambda text: text.replace("\n", "\n\n"),
    "indented": lambda text: re.sub(r"(?m)^", " \t ", text),
    "non-breaking": lambda text: text.replace(" ", "\xa0"),
    "collapsed": lambda text: re.sub(" +", " ", text),
    "coloured": lambda text: text.replace("27848", "\x1b[01;31m\x1b[K27848\x1b[m\x1b[K"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("format_", FORMATS)
def test_every_format_however_saved_gives_the_same_set(write, format_, saved):
    assert read_elements(write(SAVED[saved](FORMATS[format_])), strict=True) == [EXPECTED]


@pytest.mark.parametrize(
    "text",
    [
        f"0 {NAME}\n{LINE_1}\n{LINE_2}",
        f"{NAME}\n{with_checksum(LINE_1.replace('-4 0 ', '-4 2 '))}\n{LINE_2}",
        omm_json({"EPHEMERIS_TYPE": 2}),
        omm_json({"OBJECT_NAME": f"\x1b[32m{NAME}\x1b[0m"}),
        f"{NAME}\n{LINE_1[:68]}\n{LINE_2[:68]}",
        f"Dear all,\n\n1 AAAAAU 00  0\n2 AAAAA EEE.EEEE\n\n{XI_IV}\n73, and 2 more next week",
        f"> {NAME}\n> {LINE_1}\n> {LINE_2}",
        f"{NAME}     5.5  6.6\n{LINE_1}\n{LINE_2}    0.0  1440.0",
        "sep=;\nMy satellites;;\n" + CSV.replace(",", ";").replace(".", ",") + ";;;\n",
        CSV.replace(",", "\t")
        .replace("T13", " 13")
        .replace("\t27848", "\t27,848")
        .lower()
        .replace(NAME.lower(), NAME),
        *(CSV.replace("2021-02-07T", day) for day in ("07.02.2021 ", "2021/2/7 ", "7 Feb 2021 ")),
        f"```csv\n{CSV}```",
        f"```json\n{omm_json()}\n```",
        KVN.replace("2021-02-07", "2021-038").replace("14.21866761", "14.21866761 [rev/day]"),
        json.dumps({key: str(value) for key, value in XI_IV_OMM.items()} | {"DECAY_DATE": None}),
    ],
)
def test_dialects(write, text):
    assert read_elements(write(text), strict=True) == [EXPECTED]


@pytest.mark.parametrize(
    "above",
    ["", "# a comment\n", "Here is the set:\n", "Some prose\n\n", "Hi Bob, here are the keps\n"],
)
def test_a_set_need_not_have_a_name(write, above):
    assert read_elements(write(f"{above}{LINE_1}\n{LINE_2}"))[0].name is None


def tle(old, new):
    return "\n".join(with_checksum(line.replace(old, new)) for line in (LINE_1, LINE_2))


@pytest.mark.parametrize(
    ("field", "number"), [("A0000", 100000), ("J2931", 182931), ("Z9999", 339999), ("    5", 5)]
)
def test_catalogue_numbers(write, field, number):
    assert read_elements(write(tle("27848", field)))[0].norad_id == number


@pytest.mark.parametrize(
    ("bad", "line", "cause"),
    [
        (f"{LINE_1}\n{LINE_2[:68]}0", 5, "wrong checksum"),
        (f"{LINE_1}\n{LINE_2[:40]}", 5, "cut short"),
        (f"{LINE_1}\n{LINE_2[:66]}", 5, "cut short"),
        (f"{LINE_1[:30]}\n{LINE_2}", 4, "cut short"),
        (LINE_1, 4, "not followed by its line 2"),
        (LINE_2, 4, "no line 1"),
        (f"{LINE_1}\n{with_checksum(LINE_2.replace('27848', '27849'))}", 4, "mismatched"),
        (tle(" 98.6882", "198.6882"), 4, "impossible inclination"),
        (tle("14.21866761", "00.00000000"), 4, "impossible mean motion"),
        (tle("21038.", "21438."), 4, "impossible epoch"),
        (tle("-4 0 ", "-4 4 "), 4, "SGP4-XP"),
        (tle("-4 0 ", "-4 5 "), 4, "ephemeris type 5"),
        (tle("-4 0 ", "-4 6 "), 4, "ephemeris type 6"),
        (tle("27848", "I0000"), 4, "not a catalogue number"),
    ],
)
def test_a_bad_tle_is_named_and_its_neighbours_are_kept(write, bad, line, cause):
    with pytest.warns(UserWarning, match=rf"file.txt:{line}: .*{cause}"):
        assert read_elements(write(f"{XI_IV}{bad}\n{XI_IV}")) == [EXPECTED] * 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"ECCENTRICITY": 1.2}, "impossible eccentricity"),
        ({"MEAN_MOTION": "NaN"}, "MEAN_MOTION 'NaN' is not a number"),
        ({"INCLINATION": None}, "INCLINATION is missing"),
        ({"NORAD_CAT_ID": 1_000_000_000}, "catalogue number"),
        ({"EPOCH": "2/7/2021 13:37"}, "spreadsheet"),
        ({"EPOCH": "2/7/2021 13:37:47.516"}, "spreadsheet"),
        ({"EPHEMERIS_TYPE": 4}, "SGP4-XP"),
        ({"EPHEMERIS_TYPE": 6}, "ephemeris type 6"),
        ({"EPHEMERIS_TYPE": "99"}, "ephemeris type 99"),
        ({"MEAN_ELEMENT_THEORY": "DSST"}, "DSST"),
        ({"REF_FRAME": "EME2000"}, "EME2000"),
    ],
)
def test_a_bad_omm_is_named(write, change, cause):
    with pytest.warns(UserWarning, match=rf"file.txt:18: .*{cause}"):
        assert read_elements(write(omm_json({}, change, {}))) == [EXPECTED] * 2


@pytest.mark.parametrize(
    "whole", [omm_json({}, {}), f"<ndm>{OMM_XML * 2}</ndm>", CSV + CSV, KVN + KVN]
)
def test_a_file_cut_short_keeps_its_whole_records(write, whole):
    with pytest.warns(UserWarning, match="cut short|cells|missing"):
        assert read_elements(write(whole[: whole.rindex("253.8161")])) == [EXPECTED]


@pytest.mark.parametrize(
    "reply", ["No GP data found", '{"Login":"Failed"}', "[]", "<html>Oops</html>"]
)
def test_a_file_with_no_set_is_quoted(write, reply):
    with pytest.raises(
        TrackerError, match=f"no element set; its first line is: {re.escape(reply)}"
    ):
        read_elements(write(f"\n{reply}\n"))


def test_limits_and_hostile_files(write, monkeypatch):
    monkeypatch.setattr(document, "MAX_BYTES", 10**6)
    for content, cause in [
        (b" " * (10**6 + 1), "over the limit of 1 MB"),
        (gzip.compress(b" " * 10**7), "over the limit of 1 MB"),
        (gzip.compress(XI_IV.encode())[:-12], "damaged gzip"),
        (f'<!DOCTYPE a [<!ENTITY b "c">]>{OMM_XML}', "entities"),
        ('[{"EPOCH":' + "[" * 100_000, "nested too deeply"),
        (b"PK\x03\x04", "workbook"),
    ]:
        with pytest.raises(TrackerError, match=cause):
            read_elements(write(content), strict=True)


def test_a_stray_byte_garbles_no_other_letter(write):
    path = write(XI_IV.replace("CUBESAT", "Mü Ørsted ?").encode().replace(b"?", b"\xe9"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_elements(path)[0].name == "Mü Ørsted é XI-IV (CO-57)"


def test_a_legacy_code_page_is_not_guessed_silently(write):
    path = write(XI_IV.replace("CUBESAT", "Ørsted").encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_elements(path)[0].name.startswith("Ørsted")
    assert read_elements(path, encoding="cp1251")[0].name.startswith("Ш")


@settings(max_examples=400)
@given(
    st.sampled_from(list(FORMATS.values())),
    st.integers(0, 600),
    st.integers(0, 5),
    st.text(max_size=4),
)
def test_damage_never_crashes_a_reader(tmp_path_factory, text, at, cut, filler):
    path = tmp_path_factory.getbasetemp() / "damaged"
    at %= len(text)
    path.write_bytes((text[:at] + filler + text[at + cut :]).encode())
    try:
        assert read_elements(path, strict=True)
    except TrackerError as error:
        assert "reader failed" not in str(error)


@pytest.mark.filterwarnings("ignore:.*wrong checksum")
def test_every_real_file_loads_with_the_count_that_its_source_gives(data):
    listed = re.findall(
        r"\| (\S+) \|.*?\[(\d+) (?:TLEs|records)", (data / "SOURCES.md").read_text()
    )
    folders = ("catalogs", "celestrak", "omm", "odd", "spacetrack", "history")
    counts = {name: int(count) for name, count in listed if name.split("/")[0] in folders}
    # These two end with sets that were edited for testing and kept their old checksums.
    counts["odd/SGP4-VER.TLE"] -= 4
    counts["odd/billgray-test.tle"] -= 8
    counts |= {f"ccsds/{path.name}": 1 for path in data.glob("ccsds/OMM*")}
    counts["satnogs/db-tles.json"] = len(json.loads((data / "satnogs/db-tles.json").read_text()))
    assert len(counts) > 50
    assert {name: len(read_elements(data / name)) for name in counts} == counts


@pytest.mark.parametrize(
    "name",
    ["catalogs/spacetrack-full-2022-07.3le", "odd/classfd-2026-07.tle", "odd/amsat-nasa.all"],
)
def test_real_tles_read_as_the_sgp4_library_reads_them_even_when_collapsed(data, write, name):
    sets = read_elements(data / name)
    for ours in sets:
        theirs = Satrec.twoline2rv(*ours.original.splitlines()[-2:])
        assert (ours.norad_id, ours.eccentricity) == (theirs.satnum, theirs.ecco)
        assert abs(ours.bstar_per_earth_radius - theirs.bstar) < 1e-14
        assert (
            abs(ours.epoch.timestamp() / 86400 + 2440587.5 - theirs.jdsatepoch - theirs.jdsatepochF)
            < 1e-9
        )
    assert read_elements(write(re.sub(" +", " ", (data / name).read_text())), strict=True) == sets
