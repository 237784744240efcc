"""CCSDS files that mix types of message, or are cut within their last number."""

import re

import pytest

from tests.support.inputs import XI_IV_OMM
from tests.support.state_files import START, oem, oem_segment, opm
from tracker import ElementSet, Ephemeris, StateVector, TrackerError, read_elements

pytestmark = pytest.mark.filterwarnings("error")

UP_TO_BSTAR = "CCSDS_OMM_VERS = 2.0\n" + "".join(
    f"{key} = {value}\n" for key, value in XI_IV_OMM.items() if key != "MEAN_MOTION_DOT"
).replace("4.5308e-05", ".45308E-4")
OMM = UP_TO_BSTAR + "MEAN_MOTION_DOT = .56E-6\nMEAN_MOTION_DDOT = 0\n"
OEM = oem(oem_segment(range(0, 601, 60)))
WITH_UNITS = re.sub(r"(?m)^([XYZ]_DOT = .*)", r"\1 [km/s]", opm())
CRAFT = "MASS = 120.000000\nSOLAR_RAD_AREA = 1.500000\nDRAG_AREA = 1.250000\n"
FIXED = re.sub(r"(?m)(?<=\.\d{6})\d+$", "", opm())
BURN = """MAN_EPOCH_IGNITION = 2004-04-07T00:00:00
MAN_DURATION = 0.00
MAN_REF_FRAME = RTN
MAN_DV_1 = 0.00100000
MAN_DV_2 = 0.00200000
MAN_DV_3 = 0.00312345
"""


def as_xml(kvn):
    tag = kvn[6:9].lower()
    pairs = (line.split(" = ") for line in kvn.splitlines()[1:])
    return f"<{tag}>" + "".join(f"<{key}>{value}</{key}>" for key, value in pairs) + f"</{tag}>"


def ndm(*messages):
    return f"<ndm>{''.join(map(as_xml, messages))}</ndm>"


@pytest.mark.parametrize("join", [ndm, lambda *messages: "".join(messages)])
def test_every_message_is_read_however_far_in(write, join):
    text = join(*[OMM] * 250, opm(), OMM)
    assert text.upper().index("OPM") > 65_536
    orbits = read_elements(write(text))
    assert list(map(type, orbits)) == [ElementSet] * 250 + [StateVector, ElementSet]
    assert {orbits[0].original, orbits[-1].original} == {
        read_elements(write(join(OMM)))[0].original
    }
    with pytest.warns(UserWarning, match="type TDM holds no orbit"):
        text = join(*[OMM] * 250, "CCSDS_TDM_VERS = 2.0\nRANGE = 7\n")
        assert len(read_elements(write(text))) == 250


def test_messages_with_a_prefix_or_with_no_header_are_read(write):
    prefixed = re.sub("<(/?)", r"<\1n:", ndm(OMM, opm()))
    assert list(map(type, read_elements(write(prefixed)))) == [ElementSet, StateVector]
    bare = OMM.partition("\n")[2]
    assert list(map(type, read_elements(write(bare * 2 + OEM)))) == [ElementSet] * 2 + [Ephemeris]


@pytest.mark.parametrize(
    "whole", [OMM, UP_TO_BSTAR, opm(), WITH_UNITS, FIXED + CRAFT, opm() + BURN, OEM]
)
def test_a_whole_file_needs_no_last_line_break(write, whole):
    assert read_elements(write(whole.rstrip())) == read_elements(write(whole))


@pytest.mark.parametrize("before", ["", opm()])
@pytest.mark.parametrize(
    "whole",
    [
        UP_TO_BSTAR,
        UP_TO_BSTAR.replace(".45308E-4", "0.000045308"),
        UP_TO_BSTAR + "MEAN_MOTION_DOT = .56E-6\n",
        opm(),
        WITH_UNITS,
        WITH_UNITS + "MASS = 120.0 [kg]\n",
        FIXED + CRAFT,
        opm() + BURN,
    ],
)
def test_a_message_cut_anywhere_in_its_last_number_is_refused(write, before, whole):
    for end in range(whole.rindex("= ") + 3, len(whole) - 1):
        if not whole[:end].endswith(" "):  # A space shows that the number is whole.
            with pytest.raises(TrackerError, match=r"cut short|not a number"):
                read_elements(write(before + whole[:end]), strict=True)


def test_an_oem_cut_in_its_very_last_number_loses_only_that_row(write):
    with pytest.warns(UserWarning, match="cut short") as caught:
        (ephemeris,) = read_elements(write(OEM[:-12]))
    assert (ephemeris.segments[0].end_s, len(caught)) == (START.timestamp() + 540, 1)


def test_a_last_number_that_may_be_either_is_used_with_a_warning(write):
    with pytest.warns(UserWarning, match="DRAG_AREA = 2 with no line break: check"):
        (state,) = read_elements(write(opm() + "MASS = 12.5\nDRAG_AREA = 2"), strict=True)
    assert state.spacecraft.drag_area_m2 == 2
    with pytest.warns(UserWarning, match="MASS = 12 with no line break: check"):
        assert read_elements(write(opm() + "MASS = 12"), strict=True)[0].spacecraft.mass_kg == 12
