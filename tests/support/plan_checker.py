"""The rules of planning, read straight off the manual. This imports nothing from tracker.

A contact is (start_ms, end_ms, satellite, station). A problem is only read as data.
"""

from itertools import combinations

DAY_MS = 86_400_000


def overlap(a, b, margin_ms=0):
    return a[0] < b[1] + margin_ms and b[0] < a[1] + margin_ms


def clash(problem, a, b):
    if a[3] == b[3]:
        station = problem.stations[a[3]]
        return overlap(a, b, 1000 * max(station.turnaround_s, station.slew_s))
    return a[2] == b[2] and not problem.satellites[a[2]].broadcasting and overlap(a, b)


def is_barred(problem, contact):
    return (
        any(overlap(contact, closure) for closure in problem.stations[contact[3]].closed)
        or any(overlap(contact, out) and out[2:] == contact[2:] for out in problem.cancelled)
        or any(clash(problem, contact, fixed) for fixed in problem.fixed)
    )


def pass_of(problem, contact):
    (found,) = (
        one
        for one in problem.passes
        if one[2:4] == contact[2:] and one[0] <= contact[0] < contact[1] <= one[1]
    )
    return found


def faults_alone(problem, contact):
    one, rules = pass_of(problem, contact), problem.satellites[contact[2]]
    trimmed = contact[:2] != one[:2]
    checks = {
        "trimmed": trimmed and problem.min_length_s is None,
        "short": trimmed and contact[1] - contact[0] < 1000 * (problem.min_length_s or 0),
        "low": rules.min_peak_deg is not None and one.peak_deg < rules.min_peak_deg,
        "dark": rules.sunlit_only and not one.sunlit,
        "not allowed": rules.stations is not None and contact[3] not in rules.stations,
        "band": contact[3] in rules.wrong_band,
        "barred": is_barred(problem, contact),
    }
    return [name for name, broken in checks.items() if broken]


def faults_together(problem, a, b):
    if clash(problem, a, b):
        return ["clash"]
    # A pass gives a second contact only beyond something that interrupts it.
    between = min(a[1], b[1]), max(a[0], b[0]), *a[2:]
    if a[2:] == b[2:] and pass_of(problem, a) == pass_of(problem, b):
        return [] if is_barred(problem, between) else ["pass used twice"]
    return []


def on_day(contacts, satellite, day):
    return sum(one[2] == satellite and one[0] // DAY_MS == day for one in contacts)


def is_over_the_most(problem, contacts, contact):
    most = problem.satellites[contact[2]].max_contacts_per_day
    count = on_day([*contacts, *problem.fixed], contact[2], contact[0] // DAY_MS)
    return most is not None and count > most


def faults(problem, contacts):
    found = [(fault, one) for one in contacts for fault in faults_alone(problem, one)]
    found += [
        (f, a, b) for a, b in combinations(contacts, 2) for f in faults_together(problem, a, b)
    ]
    return found + [("too many", c) for c in contacts if is_over_the_most(problem, contacts, c)]


def score(problem, contacts):
    """Contacts missing, milliseconds over the longest gaps, and minus the value."""
    contacts = [*contacts, *problem.fixed]
    missing = over_ms = value = 0
    for key, rules in problem.satellites.items():
        for day in {t // DAY_MS for t in (problem.start_ms, problem.end_ms - 1)}:
            missing += max(0, (rules.min_contacts_per_day or 0) - on_day(contacts, key, day))
        own = sorted(one for one in contacts if one[2] == key)
        for start_ms, end_ms, *_ in own:
            inside_ms = min(end_ms, problem.end_ms) - max(start_ms, problem.start_ms)
            value += rules.priority * max(0, inside_ms)
        if rules.max_gap_s:
            ended = [one[1] for one in own if one[1] <= problem.start_ms]
            last_ms = max(ended) if ended else problem.start_ms
            for start_ms, end_ms, *_ in [*own, (problem.end_ms, problem.end_ms)]:
                if (until_ms := min(start_ms, problem.end_ms)) > problem.start_ms:
                    over_ms += max(0, until_ms - last_ms - 1000 * rules.max_gap_s)
                last_ms = max(last_ms, end_ms)
    return missing, over_ms, -value / 1000


def best_score(problem, cuts_ms=()):
    """Tries every set of contacts that breaks no rule. Passes may be cut at `cuts_ms`."""
    candidates = [
        contact
        for one in problem.passes
        for ends in combinations(
            sorted({*one[:2], *(t for t in cuts_ms if one[0] < t < one[1])}), 2
        )
        if not faults_alone(problem, contact := (*ends, *one[2:4]))
    ]

    def search(chosen, rest):
        best = score(problem, chosen)
        for place, contact in enumerate(rest):
            if not is_over_the_most(problem, [*chosen, contact], contact):
                others = [c for c in rest[place + 1 :] if not faults_together(problem, contact, c)]
                best = min(best, search([*chosen, contact], others))
        return best

    return search([], candidates)
