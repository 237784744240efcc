"""Passes that are written a column at a time have the text of those written a row at a time."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.inputs import EPOCH
from tracker.operations.export import pass_columns, pass_text
from tracker.operations.export.tables import csv_cell, write_csv, write_json_array
from tracker.operations.prediction.passes import PassesRequest, search_with_links
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.records import Rounded, to_row
from tracker.sky.earth.time import to_datetime
from tracker.text import format_time


def text_of(write):
    write(file := io.StringIO(newline=""))
    return file.getvalue()


@pytest.mark.parametrize(
    "options", [{}, {"frequency": 437e6, "visible": True}, {"link": True}, {"min_peak": 90.0}]
)
def test_json_and_csv_are_the_text_of_the_rows(cli, app, network, monkeypatch, options):
    monkeypatch.setattr(pass_text, "_ROWS_AT_ONCE", 3)
    cli("station add --lat -50 --lon 0", 'a "b", 100%s')
    cli("transmitter add 1 --downlink 437MHz", "=x,y")
    cli("sat track 1 2 11")
    app.clock = type(app.clock)(EPOCH)
    refresh_passes(app)
    stream = search_with_links(app, PassesRequest(all=True, **options), EPOCH)
    rows = list(map(to_row, stream))
    assert (len(rows) > 10) == ("min_peak" not in options)
    as_json = text_of(lambda file: pass_text.write_passes(stream, "json", file))
    assert as_json == text_of(lambda file: write_json_array(rows, file))
    as_csv = text_of(lambda file: pass_text.write_passes(stream, "csv", file))
    assert as_csv == text_of(lambda file: write_csv(rows, stream.header, file))


@given(st.text("a,\"\n\r\t =@'\x1bé") | st.none() | st.integers() | st.floats())
def test_a_cell_is_quoted_as_the_csv_module_does(value):
    whole = text_of(lambda file: write_csv([{"a": value, "b": 1}], ["a", "b"], file))
    assert whole == f"a,b\n{csv_cell(value)},1\n"


def test_columns_are_rounded_as_single_values_are_even_next_to_a_half():
    halves = np.append(np.arange(0, 3_600_000, 997), 3_599_999) / 1e4 + 0.00005
    values = np.concatenate([halves, np.nextafter(halves, 0), np.nextafter(halves, 400)])
    rounding = Rounded(4, is_azimuth=True)
    expected = list(map(rounding, values.tolist()))
    assert pass_columns._rounded(values, rounding).tolist() == expected

    time_s = EPOCH.timestamp() + 0.9995 + np.arange(-20, 20) * 2.4e-7
    ours = [f"{time}Z" for time in pass_columns.to_milliseconds(time_s)]
    assert ours == [format_time(to_datetime(each)) for each in time_s]
