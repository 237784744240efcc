"""What `tracker follow` shows while it works."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from tracker.cli.render.output import note
from tracker.cli.render.passes import compass
from tracker.control.sky_track import SkyTrack
from tracker.control.station_controller import StationController
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Dial, Tuner, is_linear
from tracker.operations.hardware.follow import Snapshot
from tracker.sky.earth.time import to_datetime
from tracker.sky.site.station import Station
from tracker.text import count, local, printable, span

_LINE_EVERY_S = 5.0


@contextmanager
def live_display(keys: str | None) -> Iterator[Callable[[Snapshot], None]]:
    """Yield a function that shows a snapshot: as a panel on a terminal, or a line now and then.

    `keys` says which keys tune, if any can be pressed.
    """
    printed_s = -_LINE_EVERY_S

    def print_line(snapshot: Snapshot) -> None:
        nonlocal printed_s
        if time.monotonic() - printed_s >= _LINE_EVERY_S:
            printed_s = time.monotonic()
            note(" | ".join(text for _, text, _ in _rows(*snapshot)))

    def draw(snapshot: Snapshot) -> None:
        grid = Table.grid(padding=(0, 2))
        for heading, text, is_bad in _rows(*snapshot):
            grid.add_row(Text(heading, "bold"), Text(printable(text), "red" if is_bad else ""))
        if keys and snapshot.target.transmitter:
            grid.add_row(Text("Keys", "bold"), Text(keys, "dim"))
        live.start()  # Not before, so that warnings and refusals are printed plainly.
        live.update(grid, refresh=True)

    if not sys.stderr.isatty():
        yield print_line
        return
    live = Live(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False)
    try:
        yield draw
    finally:
        live.stop()


def _rows(
    station: Station, controller: StationController, target: SkyTrack, now_s: float
) -> Iterator[tuple[str, str, bool]]:
    """Yield each line of the display: a heading, a text, and whether that is bad news."""
    azimuth_deg, elevation_deg, range_km, range_rate_km_s = (x.item() for x in target.at(now_s))
    if now_s < target.start_s:
        phase = f"starts in {span(target.start_s - now_s)}"
    else:
        phase = f"ends in {span(target.end_s - now_s)}" if now_s < target.end_s else "finishing"
    clock = f"{local(to_datetime(now_s), station.zone):%H:%M:%S %Z}"
    yield "Pass", f"{clock}, {target.label} over {station.name}, {phase}", False
    place = f"az {azimuth_deg:.1f}° {compass(azimuth_deg)}, el {elevation_deg:.1f}°"
    heading = "Rises at" if now_s < target.start_s else "Sky"
    yield heading, f"{place}, {range_km:,.0f} km", False
    if stored := target.transmitter:
        tuned = controller.hand.applied(stored)
        sky = _frequencies(Tuner("both").dial(tuned, range_rate_km_s))
        yield "Transmitter", f"{stored.published.name}: {sky}", False
        if corrections := ", ".join(_corrections(tuned)):
            yield "Tuning", corrections, False
    if rotator := controller.rotator:
        position_deg, error_deg = rotator.position_deg, rotator.error_deg
        text = "at az {:.1f}°, el {:.1f}°".format(*position_deg) if position_deg else "-"
        text += "" if error_deg is None else f", {error_deg:.1f}° off"
        yield "Rotator", rotator.problem or f"{rotator.label} {text}", bool(rotator.problem)
    for radio in controller.radios:
        untuned = "not yet tuned" if radio.connected else "idle"
        text = f"{radio.label} {_frequencies(radio.dial) or untuned}"
        if radio.transmitting:
            text += ", held while it transmits"
        if radio.unchecked():
            text += ", unchecked"
        yield "Radio", radio.problem or text, bool(radio.problem)
    for recorder in controller.recorders:
        text = f"{recorder.label} idle"
        if session := recorder.session:
            text = f"{recorder.label} in {session.folder}, {count(session.intake.frames, 'frame')}"
        yield "Recorder", recorder.problem or text, bool(recorder.problem)


def _corrections(tuned: StoredTransmitter) -> Iterator[str]:
    if is_linear(tuned):
        yield f"{tuned.passband_offset_hz / 1e3:+.2f} kHz in the passband"
    if tuned.downlink_offset_hz:
        yield f"downlink {tuned.downlink_offset_hz:+d} Hz"
    if tuned.uplink_offset_hz:
        yield f"uplink trimmed {tuned.uplink_offset_hz:+d} Hz"
    if tuned.tone_hz:
        yield f"tone {tuned.tone_hz:.1f} Hz"


def _frequencies(dial: Dial) -> str:
    links = zip(dial, ("down", "up"), strict=True)
    return ", ".join(f"{hz / 1e6:.6f} MHz {way}" for hz, way in links if hz)
