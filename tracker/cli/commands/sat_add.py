"""tracker sat add, and the options for mass and areas that it shares with sat set."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Any, get_args

import click
import numpy as np

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.options.common import F
from tracker.cli.render.output import note
from tracker.errors import TrackerError
from tracker.files.identifiers import parse_cospar_id, parse_norad_id
from tracker.files.numbers import parse_number
from tracker.operations.elements.typed_states import (
    TypedFrame,
    add_state,
    state_of_elements,
    typed_state,
)


def _setting(flag: str, name: str, metavar: str, help_: str) -> Any:
    number = options.Parsed("number", lambda text: text and parse_number(text, "the value"))
    return click.option(flag, name, type=number, metavar=metavar, help=help_)


def _angle(flag: str, help_: str, low: float = -360, high: float = 360) -> Callable[[F], F]:
    return click.option(flag, type=options.Number(low, high), metavar="DEG", help=help_)


def _cospar_id(text: str) -> str:
    if not (cospar_id := parse_cospar_id(text)):
        raise TrackerError(f"{text!r} is not a COSPAR id like 1998-067A")
    return cospar_id


def given_settings(given: dict[str, Any]) -> dict[str, Any]:
    """Those that the user gave, with None for each that "" unsets."""
    return {
        key: None if value == "" else value for key, value in given.items() if value is not None
    }


spacecraft_options = options.stack(
    _setting("--mass", "mass_kg", "KG", 'For the numerical propagator; "" to unset.'),
    _setting("--drag-area", "drag_area_m2", "M2", "The area that meets the air."),
    _setting("--drag-coefficient", "drag_coefficient", "N", "Of that area. Default: 2.2."),
    _setting("--radiation-area", "radiation_area_m2", "M2", "The area that faces the Sun."),
    _setting(
        "--radiation-coefficient", "radiation_coefficient", "N", "Of that area. Default: 1.3."
    ),
)


@click.command("add")
@click.argument("name", metavar="SAT")
@click.option("--epoch", type=options.TIME, required=True, help="The time of the state.")
@click.option("--r", type=options.Number(), nargs=3, metavar="X Y Z", help="Position in km.")
@click.option("--v", type=options.Number(), nargs=3, metavar="X Y Z", help="Velocity in km/s.")
@click.option("--a", type=options.Number(-1e9, 1e9), metavar="KM", help="Or the semi-major axis.")
@click.option("--e", type=options.Number(0, 1e3), metavar="N", help="Eccentricity. Default: 0.")
@_angle("--inclination", "The tilt of the plane.", 0, 180)
@_angle("--raan", "Right ascension of the node. Default: 0.")
@_angle("--argp", "Argument of perigee. Default: 0.")
@_angle("--true-anomaly", "The angle from perigee. Default: 0.")
@_angle("--mean-anomaly", "Instead of the true one.")
@click.option(
    "--frame",
    type=click.Choice(get_args(TypedFrame), case_sensitive=False),
    default="gcrf",
    help="Of the vectors or elements. Default: gcrf.",
)
@click.option("--norad-id", type=options.Parsed("n", parse_norad_id), help="For a new SAT.")
@click.option("--cospar-id", type=options.Parsed("id", _cospar_id), help="For a new SAT.")
@spacecraft_options
@click.pass_obj
def add(
    app: App,
    /,
    name: str,
    epoch: datetime,
    r: tuple[float, ...] | None,
    v: tuple[float, ...] | None,
    frame: TypedFrame,
    norad_id: int | None,
    cospar_id: str | None,
    **given: Any,
) -> None:
    """Store a state, or osculating elements. An unknown SAT is created.

    \b
      tracker sat add MYSAT --epoch 2027-03-01T10:12 --r 6878 0 0 --v 0 -0.99 7.55
      tracker sat add MYSAT --epoch 2027-03-01T10:12 --a 6878 --inclination 97.4 --raan 120
    """
    elements = [given.pop(k) for k in ("a", "e", "inclination", "raan", "argp")]
    true, mean = given.pop("true_anomaly"), given.pop("mean_anomaly")
    a_km, e, i_deg, raan_deg, argp_deg = elements
    if r and v and all(value is None for value in (*elements, true, mean)):
        r_km, v_km_s = np.array([r]), np.array([v])
    elif r or v or a_km is None or i_deg is None:
        raise click.UsageError(
            "give either --r and --v, or elements with at least --a and --inclination"
        )
    elif true is not None and mean is not None:
        raise click.UsageError("give --true-anomaly or --mean-anomaly, not both")
    elif frame == "itrf":
        raise click.UsageError("elements need a frame that does not turn with the Earth")
    else:
        angles_deg = i_deg, raan_deg or 0.0, argp_deg or 0.0, true or mean or 0.0
        r_km, v_km_s = state_of_elements(a_km, e or 0.0, *angles_deg, is_mean=mean is not None)
    state = replace(typed_state(epoch, frame, r_km, v_km_s), norad_id=norad_id, cospar_id=cospar_id)
    note(f"Stored a state for {add_state(app, name, state, given_settings(given)).label}.")
