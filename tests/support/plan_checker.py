"""The rules of planning, read straight off the manual. This imports nothing from tracker.

A contact is (start_ms, end_ms, satellite, station, uplink). A problem is only read as data.
"""

from itertools import combinations, pairwise

DAY_MS = 86_400_000
HOUR_MS, STEP_MS = 3_600_000, 300_000


def overlap(a, b, margin_ms=0):
    return a[0] < b[1] + margin_ms and b[0] < a[1] + margin_ms


def clash(problem, a, b):
    if a[3] == b[3]:
        station = problem.stations[a[3]]
        return overlap(a, b, 1000 * max(station.turnaround_s, station.slew_s))
    if a[2] != b[2] or not overlap(a, b):
        return False
    ours, theirs = (problem.link_of(*one[2:4]).channel for one in (a, b))
    is_shared = problem.satellites[a[2]].broadcasting or ours is None or ours != theirs
    return (a[4] and b[4]) or not is_shared


def is_barred(problem, contact, joined=None):
    return (
        any(overlap(contact, closure) for closure in problem.stations[contact[3]].closed)
        or any(overlap(contact, out) and out[2:4] == contact[2:4] for out in problem.cancelled)
        or any(clash(problem, contact, fixed) for fixed in problem.fixed if fixed != joined)
    )


def pass_of(problem, contact):
    """The rest of a pass lies within that pass too, and counts for a contact that touches."""
    around = [
        one
        for one in problem.passes
        if one[2:4] == contact[2:4] and one[0] <= contact[0] < contact[1] <= one[1]
    ]
    rests = [one for one in around if one.joins and {*one.joins[:2]} & {*contact[:2]}]
    (found,) = rests or [one for one in around if not one.joins]
    return found


def allowed_spans(problem, one):
    """Where in a pass its contact may lie."""
    most_s = problem.satellites[one[2]].max_duration_s
    if not most_s:
        return [one[:2]]
    most_ms = round(1000 * most_s)
    if one.joins:
        left_ms = most_ms - (one.joins[1] - one.joins[0])
        if one.joins[1] == one[0]:
            return [(one[0], min(one[1], one[0] + left_ms))]
        return [(max(one[0], one[1] - left_ms), one[1])]
    if one[1] - one[0] <= most_ms:
        return [one[:2]]
    if one[1] - one[0] > HOUR_MS:
        steps = range(one[0] - one[0] % STEP_MS, one[1], STEP_MS)
        starts_ms = {one[0], *(t for t in steps if one[0] <= t <= one[1] - most_ms)}
    else:
        starts_ms = [sorted([one[0], one.peak_ms - most_ms // 2, one[1] - most_ms])[1]]
    return [(t, t + most_ms) for t in starts_ms]


def faults_alone(problem, contact):
    one, rules = pass_of(problem, contact), problem.satellites[contact[2]]
    spans, length_s = allowed_spans(problem, one), (contact[1] - contact[0]) / 1000
    trimmed = contact[:2] not in spans
    is_mute = any(overlap(contact, hours) for hours in problem.stations[contact[3]].mute)
    checks = {
        "misplaced": not any(a <= contact[0] and contact[1] <= b for a, b in spans),
        "trimmed": trimmed and (problem.min_length_s is None or len(spans) > 1),
        "short": trimmed and length_s < (problem.min_length_s or 0),
        "brief": length_s < (rules.min_duration_s or 0) and not one.joins,
        "low": rules.min_peak_deg is not None and one.peak_deg < rules.min_peak_deg,
        "dark": rules.sunlit_only and not one.sunlit,
        "not allowed": rules.stations is not None and contact[3] not in rules.stations,
        "band": contact[3] in rules.wrong_band,
        "vetoed": one.veto is not None,
        "cannot uplink": contact[4] and (is_mute or problem.link_of(*contact[2:4]).no_uplink),
        "barred": is_barred(problem, contact, one.joins),
    }
    return [name for name, broken in checks.items() if broken]


def faults_together(problem, a, b):
    if clash(problem, a, b):
        return ["clash"]
    if a[2:4] != b[2:4] or (one := pass_of(problem, a)) != pass_of(problem, b):
        return []
    # A pass gives a second contact only beyond something that interrupts it.
    between = min(a[1], b[1]), max(a[0], b[0]), *a[2:4], False
    is_counted = len(allowed_spans(problem, one)) > 1  # See is_over_the_most.
    return [] if is_counted or is_barred(problem, between) else ["pass used twice"]


def with_fixed(problem, contacts):
    """All contacts, with the rest of a pass made one with the contact that it joins."""
    fixed, others = {one: one for one in problem.fixed}, []
    for contact in contacts:
        if joined := pass_of(problem, contact).joins:
            start_ms, end_ms, *who, uplink = fixed[joined]
            ends_ms = min(start_ms, contact[0]), max(end_ms, contact[1])
            fixed[joined] = (*ends_ms, *who, uplink and contact[4])
        else:
            others.append(contact)
    return [*others, *(fixed[one] for one in problem.fixed)]


def on_day(contacts, satellite, day):
    return sum(one[2] == satellite and one[0] // DAY_MS == day for one in contacts)


def is_over_the_most(problem, contacts, contact):
    most = problem.satellites[contact[2]].max_contacts_per_day
    if len(allowed_spans(problem, one := pass_of(problem, contact))) > 1:
        used = sum(pass_of(problem, other) == one for other in contacts)
        if used > one.most_contacts:
            return True
    if most is None or one.joins:
        return False
    return on_day(with_fixed(problem, contacts), contact[2], contact[0] // DAY_MS) > most


def faults(problem, contacts):
    found = [(fault, one) for one in contacts for fault in faults_alone(problem, one)]
    found += [
        (f, a, b) for a, b in combinations(contacts, 2) for f in faults_together(problem, a, b)
    ]
    return found + [("too many", c) for c in contacts if is_over_the_most(problem, contacts, c)]


def bits_on(problem, own, day):
    """Goes through the day from one edge to the next, and counts each transmitter that is heard."""
    closing = {one: problem.closing.get(one[2:4], [one[:2]]) for one in own}
    edges = {t for one in own for span in (one, *closing[one]) for t in span[:2]}
    edges = {t for t in edges if t // DAY_MS == day} | {day * DAY_MS, (day + 1) * DAY_MS}
    bits = 0
    for from_ms, to_ms in pairwise(sorted(edges)):
        heard = {
            problem.link_of(*one[2:4])[:2]
            for one in own
            if one[0] <= from_ms < one[1] and any(a <= from_ms < b for a, b in closing[one])
        }
        bits += sum(rate for _, rate in heard) * (to_ms - from_ms) / 1000
    return bits


def in_seconds(problem, satellite, bits):
    fastest = max(problem.link_of(satellite, name).bit_rate_bit_s for name in problem.stations)
    return bits / fastest if fastest else 0


def score(problem, chosen):
    """Contacts and uplinks missing, seconds of data missing, ms over the gaps, minus the value."""
    contacts = with_fixed(problem, chosen)
    missing = data_s = over_ms = value = 0
    for one in chosen:
        weight = pass_of(problem, one).weight
        value += problem.satellites[one[2]].priority * weight * (one[1] - one[0])
    for start_ms, end_ms, key, *_ in problem.fixed:
        inside_ms = min(end_ms, problem.end_ms) - max(start_ms, problem.start_ms)
        value += problem.satellites[key].priority * max(0, inside_ms)
    for key, rules in problem.satellites.items():
        own = sorted(one for one in contacts if one[2] == key)
        for day in {t // DAY_MS for t in (problem.start_ms, problem.end_ms - 1)}:
            missing += max(0, (rules.min_contacts_per_day or 0) - on_day(own, key, day))
            uplinks = on_day([one for one in own if one[4]], key, day)
            missing += max(0, (rules.min_uplinks_per_day or 0) - uplinks)
            if rules.min_data_per_day_mb:
                lacking = rules.min_data_per_day_mb * 8e6 - bits_on(problem, own, day)
                lacking_s = in_seconds(problem, key, lacking)
                data_s += lacking_s if lacking_s > 0.005 else 0
        if rules.max_gap_s:
            ended = [one[1] for one in own if one[1] <= problem.start_ms]
            last_ms = max(ended) if ended else problem.start_ms
            for start_ms, end_ms, *_ in [*own, (problem.end_ms, problem.end_ms)]:
                if (until_ms := min(start_ms, problem.end_ms)) > problem.start_ms:
                    over_ms += max(0, until_ms - last_ms - 1000 * rules.max_gap_s)
                last_ms = max(last_ms, end_ms)
    return missing, round(data_s, 6), round(over_ms), -value / 1000


def best_score(problem, cuts_ms=()):
    """Tries every set of contacts that breaks no rule. Passes may be cut at `cuts_ms`."""
    candidates = {
        contact: None
        for one in problem.passes
        for span in allowed_spans(problem, one)
        for ends in combinations(sorted({*span, *(t for t in cuts_ms if span[0] < t < span[1])}), 2)
        for uplink in {False, bool(problem.satellites[one[2]].min_uplinks_per_day)}
        if span[0] < span[1] and not faults_alone(problem, contact := (*ends, *one[2:4], uplink))
    }

    def search(chosen, rest):
        best = score(problem, chosen)
        for place, contact in enumerate(rest):
            if not is_over_the_most(problem, [*chosen, contact], contact):
                others = [c for c in rest[place + 1 :] if not faults_together(problem, contact, c)]
                best = min(best, search([*chosen, contact], others))
        return best

    return search([], list(candidates))
