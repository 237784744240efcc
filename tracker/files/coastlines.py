"""Natural Earth's coastlines, which ship with the package as TopoJSON."""

import json
from importlib.resources import files

import numpy as np

from tracker.astro.arrays import Floats


def coastlines_deg() -> list[Floats]:
    """Return the coastlines, each as rows of (longitude, latitude)."""
    topology = json.loads((files("tracker") / "data" / "land-110m.json").read_bytes())
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    return [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
