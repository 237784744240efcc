"""Reads a CCSDS OPM: one state, with the spacecraft's mass, areas and manoeuvres."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from tracker.kit import Floats, Manoeuvre, Spacecraft, StateVector, TrackerError
from tracker.kit.frames import to_datetime

from .ccsds import Item
from .conventions import (
    STATE_UNITS,
    BadLineError,
    Metadata,
    frame_named,
    quantity,
    required,
    to_gcrf,
)

MAX_MANOEUVRES = 1000
_SPACECRAFT = {
    "mass_kg": ("MASS", "kg"),
    "drag_area_m2": ("DRAG_AREA", "m**2"),
    "drag_coefficient": ("DRAG_COEFF", ""),
    "radiation_area_m2": ("SOLAR_RAD_AREA", "m**2"),
    "radiation_coefficient": ("SOLAR_RAD_COEFF", ""),
}
_LOCAL_FRAMES: dict[str, Literal["rtn", "tnw"]] = {
    "RTN": "rtn",
    "RSW": "rtn",
    "RIC": "rtn",
    "QSW": "rtn",
    "TNW": "tnw",
}


def read_opm(items: Sequence[Item], original: str) -> StateVector:
    """Build the state vector of one OPM. Raises TrackerError if any part of it is bad."""
    fields: dict[str, Item] = {}
    burns: list[dict[str, Item]] = []
    for item in items:
        if item.key.startswith("MAN_"):
            if not burns or item.key in burns[-1]:
                burns.append({})
            burns[-1][item.key] = item
        elif item.key not in ("", "USER_DEFINED") and fields.setdefault(item.key, item) is not item:
            raise BadLineError(item.line, f"{item.key} is given twice")
    if len(burns) > MAX_MANOEUVRES:
        raise TrackerError(f"it is over the limit of {MAX_MANOEUVRES:,} manoeuvres")

    meta = Metadata.of(fields)
    epoch_s = meta.time_s(required(fields, "EPOCH"))
    state = np.array([[quantity(required(fields, key), unit) for key, unit in STATE_UNITS.items()]])
    r_km, v_km_s = meta.to_gcrf(np.array([epoch_s]), state[:, :3], state[:, 3:])
    known = {
        name: quantity(fields[key], unit)
        for name, (key, unit) in _SPACECRAFT.items()
        if key in fields and fields[key].value
    }
    if known.get("mass_kg") == 0:  # Some programs write zero for what they do not know.
        del known["mass_kg"]
    return StateVector(
        **meta.identity(),
        original=original,
        epoch=to_datetime(epoch_s),
        r_gcrf_km=_triple(r_km),
        v_gcrf_km_s=_triple(v_km_s),
        spacecraft=Spacecraft(**known) if known else None,
        manoeuvres=tuple(_manoeuvre(burn, meta) for burn in burns),
    )


def _manoeuvre(fields: Mapping[str, Item], meta: Metadata) -> Manoeuvre:
    start_s = meta.time_s(required(fields, "MAN_EPOCH_IGNITION"))
    delta_v = np.array([[quantity(required(fields, f"MAN_DV_{k}"), "km/s") for k in (1, 2, 3)]])
    name = required(fields, "MAN_REF_FRAME").value
    if not (local := _LOCAL_FRAMES.get(name.upper())):
        try:
            frame = frame_named(name, "MAN_REF_FRAME")
        except TrackerError as error:
            raise TrackerError(f"{error}, and RTN and TNW") from None
        delta_v, _ = to_gcrf(frame, np.array([start_s]), delta_v, delta_v)
    mass = fields.get("MAN_DELTA_MASS")
    return Manoeuvre(
        start=to_datetime(start_s),
        delta_v_km_s=_triple(delta_v),
        frame=local or "gcrf",
        duration_s=quantity(required(fields, "MAN_DURATION"), "s"),
        delta_mass_kg=quantity(mass, "kg") if mass else 0.0,
    )


def _triple(row: Floats) -> tuple[float, float, float]:
    x, y, z = row[0].tolist()
    return x, y, z
