import json

import pytest

from tracker import Mask, Station, TrackerError, read_mask, read_stations

DELFT = Station("Delft", 52.5, -4.25, 1200)
FEATURE = {
    "type": "Feature",
    "geometry": {"type": "Point", "coordinates": [-4.25, 52.5, 1200]},
    "properties": {"name": "Delft"},
}


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon,alt\nDelft,52.5,-4.25,1200",
        "Sites\n\nName;Lat (deg);Lon (deg);Altitude (m)\r\nDelft;52,5;-4,25;1.200\r\n;;;",
        'name,lat,lon,alt\nDelft,52.5,-4.25,"1,200"'.encode("utf-16"),
        "station\tlongitude\tlatitude\theight\n Delft \t4°15' W\tN 52 30 00\t1\xa0200",
        "name,lat,lon,alt\nDelft,52.5,355.75,1200 m",
        json.dumps(FEATURE),
        json.dumps({"type": "FeatureCollection", "features": [FEATURE]}),
        '[{"name": "Delft", "lat": 52.5, "lng": -4.25, "altitude": 1200, "min_horizon": 0}]',
    ],
)
def test_stations_however_written(write, content):
    assert read_stations(write(content), strict=True) == [DELFT]


def test_optional_columns(write):
    text = "name,locator,horizon,timezone,refraction,turnaround_s\n007,JO22,5,Asia/Tokyo,yes,90"
    expected = Station(
        "007", 52.5, 5, 0, 5, timezone="Asia/Tokyo", refraction=True, turnaround_s=90
    )
    assert read_stations(write(text)) == [expected]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B,95,4,0", "impossible latitude 95"),
        ("B,,4,0", "latitude is missing"),
        ('B,52,4,"1,200"', "ambiguous"),
        ("B,52,5,4,4,0", "6 cells"),
        ("B,-52 S,4,0", "minus sign and a hemisphere"),
        ("B,52d30s,4,0", "ambiguous"),
        ("B,N52S,4,0", "two hemispheres"),
        ('"B,52,4,0', "quote is not closed"),
        (",52,4,0", "needs a name"),
        ("Total,1,2,3", "not a station"),
    ],
)
def test_a_bad_station_is_named(write, row, cause):
    with pytest.warns(UserWarning, match=f"file.txt:3: .*{cause}"):
        assert len(read_stations(write(f"name,lat,lon,alt\nA,1,2,3\n{row}"))) == 1


def test_a_stray_quote_costs_one_row_and_a_quoted_line_break_none(write):
    text = 'name,lat,lon\n"A,1,2\nB,1,2\n"C\nD",1,2\nE,1,2'
    with pytest.warns(UserWarning, match=":2: a quote is not closed"):
        assert [station.name for station in read_stations(write(text))] == ["B", "C D", "E"]


def test_headings_that_nearly_match_are_read_or_named(write):
    text = "Name,Latitude (degrees),Longitude (degrees),Altitude (meters)\nDelft,52.5,-4.25,1200"
    assert read_stations(write(text)) == [DELFT]
    with pytest.raises(TrackerError, match="site_altitude_m is not understood"):
        read_stations(write(text.replace("Altitude", "Site altitude")))


def point(coordinates=(-4.25, 52.5), **properties):
    geometry = {"type": "Point", "coordinates": coordinates}
    return FEATURE | {"geometry": geometry, "properties": {"name": "Delft"} | properties}


@pytest.mark.parametrize("coordinates", [(-4.25, 52.5), (-4.25, 52.5, 0)])
@pytest.mark.parametrize(
    "headings",
    [("Altitude (m)", "Horizon (deg)", "Time zone"), ("altM", "minElevation", "timeZone")],
)
def test_json_and_csv_take_the_same_headings(write, headings, coordinates):
    given = dict(zip(headings, (1200, 7, "Asia/Tokyo"), strict=True))
    for text in (
        json.dumps(point(coordinates, **given)),
        json.dumps([{"Name": "Delft", "Lat (deg)": 52.5, "Lon (deg)": -4.25} | given]),
        f"name,lat,lon,{','.join(headings)}\nDelft,52.5,-4.25,1200,7,Asia/Tokyo",
    ):
        assert read_stations(write(text)) == [
            Station("Delft", 52.5, -4.25, 1200, 7, timezone="Asia/Tokyo")
        ]


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("Altitude (ft)", "alt_m"),
        ("Altitdue", "alt_m"),
        ("elevationMask", "alt_m or horizon_deg"),
        ("Min el", "horizon_deg"),
        ("UTC offset", "timezone"),
        ("Turnaround (min)", "turnaround_s"),
    ],
)
def test_a_heading_that_looks_like_a_field_is_warned_of_once(write, heading, field):
    text = json.dumps({"features": [point(**{heading: 3})] * 2})
    with pytest.warns(UserWarning, match=f"not understood.*name it {field},") as caught:
        assert read_stations(write(text)) == [Station("Delft", 52.5, -4.25)] * 2
    assert len(caught) == 1 and repr(heading) in str(caught[0].message)


def test_only_headings_that_look_like_fields_are_warned_of(write):
    others = "location,alternate_name,model,horizon_hard_limit,Latitude (WGS84),last_seen,timzone"
    with pytest.warns(UserWarning, match="timzone") as caught:
        read_stations(write(f"name,lat,lon,{others}\nDelft,52.5,-4.25,,,,,,,UTC"))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        *((north, 1) for north in ("33d15m36s", "33d 15m 36.0 s", "33d15m36sN", "N33d15m36s")),
        *((south, -1) for south in ("33d15m36sS", "33d15m36s s", "S33d15m36s", "-33d15m36s")),
        *((south, -1) for south in ("33d15m36S", "33.26s", "33:15:36s", "33d15.6ms")),
    ],
)
def test_an_s_after_minutes_and_seconds_is_not_south(write, text, sign):
    (station,) = read_stations(write(f"name,lat,lon\nA,{text},4d30m36sW"), strict=True)
    assert (station.lat_deg, station.lon_deg) == pytest.approx((sign * 33.26, -4.51))


@pytest.mark.filterwarnings("error")
def test_real_station_lists(data):
    for path in data.glob("stations/*.geojson"):
        features = json.loads(path.read_text())["features"]
        expected = [tuple(feature["geometry"]["coordinates"][:2]) for feature in features]
        assert [(s.lon_deg, s.lat_deg) for s in read_stations(path, strict=True)] == expected
    with pytest.warns(UserWarning, match="impossible") as caught:
        assert len(read_stations(data / "satnogs" / "network-stations.json")) + len(caught) == 3026


@pytest.mark.parametrize(
    "content",
    [
        "0 5\n90.5 10\n200 2.5",
        "azimuth,elevation\r\n0,5\r\n90.5,10\r\n200,2.5\r\n",
        "El (deg);Az (deg)\n5;0\n10;90,5\n2,5;200".encode("utf-16"),
        "# roof\n0;5\n90,5;10\n200;2,5 # the church",
        '0,5\n"90,5",10\n200, 2.5',
        "200 2.5\n0 5\n90.5 10",
        "-160 2.5\n0 5\n90.5 10",
        "200 2.5\n90.5 10\n0 5",
        "$ GMAT\n AzimuthElevationAngles\n 0 5\n 90.5 10\n 200 2.5",
        "stk.v.11.0\nBEGIN AzElMask\nNumberOfPoints 3\n0 5\n90.5 10\n200 2.5\nEND AzElMask",
    ],
)
def test_masks_however_written(write, content):
    assert read_mask(write(content)) == Mask([(0, 5), (90.5, 10), (200, 2.5)])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0 5\n90 ten", ":2: elevation 'ten'"),
        ("0,25 tree\n90,5", ":1: "),
        ("O,25\n90,5", ":1: azimuth 'O'"),
        ("0 5\n90", ":2: expected an azimuth and an elevation"),
        ("0 5\n400 5", ":2: impossible"),
        ("0 5\n200 5\n100 9\n300 5", ":3: this is not a skyline"),
        ("350 6\n354 6\n354 9\n350 9\n350 6", "outlines of obstacles"),
        ("NumberOfPoints 3\n0 5\n90 10", "announces 3 points"),
        ("hello", "holds no mask"),
    ],
)
def test_a_bad_mask_is_refused_whole(write, content, cause):
    with pytest.raises(TrackerError, match=cause):
        read_mask(write(content))


def test_real_masks(data):
    assert read_mask(data / "masks" / "gmat-station-mask.txt").points[1] == (90, 8)
    assert read_mask(data / "masks" / "stk-AzElMask.aem").points[-1] == (359, 30)
    assert read_mask(data / "masks" / "sattools-4171horizon.txt").lowest_deg == 1.967
    with pytest.raises(TrackerError, match="outlines of obstacles, not a skyline"):
        read_mask(data / "masks" / "sattools-4553horizon.txt")
