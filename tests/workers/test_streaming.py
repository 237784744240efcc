"""Shares, the sort on the disk, and the files that passes are written to."""

from collections import Counter
from contextlib import closing
from datetime import datetime, timedelta
from itertools import product

import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.inputs import EPOCH, element_set
from tracker import Station, find_passes, read_elements
from tracker.kit import Propagator
from tracker.operations.prediction import external_sort as spool
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search import Search, chunks
from tracker.text import format_time


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(spool, "BLOCK_ROWS", 20)
    monkeypatch.setattr(spool, "_STRIDE", 4)
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", 500)


@settings(max_examples=60)
@given(st.lists(st.lists(st.integers(0, 40) | st.just(-1e300), max_size=60), max_size=6))
def test_the_spool_sorts_as_python_does(small_blocks, runs):
    dtype, added = np.dtype([("key", float), ("number", int)]), []
    with closing(spool.ExternalSort(dtype)) as ours:
        for keys in runs:
            records = [(float(key), len(added) + k) for k, key in enumerate(keys)]
            ours.add(np.array(records, dtype))
            added += records
        assert [row for block in ours.blocks() for row in block.tolist()] == sorted(added)


def test_blocks_stay_small_however_the_runs_overlap(small_blocks):
    random, dtype = np.random.default_rng(1), np.dtype([("key", float)])
    with closing(spool.ExternalSort(dtype)) as ours:
        for centre in (0, 0, 0, 50, 1e6):
            ours.add(random.normal(centre, size=500).view(dtype))
        assert max(map(len, ours.blocks())) <= 20 + 4 * 5


@settings(max_examples=40)
@given(
    st.lists(st.integers(1, 3), max_size=70),
    st.integers(0, 600),
    st.sampled_from([0.01, 1, 30, 3660]),
)
def test_each_pair_is_in_one_share_of_bounded_size(histories, stations, days):
    orbits = [
        element_set(norad_id=number, epoch=EPOCH + timedelta(hours=hour))
        for number, sets in enumerate(histories, 1)
        for hour in range(sets)
    ]
    timeline = Timeline.of(orbits, lambda _: Propagator("none", list))
    start_s = EPOCH.timestamp()
    search = Search.of(timeline, [Station("a", 0, 0)] * stations, start_s, start_s + days * 86400)
    pairs = Counter()
    for chunk in search.chunks():
        own = list(product(set(timeline.satellite[chunk.legs].tolist()), chunk.stations))
        assert 0 < len(own) * days <= chunks._MAX_PAIR_DAYS
        pairs.update(own)
    assert pairs == Counter(product(range(len(histories)), range(stations)))
    assert sum(len(s.legs) * len(s.stations) for s in search.chunks()) == len(orbits) * stations


def test_shares_and_blocks_give_the_passes_of_each_pair_alone(cli, network, small_blocks, tmp_path):
    rows = cli.json("passes")
    assert [row["aos"] or "" for row in rows] == sorted(row["aos"] or "" for row in rows)
    stations = [Station(s["name"], s["lat_deg"], s["lon_deg"]) for s in cli.json("station list")]
    expected = 0
    for orbit, station in product(read_elements(tmp_path / "sets.json"), stations):
        alone = find_passes([orbit], [station], EPOCH, EPOCH + timedelta(days=1))
        ours = [r for r in rows if (r["name"], r["station"]) == (orbit.name, station.name)]
        peaks_deg = [row["max_elevation_deg"] for row in ours]
        assert peaks_deg == pytest.approx(alone.max_elevation_deg.tolist(), abs=1e-3)
        expected += len(alone)
    assert len(rows) == expected > 150


@pytest.mark.parametrize("options", ["", "--frequency 437e6", "--link", "--min-peak 90"])
def test_parquet_holds_what_json_does(cli, app, network, small_blocks, tmp_path, options):
    cli("sat track 1 2 11")
    app.clock = type(app.clock)(EPOCH)
    refresh_passes(app)
    path, expected = tmp_path / "passes.PARQUET", cli.json(f"passes --all {options}")
    result = cli(f"passes --all {options} --output", path)
    assert not result.stdout and f"Wrote {len(expected)} passes" in result.stderr

    table = pq.read_table(path)
    rows = [
        {k: format_time(v) if isinstance(v, datetime) else v for k, v in row.items()}
        for row in table.to_pylist()
    ]
    assert rows == expected
    assert str(table.schema.field("aos").type) == "timestamp[ms, tz=UTC]"
    if expected:
        assert table.column_names == list(expected[0])
        assert pq.ParquetFile(path).num_row_groups > 5
        assert {row["norad_id"] for row in rows if row["id"]} == {1, 2, 11}
        assert any(row["aos"] is None for row in rows)
    else:
        assert table.column_names == cli(f"passes {options} --format csv").stdout.strip().split(",")


def test_other_files_hold_what_would_be_printed(cli, network, tmp_path):
    for ending in ("csv", "json", "ics"):
        cli("passes 1 -o", path := tmp_path / f"passes.{ending}")
        assert path.read_bytes() == cli("passes 1 --format", ending).stdout_bytes
    cli("passes 1 --format csv -o", path := tmp_path / "passes.txt")
    assert path.read_bytes() == (tmp_path / "passes.csv").read_bytes()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("-o passes.xlsx", 2, "must end in one of .parquet"),
        ("-o passes.parquet --format json", 2, "does not fit"),
        ("-o nowhere/passes.parquet", 1, "cannot write nowhere/passes.parquet: No such file"),
        ("-o passes.parquet --hours 1e5", 1, "over the limit"),
    ],
)
def test_a_refusal_leaves_no_file(cli, network, tmp_path, monkeypatch, options, status, message):
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    assert message in cli.error(f"passes {options}", status=status)
    assert not list((tmp_path / "out").iterdir())
