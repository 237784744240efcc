"""Made-up recordings of real orbits. Skyfield gives the frequency, and tracker has no part."""

import json
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

TIMESCALE = load.timescale()
_PARTS = {
    "cu8": ("u1", 15, 127.5),
    "ci8": ("i1", 15, 0),
    "ci16_le": ("<i2", 500, 0),
    "ci16_be": (">i2", 500, 0),
    "cu16_le": ("<u2", 500, 32767.5),
    "ci32_le": ("<i4", 1e6, 0),
    "cf32_le": ("<f4", 0.01, 0),
    "cf64_le": ("<f8", 0.01, 0),
}


def iso(time_s):
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%dT%H:%M:%S.%f}Z"


def moments(time_s):
    return TIMESCALE.utc(1970, 1, 1 + time_s // 86400, 0, 0, time_s % 86400)


@dataclass(frozen=True)
class Flyby:
    """A pass over a site. The satellite runs `early_s` ahead of the TLE, along its orbit."""

    tle: str
    site: tuple[float, float]
    start_s: float
    length_s: float
    carrier_hz: float
    early_s: float = 0

    @classmethod
    def all_of(cls, tle, site, carrier_hz, hours=24, least_deg=15):
        """The passes after the epoch that peak over `least_deg`, from horizon to horizon."""
        satellite, place = EarthSatellite(*tle.splitlines()[-2:]), wgs84.latlon(*site)
        times, kinds = satellite.find_events(place, satellite.epoch, satellite.epoch + hours / 24)
        seconds = [round(time.timestamp()) for time in times.utc_datetime()]
        return [
            cls(tle, site, seconds[k - 1], seconds[k + 1] - seconds[k - 1], carrier_hz)
            for k in np.flatnonzero(kinds[1:-1] == 1) + 1
            if (satellite - place).at(times[k]).altaz()[0].degrees > least_deg
        ]

    def middle(self, length_s):
        return replace(
            self, start_s=self.start_s + (self.length_s - length_s) / 2, length_s=length_s
        )

    def heard_hz(self, time_s):
        return self.carrier_hz * (1 - self._rate_km_s(time_s - self.start_s) / 299792.458)

    @cached_property
    def _rate_km_s(self):
        from scipy.interpolate import CubicSpline

        since_s = np.arange(-6, self.length_s + 12, 3.0)
        satellite = EarthSatellite(*self.tle.splitlines()[-2:])
        there = satellite.at(moments(self.start_s + since_s + self.early_s))
        here = wgs84.latlon(*self.site).at(moments(self.start_s + since_s))
        r_km, v_km_s = there.xyz.km - here.xyz.km, there.velocity.km_per_s - here.velocity.km_per_s
        return CubicSpline(since_s, (r_km * v_km_s).sum(axis=0) / np.linalg.norm(r_km, axis=0))

    def errors_hz(self, rows):
        time_s = np.array([datetime.fromisoformat(row["time"]).timestamp() for row in rows])
        return np.array([row["frequency_hz"] for row in rows]) - self.heard_hz(time_s)


def steady(rng, length_s):
    """A signal is a function from seconds to its amplitude and its deviation in Hz."""
    return lambda since_s: (1.0, 0.0)


def keyed(rng, length_s):
    """Like Morse at 15 words a minute, on for half the time, with deep fades as of a tumble."""
    dit_s = 0.08
    lengths = rng.choice([1, 1, 3], int(length_s / dit_s) + 2)
    is_on = np.repeat(np.arange(len(lengths)) % 2, lengths)
    period_s, phase = rng.uniform(15, 40), rng.uniform(0, 2 * np.pi)

    def signal(since_s):
        # Its peaks have the stated strength, and its troughs are 20 dB down.
        fade = 0.1 + 0.9 * np.abs(np.sin(np.float32(np.pi / period_s * since_s + phase)))
        return is_on[(since_s / dit_s).astype(int)] * fade, 0.0

    return signal


def fsk(rng, length_s, baud=1200, deviation_hz=600, every_s=5, burst_s=0.6, marks=0.5):
    """Bursts of random bits, of which a share are `marks`."""
    bits = rng.choice(np.int8([-1, 1]), int(length_s * baud) + baud, p=[1 - marks, marks])
    first_s = rng.uniform(0, every_s)
    return lambda since_s: (
        (since_s + first_s) % every_s < burst_s,
        float(deviation_hz) * bits[(since_s * baud).astype(int)],
    )


def samples(
    flyby, rate_hz, seed=0, signal=keyed, cn0_db_hz=25, centre_hz=None, spurs=4, heard=None
):
    """Yield a second of complex samples at a time: noise, a DC spike, spurs, and the signal.

    Every second spur comes and goes. `centre_hz` may be a function of the second, and `heard`
    stands in for the pass's own curve.
    """
    rng = np.random.default_rng(seed)
    centre_hz, heard = centre_hz or flyby.carrier_hz, heard or flyby.heard_hz
    form, within_s = signal and signal(rng, flyby.length_s), np.arange(rate_hz) / rate_hz

    def amplitude(db_hz):
        return np.sqrt(2 * 10 ** (db_hz / 10) / rate_hz)

    reach_hz = min(0.45 * rate_hz, 15_000)
    tones = [
        np.complex64(amplitude(rng.uniform(20, 45)) * np.exp(2j * np.pi * hz * within_s))
        for hz in rng.uniform(-reach_hz, reach_hz, spurs).round()
    ]
    is_on, phase = np.ones(spurs, bool), 0.0
    for second in range(int(flyby.length_s)):
        block = rng.standard_normal(2 * rate_hz, np.float32).view(np.complex64)
        block += np.float32(amplitude(40))
        is_on[1::2] ^= rng.random(spurs // 2) < 0.05
        for tone in (tones[k] for k in np.flatnonzero(is_on)):
            block += tone
        if form:
            tuned_hz = centre_hz(second) if callable(centre_hz) else centre_hz
            knots_s = np.linspace(0, 1, 5)
            hz = np.interp(within_s, knots_s, heard(flyby.start_s + second + knots_s) - tuned_hz)
            size, deviation_hz = form(second + within_s)
            turns = phase + np.cumsum(hz + deviation_hz) / rate_hz
            phase, angle = turns[-1] % 1, np.float32(2 * np.pi * (turns - np.floor(turns)))
            size = np.float32(amplitude(cn0_db_hz) * size * (np.abs(hz) < rate_hz / 2))
            block.real += size * np.cos(angle)
            block.imag += size * np.sin(angle)
        yield block


def as_bytes(block, datatype):
    part, scale, zero = _PARTS[datatype]
    values = block.view(np.float32) * np.float32(scale) + np.float32(zero)
    if np.dtype(part).kind != "f":
        values = np.clip(np.rint(values), np.iinfo(part).min, np.iinfo(part).max)
    return values.astype(part).tobytes()


def write_raw(path, blocks, datatype="ci16_le"):
    with path.open("wb") as file:
        for block in blocks:
            file.write(as_bytes(block, datatype))
    return path


def write_meta(path, rate_hz, captures, datatype="ci16_le"):
    """Each capture is its first sample, its time and its frequency."""
    keys = "core:sample_start", "core:datetime", "core:frequency"
    meta = {
        "global": {"core:datatype": datatype, "core:sample_rate": rate_hz, "core:version": "1.2.0"},
        "captures": [dict(zip(keys, (n, iso(s), hz), strict=True)) for n, s, hz in captures],
        "annotations": [],
    }
    path.write_text(json.dumps(meta, indent=2))
    return path


def write_sigmf(stem, flyby, rate_hz, datatype="ci16_le", centre_hz=None, **options):
    """Return the path of the metadata."""
    blocks = samples(flyby, rate_hz, centre_hz=centre_hz, **options)
    write_raw(stem.with_suffix(".sigmf-data"), blocks, datatype)
    captures = [(0, flyby.start_s, centre_hz or flyby.carrier_hz)]
    return write_meta(stem.with_suffix(".sigmf-meta"), rate_hz, captures, datatype)


def write_strf(prefix, blocks, start_s, centre_hz, channel_hz=100, is_8_bit=False):
    """As rffft does: a spectrum a second through Hamming's window, and 60 of them to a file."""
    paths = []
    for second, block in enumerate(blocks):
        frames = block.reshape(channel_hz, -1)
        channels = frames.shape[1]
        power = np.fft.fftshift((abs(np.fft.fft(frames * np.hamming(channels))) ** 2).sum(axis=0))
        header = (
            f"HEADER\nUTC_START    {iso(start_s + second)[:23]}\nFREQ         {centre_hz:f} Hz\n"
            f"BW           {len(block):f} Hz\nLENGTH       1.000000 s\nNCHAN        {channels}\n"
            "NSUB         60\n"
        )
        row = np.float32(power)
        if is_8_bit:
            header += (
                f"NBITS         8\nMEAN         {power.mean():e}\nRMS          {power.std():e}\n"
            )
            row = np.int8(np.clip(256 / 6 * (power - power.mean()) / power.std(), -128, 127))
        if second % 60 == 0:
            paths.append(prefix.with_name(f"{prefix.name}_{second // 60:06}.bin"))
        with paths[-1].open("ab") as file:
            file.write(f"{header}END\n".encode().ljust(256, b"\0") + row.tobytes())
    return paths
