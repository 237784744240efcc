"""A model of a SPID controller at 600 baud on a fast track, judged by where its mast is."""

from contextlib import closing, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

from benchmarks.common import describe_machine
from tests.support.models.rotators import Rot2Prog
from tests.support.rotator_work import work
from tracker.app import App
from tracker.control.lead import Lead
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.controllers import controller_for
from tracker.settings.hardware import RotatorSettings

_FROM_DEG, _TO_DEG, _DURATION_S = 20, 140, 30
_NOTICE_S = 4  # A contact is known well before its start.


def errors_deg(app, by_cycle, *options):
    with Rot2Prog(*options, at_deg=(_FROM_DEG, 10)) as model:
        table = RotatorSettings(station="roof", port=model.port, park_deg=[_TO_DEG, 10])
        with patch.object(Lead, "ahead_s", table.cycle_s) if by_cycle else nullcontext():
            controller = controller_for(app, Equipment(table))
            _, rows = work(controller, model, _FROM_DEG, _TO_DEG, _DURATION_S, _NOTICE_S)
    azimuth_deg, _, target_deg = rows.T
    return np.abs(azimuth_deg - target_deg)


def main():
    describe_machine()
    print(f"Azimuth error in degrees, at {(_TO_DEG - _FROM_DEG) / _DURATION_S:g} degrees a second")
    print(f"{'lead':42} median  worst")
    with TemporaryDirectory() as folder, closing(App(Path(folder))) as app:
        for name, *how in (
            ("by cycle_s only", True),
            ("by the measured delay", False),
            ("the same, with the resolution given", False, "-C", "az_resolution=2,el_resolution=2"),
        ):
            errors = errors_deg(app, *how)
            print(f"{name:42} {np.median(errors):6.1f} {errors.max():6.1f}")


if __name__ == "__main__":
    main()
