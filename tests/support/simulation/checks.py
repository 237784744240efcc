"""What must hold after any schedule of mishaps. Each check yields its breaches, in words."""

import math
import re
from collections import Counter, defaultdict

from tests.support.simulation import sky
from tests.support.simulation.world import InjectedError

# The words by which `status` names each trouble that can cost a contact.
_CAUSES = {
    "down": "no daemon is running|starting or stopping|daemon was not",
    "clock": "clock",
    "frozen": "stood still|no heartbeat|it hangs",
    "unplugged": "mast: unplugged",
    "driver": "mast: its (driver|thread)",
    "reading contacts": "reading contacts",
    "typo": "pinned source",
    "away": "the file has gone",
}
# The words by which it names a part that hangs or dies, and within how many seconds.
_PARTS = {
    "worker": ("worker process", 75),
    "driver": (_CAUSES["driver"], 22),
    "subscriber": ("plugin simulated", 75),
    "storing events": ("storing events", 22),
    "reading contacts": ("reading contacts", 22),
    "storing outcomes": ("storing outcomes", 22),
    "weather": ("service weather", 6),
    "service": ("service weather", 6),
}
_NO_REPORT = {"down", "frozen", "full", "locked", "away"}  # The daemon can then write no heartbeat.
_NO_EVENTS = _NO_REPORT | {"clock", "storing events"}
_RECOVERY_S = 2
_SLEW_S = 13
_TOLERANCE_DEG = 10


def breaches(run):
    checks = contacts, outcomes, parts, endings, events, limits, stopping, the_log, the_end
    return [f"{check.__name__}: {breach}" for check in checks for breach in check(run)]


def _seconds(run, number):
    start_s, end_s = run.spans_s[number]
    return range(math.ceil(start_s) + 2, int(min(end_s, run.removed_s.get(number, end_s))))


def _troubles(run, start_s, end_s):
    seconds = run.seconds[max(int(start_s), 0) : int(end_s) + 1]
    return {trouble for second in seconds for trouble in second.troubles}


def _said(run, start_s, end_s, lines="problems"):
    seconds = run.seconds[max(int(start_s), 0) : int(end_s) + 1]
    return " | ".join(line for second in seconds for line in getattr(second, lines))


def _excuses(run, number):
    """For each second, the troubles that keep any program from pointing at this satellite.

    A full disk or a lock is never one. A database that cannot be read is one only while the daemon
    has still to learn of something that happened.
    """
    found, before = [], set()
    for second in run.seconds:
        own = {trouble.removesuffix(f" {number}") for trouble in second.troubles}
        blind = own & {"away", "reading contacts"}
        excuses = own & {"down", "frozen", "clock", "unplugged", "driver", "typo"}
        is_fresh = any(earlier - {"unplugged", "driver"} for earlier in found[-_RECOVERY_S:])
        before = excuses | (blind if is_fresh or len(found) < _RECOVERY_S else set())
        found.append(before)
    return found


def _off(run, number, what):
    return [
        second
        for second in _seconds(run, number)
        if sky.error_deg(number, second, getattr(run.seconds[second], what)) > _TOLERANCE_DEG
    ]


def contacts(run):
    """Each is worked unless it cannot be, and if it is not, `status` says why."""
    for number, (_, end_s) in run.spans_s.items():
        excuses = _excuses(run, number)
        for second in _off(run, number, "goal_deg"):
            if not any(excuses[second - _RECOVERY_S : second + 1]):
                yield f"SAT-{number} had no command at {second} s, though nothing prevented it"
                break
        if len(off := _off(run, number, "at_deg")) <= 5:
            continue
        causes = set().union(*excuses[max(off[0] - _SLEW_S, 0) : off[-1] + 1])
        told_by_s = end_s + 2
        if causes & {"clock", "frozen"}:  # These can be known only once they are over.
            right = (k for k, s in enumerate(run.seconds) if k > off[-1] and not s.troubles)
            told_by_s = max(told_by_s, next(right, 0) + 4)
            if run.removed_s.get(number, math.inf) < told_by_s:
                continue
        # While the daemon cannot write, that is the one cause that `status` can know.
        patterns = [_CAUSES[cause] for cause in causes] + ["disk is full|locked|file has gone"]
        if not re.search("|".join(patterns), said := _said(run, off[0] - _SLEW_S, told_by_s)):
            yield f"SAT-{number} was lost from {off[0]} to {off[-1]} s by {causes}, and: {said!r}"


def outcomes(run):
    """A contact is done if it was followed, and not if it was not."""
    for row in run.contacts:
        number = row["norad_id"]
        start_s, end_s = run.spans_s[number]
        off, excuses = _off(run, number, "at_deg"), _excuses(run, number)
        troubles = _troubles(run, start_s - _SLEW_S, len(run.seconds))
        # A result that was waiting to be stored goes with its process or its service.
        may_be_lost = troubles & {"down", "storing outcomes", "reading contacts", "clock"}
        is_clear = not any(excuses[int(start_s) - _SLEW_S : int(end_s) + 2])
        if row["outcome"] in (None, "in progress"):
            yield f"SAT-{number} is over, but its outcome is {row['outcome']}"
        elif row["outcome"] == "done" and len(off) > 6 and "clock" not in troubles:
            yield f"SAT-{number} is done, but the rotator was off for {len(off)} s"
        elif row["outcome"] != "done" and is_clear and not may_be_lost:
            yield f"SAT-{number} was followed, but is {row['outcome']}: {row['reason']}"


def parts(run):
    """A part that hangs or dies shows in `status`, as a warning once it has been restarted."""
    for at_s, place, fate in run.world.sprung:
        pattern, within_s = _PARTS.get(place, ("", 0))
        if any(mishap.kind == "catalogue" for mishap in run.mishaps):
            within_s += 30  # The heartbeat waits for that write, and `status` is asked each 10 s.
        hidden = _troubles(run, at_s - 1, at_s + within_s) & (_NO_REPORT | {"clock"})
        is_gone = any(at_s - 2 < s < at_s + within_s for s in run.removed_s.values())
        said = (_said(run, at_s, at_s + within_s, lines) for lines in ("problems", "warnings"))
        if not (hidden or is_gone or re.search(pattern, " | ".join(said))):
            yield f"{place} {fate} at {at_s:.0f} s, and status does not say so"


def endings(run):
    """Whoever heard of a start hears of its end."""
    heard = {(event.kind, event.data.get("id")): event for _, event in run.world.heard}
    now_s = sky.START.timestamp() + run.world.time_s
    for (kind, key), event in heard.items():
        end = {"pass.aos": "pass.los", "contact.start": "contact.end"}.get(kind)
        is_to_come = now_s - 60 < event.time.timestamp() < now_s + 86400
        if end and (end, key) not in heard and not is_to_come:
            yield f"{kind} of {event.data['name']} has no {end}"


def events(run):
    """None is lost or has two ids, and each is on time unless something prevented that."""
    ids, first_s = defaultdict(set), {}
    for heard_s, event in run.world.heard:
        since_s = event.time.timestamp() - sky.START.timestamp()
        if abs(since_s) < 600 and event.kind.startswith(("pass.", "contact.")):
            key = event.kind, event.data["norad_id"]
            ids[*key, event.data.get("outcome")].add(event.id)
            first_s.setdefault(key, (heard_s, since_s))
    yield from (f"{key[:2]} has the ids {both}" for key, both in ids.items() if len(both) > 1)

    heard_ids = {event.id for _, event in run.world.heard}
    logged = {(row["kind"], row["data"].get("norad_id")) for row in run.events}
    for row in run.events:
        is_fatal = (row["kind"], row["data"].get("norad_id")) == run.world.fatal
        if row["status"] != "missed" and row["id"] not in heard_ids and not is_fatal:
            yield f"{row['kind']} {row['id']} is {row['status']}, and was never heard"
        if row["kind"].startswith("rotator.") and row["data"]["station"] != "roof":
            yield f"{row['kind']} is of the station {row['data']['station']}"
    for number, (start_s, end_s) in run.spans_s.items():
        times_s = {"pass.aos": start_s, "pass.los": end_s}
        times_s |= {"contact.start": start_s, "contact.end": end_s}
        for kind, due_s in times_s.items():
            if number in run.removed_s:
                continue
            is_pinned = f"typo {number}" in _troubles(run, 0, end_s + 2)
            hindrances = _NO_EVENTS | {"subscriber", "worker", f"typo {number}"}
            is_clear = not _troubles(run, start_s - 8, due_s + 3) & hindrances
            heard_s, time_s = first_s.get((kind, number), (math.inf, due_s))
            if (kind, number) not in logged and (is_clear or not is_pinned):
                yield f"{kind} of SAT-{number} is not in the log"
            elif is_clear and heard_s > time_s + 1.5:
                yield f"{kind} of SAT-{number} was due at {time_s:.0f} s, and came at {heard_s:.0f}"


def limits(run):
    for command in run.world.mast.commands:
        ranges = zip(command, (sky.AZIMUTH_DEG, sky.ELEVATION_DEG), strict=True)
        if not all(low <= angle <= high for angle, (low, high) in ranges):
            yield f"the rotator was sent to {command}"


def stopping(run):
    """A daemon that is told to stop does so, and one that crashes does not do so for ever."""
    if any(process.alive for process in run.stops) or run.seconds[-1].troubles:
        yield f"it never recovered from {run.seconds[-1].troubles}"
    if run.world.crashes > 3:
        yield f"one event crashed the daemon {run.world.crashes} times"


def the_log(run):
    for name, error in run.deaths:
        if not isinstance(error, InjectedError):
            yield f"the thread {name} died of {error!r}"
    log = run.world.log.getvalue()
    if log.count("Traceback") > log.count("world.InjectedError"):
        yield "it has a traceback"
    starts = sum(thread.name == "main" for thread in run.world.kernel.threads)
    lines = Counter(re.sub(r"\d+", "", line) for line in log.splitlines() if line[:1].isdigit())
    yield from (f"{n} times: {line}" for line, n in lines.items() if n > 10 * starts)


def the_end(run):
    """Once all is well again, `status` tells only of what happened lately."""
    lately = (
        "was restarted|stood still|clock jumped|is set aside|no station is named|^service weather"
    )
    for problem in run.last_problems:
        if not re.search(lately, problem):
            yield problem
