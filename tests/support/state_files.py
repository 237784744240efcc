"""Made-up OPM, OEM and SP3 files, and separation sheets."""

from datetime import UTC, datetime, timedelta

import numpy as np
from skyfield.api import EarthSatellite, load
from skyfield.framelib import itrs

from tests.support.inputs import element_set
from tracker import astro
from tracker.files.element_text import as_tle

START = datetime(2021, 2, 8, tzinfo=UTC)
META = """OBJECT_NAME = TEST
OBJECT_ID = 2021-999-A
CENTER_NAME = Earth
REF_FRAME = GCRF
TIME_SYSTEM = UTC
"""
_TIMESCALE = load.timescale()
SEPARATING = EarthSatellite(
    *as_tle(element_set(inclination_deg=97.4, mean_motion_rev_day=15.2)).splitlines(), ts=_TIMESCALE
)
KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")

# Vallado's worked example of one state in several frames.
VALLADO = {
    "ITRF-93": "-1033.4793830 7901.2952754 6380.3565958 -3.225636520 -2.872451450 5.531924446",
    "TEME": "5094.18016210 6127.64465950 6380.34453270 -4.746131487 0.785818041 5.531931288",
    "GCRF": "5102.508958 6123.011401 6378.136928 -4.74322016 0.79053650 5.53375528",
}


def opm(frame="GCRF", system="UTC", epoch="2004-04-06T07:51:28.386009"):
    values = VALLADO.get(frame, VALLADO["GCRF"]).split()
    meta = META.replace("GCRF", frame).replace("UTC", system)
    state = "".join(f"{key} = {value}\n" for key, value in zip(KEYS, values, strict=True))
    return f"CCSDS_OPM_VERS = 2.0\n{meta}EPOCH = {epoch}\n{state}"


def conic(age_s, kick_km_s=0.0):
    r_km, v_km_s = np.array([[7000.0, 0, 0], [0, 5 + kick_km_s, 5.7]])
    return astro.propagate_conic(*(np.tile(x, (len(age_s), 1)) for x in (r_km, v_km_s)), age_s)


def oem_segment(age_s, kick_km_s=0.0, more=""):
    times = [f"{START + timedelta(seconds=float(s)):%Y-%m-%dT%H:%M:%S.%f}" for s in age_s]
    states = np.hstack(conic(np.array(age_s, float), kick_km_s))
    rows = "".join(f"{t} {' '.join(map(str, s))}\n" for t, s in zip(times, states, strict=True))
    span = f"START_TIME = {times[0]}\nSTOP_TIME = {times[-1]}\n"
    return f"META_START\n{META}{span}{more}META_STOP\n{rows}"


def oem(*segments):
    return "CCSDS_OEM_VERS = 2.0\n" + "".join(segments)


def sp3(system="GPS", missing=()):
    lines = [
        "#dP2021  2  8  0  0  0.00000000  40 ORBIT IGS14 HLM  IGS",
        "## 2144",
        f"%c M  cc {system}",
    ]
    for minute, r_km in enumerate(conic(np.arange(40) * 60.0)[0]):
        lines.append(f"*  2021  2  8  0 {minute:2}  0.00000000")
        for vehicle, vector in (("G01", r_km), ("E12", -r_km * (minute not in missing))):
            lines.append(f"P{vehicle}" + "".join(f"{x:14.6f}" for x in (*vector, 999999.999999)))
    return "\n".join([*lines, "EOF"])


def sheet(*names, epoch=START):
    """A separation sheet, on which each payload leaves a low orbit's state by Skyfield."""
    text = "# Made up\nheader:\n  generation_date: 2021-02-01T00:00:00.000Z\n\ndeployments:\n"
    for name in names:
        r_km, v_km_s = SEPARATING.at(_TIMESCALE.from_datetime(epoch)).frame_xyz_and_velocity(itrs)
        text += f"""
- name: {name}
  date: {epoch:%Y-%m-%dT%H:%M:%S}.000Z
  r_ecef_m: {r_km.m.round(3).tolist()}
  v_ecef_m_per_s: {(v_km_s.km_per_s * 1000).round(3).tolist()}
  ballistic_coef_kg_per_m2: 50.0
"""
        epoch += timedelta(seconds=20)
    return text
