"""All the devices of one station, at work together."""

import threading
from collections.abc import Sequence
from typing import Self

from tracker.control.hand_tuning import HandTuning
from tracker.control.part import Part
from tracker.control.radio import RadioControl
from tracker.control.recording.aftercare import Aftercare
from tracker.control.recording.recorder import RecorderControl
from tracker.control.rotator import RotatorControl
from tracker.control.sky_track import SkyTrack
from tracker.hardware.activity import StationActivity
from tracker.hardware.outcome import ContactOutcome

_MOST_HUNG_CALLS = 4  # Each such call keeps its thread, so a device gets only so many.


class StationController:
    """A station's devices. Their threads run inside `with`, and leaving that stops the rotator."""

    def __init__(self, controls: Sequence[Part], hand: HandTuning) -> None:
        self.controls, self.hand = list(controls), hand
        self.target: SkyTrack | None = None
        self._stop = threading.Event()
        # Of each device's threads, all but the last are in calls that hang.
        self._threads: list[list[threading.Thread]] = []

    @property
    def rotator(self) -> RotatorControl | None:
        """The control of the rotator, if there is one."""
        return next((c for c in self.controls if isinstance(c, RotatorControl)), None)

    @property
    def radios(self) -> list[RadioControl]:
        """The control of each radio."""
        return [control for control in self.controls if isinstance(control, RadioControl)]

    @property
    def recorders(self) -> list[RecorderControl]:
        """The control of each recorder."""
        return [control for control in self.controls if isinstance(control, RecorderControl)]

    @property
    def aftercare(self) -> Aftercare | None:
        """What finishes the recordings, if there are recorders."""
        return next((c for c in self.controls if isinstance(c, Aftercare)), None)

    def __enter__(self) -> Self:
        self._threads = [[self._start(control)] for control in self.controls]
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for control, threads in zip(self.controls, self._threads, strict=True):
            while threads[-1].is_alive() and not control.is_hung:
                threads[-1].join(0.25)

    def revive(self) -> list[str]:
        """Give a new thread and connection to each device whose own hangs or has died.

        It returns a message for each, and for each recording that could not be finished.
        """
        messages = []
        while self.aftercare and self.aftercare.incidents:
            messages.append(self.aftercare.incidents.popleft())
        for place, (control, threads) in enumerate(zip(self.controls, self._threads, strict=True)):
            has_died = not threads[-1].is_alive()
            if not (has_died or control.is_hung):
                continue
            threads[:] = [thread for thread in threads if thread.is_alive()]
            if len(threads) < _MOST_HUNG_CALLS:
                self.controls[place] = control.successor()
                threads.append(self._start(self.controls[place]))
                what = "its thread died" if has_died else "its driver hung"
                messages.append(f"{control.label}: {what}, and was restarted")
            else:
                control.problem = f"{control.label}: its driver keeps hanging"
        return messages

    def follow(self, target: SkyTrack | None) -> None:
        """Set every device's target. With None the rotator parks, if it has moved."""
        self.target = target
        self.hand.follow(target)
        for control in self.controls:
            control.target = target

    def account(self, outcome: ContactOutcome, until_s: float) -> list[str]:
        """Add to a contact's outcome how each device has done, and return their faults."""
        target, rotator = self.target, self.rotator
        working = [control for control in self.controls if control.has_work(target)]
        if target and target.transmitter and any(control is not rotator for control in working):
            outcome.transmitter = target.transmitter.published.name
        idle = "no radio here has a transmitter to tune to"
        faults = [control.fault() for control in working]
        faults = faults or [idle if self.radios else "no recorder here takes this contact"]
        if self.radios and target and target.lacks_transmitters and idle not in faults:
            faults.append(idle)
        unchecked = list(filter(None, (control.unchecked() for control in working)))
        outcome.count(until_s, faults, rotator.error_deg if rotator else None, unchecked)
        return [fault for fault in faults if fault]

    def activity(self, station: str) -> StationActivity:
        """Say what the devices are on, and what each is doing."""
        target, aftercare = self.target, self.aftercare
        devices = [control.activity() for control in self.controls if control is not aftercare]
        transmitter = target.transmitter.published.name if target and target.transmitter else None
        satellite_id = target.satellite_id if target else None
        return StationActivity(station, satellite_id, transmitter, devices)

    def _start(self, control: Part) -> threading.Thread:
        thread = threading.Thread(
            target=control.run, args=[self._stop], name=control.label, daemon=True
        )
        thread.start()
        return thread
