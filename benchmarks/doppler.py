"""Doppler curves from made-up IQ: how exact, how often false, how fast and how large."""

import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import DATA, describe_machine, watch_process
from tests.support.iq import Flyby, fsk, keyed, write_sigmf
from tracker.app import App
from tracker.kit.operations import Operations

CANDIDATES = DATA / "doppler/candidates-2019-12-07.tle"
SITE, CENTRE_HZ, RATE_HZ = (52.8344, 6.3785), 437_150_000, 32_000
SIGNALS = {
    "Keyed and fading": (keyed, (25, 22, 19)),
    "FSK bursts": (fsk, (45, 40, 35)),
    "FSK bursts, 2.5 kHz deviation": (partial(fsk, deviation_hz=2500), (45,)),
}
# The peer only makes the waterfall, which every method must, and it looks for nothing.
SPECTROGRAM = """
import sys, numpy as np, scipy.signal
with open(sys.argv[1], "rb") as file:
    while len(parts := np.fromfile(file, "u1", 500_000)):
        samples = (parts.astype("f4") - 127.5).view("c8")
        scipy.signal.welch(samples, 250e3, nperseg=12_500, detrend=False, return_onesided=False)
"""


def candidates():
    lines = CANDIDATES.read_text().splitlines()
    return {int(lines[k + 1][2:7]): "\n".join(lines[k : k + 3]) for k in range(0, len(lines), 3)}


def off_nominal(flyby, rng):
    """Up to 4 kHz off, and up to a minute early or late."""
    offset_hz, early_s = rng.uniform(-4000, 4000), rng.uniform(-60, 60)
    return replace(flyby, carrier_hz=CENTRE_HZ + offset_hz, early_s=early_s)


def accuracy(doppler, passes):
    rng = np.random.default_rng(1)
    for name, (signal, strengths) in SIGNALS.items():
        for db_hz in strengths:
            errors_hz = []
            for seed in range(10):
                flyby = off_nominal(passes[seed % len(passes)], rng)
                if rows := doppler(flyby, seed=seed, signal=signal, cn0_db_hz=db_hz):
                    errors_hz.append(np.sqrt(np.mean(flyby.errors_hz(rows) ** 2)))
            spread = np.quantile(errors_hz, [0.5, 1]).round(1) if errors_hz else None
            print(
                f"{name} at {db_hz} dB-Hz: found {len(errors_hz)} of 10;"
                f" median and worst RMS {spread} Hz",
                flush=True,
            )


def false_curves(doppler, passes):
    found = sum(
        bool(doppler(passes[seed % len(passes)], seed=seed, signal=None, spurs=6))
        for seed in range(100)
    )
    print(f"Whole passes of noise and spurs: {found} of 100 gave a curve", flush=True)


def identifying(operations, doppler, folder):
    """Each of the six is the true one in turn, and its curves are sought with 44832's elements."""
    for number, tle in candidates().items():
        paths = [folder / f"{k}.csv" for k in range(3)]
        for k, flyby in enumerate(Flyby.all_of(tle, SITE, CENTRE_HZ + 2000, hours=48)[:3]):
            doppler(flyby, output=paths[k], seed=number + k)
        best, second, *_ = operations.identify(paths)
        for path in paths:
            path.unlink()
        print(
            f"{number}: first {best['norad_id']} at {best['rms_hz']:.1f} Hz,"
            f" then {second['norad_id']} at {second['rms_hz']:.1f} Hz",
            flush=True,
        )


def speed(folder, flyby):
    for minutes in (10, 60):
        span = flyby.middle(60 * minutes)
        meta = write_sigmf(folder / "long", span, 250_000, "cu8", CENTRE_HZ)
        command = [sys.executable, "-m", "tracker", "--home", folder, "doppler", meta]
        command += ["--sat", "44830", "--output", folder / "long.csv"]
        for name, arguments in {
            "tracker doppler": command,
            "with --plot": [*command, "--plot", folder / "long.png"],
            "scipy's Welch": [sys.executable, "-c", SPECTROGRAM, meta.with_suffix(".sigmf-data")],
        }.items():
            wall_s, _, peak_mb = watch_process(arguments)
            print(
                f"{minutes} min at 250 kS/s, {name}: {wall_s:.1f} s, {peak_mb:.0f} MB", flush=True
            )
        (folder / "long.csv").unlink()  # It is there only if the curve was found.


def main():
    describe_machine()
    with tempfile.TemporaryDirectory() as name, closing(App(folder := Path(name))) as app:
        operations = Operations(app)
        operations.ingest([CANDIDATES])
        operations.add_station("4171", lat=SITE[0], lon=SITE[1])

        def doppler(flyby, sat=44830, output=None, **options):
            meta = write_sigmf(folder / "pass", flyby, RATE_HZ, centre_hz=CENTRE_HZ, **options)
            return operations.doppler(meta, sat=sat, output=output)

        passes = Flyby.all_of(candidates()[44830], SITE, CENTRE_HZ)
        speed(folder, off_nominal(passes[0], np.random.default_rng(0)))
        accuracy(doppler, passes)
        identifying(operations, partial(doppler, sat=44832), folder)
        false_curves(doppler, passes)


if __name__ == "__main__":
    main()
