"""Whether a contact's satellite was heard."""

import math
from collections.abc import Sequence
from typing import Literal

from tracker.reception.records import Recording

Reception = Literal["heard", "silent", "failed"]
Noted = Literal["heard", "silent"]

_FORGIVEN_S = 2.0
_FORGIVEN_SHARE = 0.2


def reception_of(
    noted: Noted | None,
    has_satellite_frame: bool,
    is_over: bool,
    recordings: Sequence[Recording],
    unattended_s: float = 0.0,
    duration_s: float = math.inf,
    cancelled_pass_s: float = 0.0,
) -> Reception | None:
    """Return a contact's reception, or None if nothing listened or it is too early to say.

    `noted` is the operator's latest verdict. `unattended_s` is the part of the contact's
    `duration_s` for which no daemon was there. A recorder that has missed over half of the contact
    for that reason has failed. `cancelled_pass_s` is the length of a cancelled contact's whole
    pass. Unless half of that was recorded, there is no verdict.
    """
    if noted:
        return noted
    if has_satellite_frame:
        return "heard"
    if not is_over or any(recording.decoding == "pending" for recording in recordings):
        return None
    if all(each.ran_s + each.lost_s < cancelled_pass_s / 2 for each in recordings):
        return None
    sound = [
        recording
        for recording in recordings
        if _ran_well(recording)
        and min(unattended_s, duration_s - recording.ran_s) <= duration_s / 2
    ]
    if any(recording.takes_frames for recording in sound):
        return "silent"
    return "failed" if len(sound) < len(recordings) else None


def _ran_well(recording: Recording) -> bool:
    forgiven_s = max(_FORGIVEN_S, _FORGIVEN_SHARE * (recording.ran_s + recording.lost_s))
    return recording.ran_s > 0 and recording.lost_s <= forgiven_s and recording.decoding != "failed"
