"""Registers the readers of orbits."""

from tracker import hookimpl
from tracker.kit import Reader, looks_like_json


@hookimpl
def register_readers() -> list[Reader]:
    """Offer the readers of orbits, in the order in which they are tried."""
    from . import cpf, keps, meme, messages, omm, separation, sp3, stk, tle, unread

    # TLE comes last: it can lie in any text, and Space-Track's OMMs quote it.
    return [
        Reader("json", "orbits", looks_like_json, omm.read_json),
        Reader("opm-oem", "orbits", messages.holds_more_than_omms, messages.read_messages),
        Reader("sp3", "orbits", sp3.is_sp3, sp3.read_sp3),
        Reader("cpf", "orbits", cpf.is_cpf, cpf.read_cpf),
        Reader("meme", "orbits", meme.is_meme, meme.read_meme),
        Reader("stk", "orbits", stk.is_stk, stk.read_stk),
        Reader("separation", "orbits", separation.is_sheet, separation.read_sheet),
        Reader("omm-xml", "orbits", omm.is_xml, omm.read_xml),
        Reader("omm-kvn", "orbits", omm.is_kvn, omm.read_kvn),
        Reader("omm-csv", "orbits", omm.is_csv, omm.read_csv),
        Reader("keps", "orbits", keps.is_keps, keps.read_keps),
        Reader("unread", "orbits", unread.is_unread, unread.refuse),
        Reader("tle", "orbits", tle.is_tle, tle.read_tle),
    ]
