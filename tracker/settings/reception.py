"""The [[recorders]] and [reception] of tracker.toml."""

import re
from collections import Counter
from pathlib import PurePath
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tracker.files.datatypes import LEAST_RATE_HZ, MOST_RATE_HZ, parse_datatype
from tracker.reception.placeholders import NAMES, as_word, filled, placeholders_in
from tracker.settings.base import SettingsTable
from tracker.text import fold

_FOLDER = "{folder}/"


def _as_pipeline(given: object) -> object:
    if isinstance(given, str):
        raise ValueError('no shell is used, so give a list: ["program", "argument"]')
    if isinstance(given, list) and given and not any(isinstance(part, list) for part in given):
        given = [given]
    for arguments in given if isinstance(given, list) else ():
        if not (isinstance(arguments, list) and all(isinstance(a, str) for a in arguments)):
            raise ValueError('each program needs a list of its own, all in quotes: ["-s", "48000"]')
    return given


def _known_placeholders(argument: str) -> str:
    if "\0" in argument:
        raise ValueError("it cannot hold a null character")
    for name in placeholders_in(argument):
        if name not in NAMES:
            raise ValueError(
                f"{{{name}}} is none of {', '.join(NAMES)}: for plain braces, write {{{{{name}}}}}"
            )
    for typed, name in re.findall(r"(?<![${])\{( *([\w-]+) *(?::\S*?)?)\}", argument):
        if typed not in NAMES and (meant := name.lower().replace("-", "_")) in NAMES:
            raise ValueError(f"{{{typed}}} is no placeholder: write {{{meant}}}")
    return argument


def _runnable(arguments: list[str]) -> list[str]:
    if not (arguments and arguments[0]) or placeholders_in(arguments[0]):
        raise ValueError(
            "a program must come first, with no placeholder: give each argument its own quotes"
        )
    if "|" in arguments:
        raise ValueError('no shell is used, so write a pipeline as [["a"], ["b"]]')
    if {">", ">>"} & {*arguments}:
        raise ValueError("no shell is used, so name the file in one of the program's own options")
    return arguments


def _one_callsign(text: str) -> str:
    if not re.fullmatch(r"[^,;\s]+", text.strip()):
        raise ValueError('give each callsign its own quotes, like ["RS0ISS", "NA1SS"]')
    return text.strip()


def _one_mode(text: str) -> str:
    if not re.fullmatch(r"[^,;]+", text.strip()):
        raise ValueError('give each mode its own quotes, like ["FSK", "GMSK"]')
    return text.strip()


def _file_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w .-]{0,59}", text):
        raise ValueError("use up to 60 letters, digits, spaces and .-_, since it names a file")
    return text


def _address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[(.+)\]:|([^:\s]+):)?([0-9]{1,5})", text.strip())
    if not (match and 0 < int(match[3]) < 65536):
        raise ValueError('give a host and a port, like "127.0.0.1:8001"')
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def _has_address(text: str) -> str:
    _address(text)
    return text


def _in_folder(text: str) -> str:
    name = text.removeprefix(_FOLDER)
    if name in (text, "") or "**" in name or {"", ".", ".."} & {*name.split("/")}:
        raise ValueError(f'give a file in the folder, like "{_FOLDER}iq-{{remaining_s}}.cu8"')
    return text


_Argument = Annotated[str, AfterValidator(_known_placeholders)]
_Pipeline = Annotated[
    list[Annotated[list[_Argument], AfterValidator(_runnable)]], BeforeValidator(_as_pipeline)
]
_Path = Annotated[str, Field(pattern=r"^[^\x00]+$")]


class RecorderSettings(SettingsTable):
    """One `[[recorders]]` table."""

    station: str = Field(min_length=1, description="The name of its station.")
    name: Annotated[str, AfterValidator(_file_name)] | None = Field(
        default=None,
        description="What messages and its log are called. By default that is its last program.",
    )
    enabled: bool = Field(default=True, description="If false, it is never run.")
    satellites: list[str | int] = Field(
        default=[], description="Only the contacts of these satellites, by number or name."
    )
    modes: list[Annotated[str, AfterValidator(_one_mode)]] = Field(
        default=[], description='Only contacts whose transmitter has one of these, like ["AFSK"].'
    )
    command: _Pipeline = Field(
        default=[],
        description="A program and its arguments, or several such lists as a pipeline. There is "
        "no shell.",
    )
    directory: _Path = Field(default=".", description="Where its programs run, from the home.")
    lead_s: float = Field(
        default=3.0, ge=0, le=30, description="How long before a contact it is started."
    )
    stop_s: float = Field(
        default=5.0, ge=0.1, le=300, description="How long it has to end, before it is killed."
    )
    kiss: Annotated[str, AfterValidator(_has_address)] | None = Field(
        default=None, description='The TCP port that gives frames as KISS, like "127.0.0.1:8001".'
    )
    kiss_file: Annotated[_Argument, Field(min_length=1)] | None = Field(
        default=None, description='A file of frames as KISS, like "{folder}/frames.kiss".'
    )
    callsigns: list[Annotated[str, AfterValidator(_one_callsign)]] = Field(
        default=[], description="Only frames from these count as the satellite's. All are stored."
    )
    iq_file: Annotated[_Argument, AfterValidator(_in_folder)] | None = Field(
        default=None,
        description='The IQ that it writes, like "{folder}/iq-*.cu8". It gives a Doppler curve.',
    )
    iq_datatype: Annotated[str, AfterValidator(lambda t: parse_datatype(t).name)] | None = Field(
        default=None, description='Of raw IQ: like "cu8", "ci8", "ci16_le" or "cf32_le".'
    )
    iq_rate_hz: float | None = Field(
        default=None, ge=LEAST_RATE_HZ, le=MOST_RATE_HZ, description="Of raw IQ: samples a second."
    )
    iq_centre_hz: float | None = Field(
        default=None,
        ge=1e6,
        le=1e12,
        description="Of raw IQ: the receiver's frequency, if that is not {frequency_hz}.",
    )
    after: _Pipeline = Field(
        default=[], description="What to run at low priority once the contact is over."
    )
    after_timeout_s: float = Field(
        default=1800.0, gt=0, le=86_400, description="After this, `after` is stopped."
    )

    @property
    def label(self) -> str:
        """What messages and its files are called."""
        return self.name or (
            as_word(PurePath(self.command[-1][0]).name) if self.command else "kiss"
        )

    @property
    def kiss_address(self) -> tuple[str, int] | None:
        """The host and the port of `kiss`."""
        return _address(self.kiss) if self.kiss else None

    @property
    def iq_pattern(self) -> str:
        """The `iq_file` from the contact's folder, with `*` for each placeholder."""
        name = filled((self.iq_file or "").removeprefix(_FOLDER), dict.fromkeys(NAMES, "*"))
        return re.sub(r"\*+", "*", name)

    @property
    def iq_bytes_a_second(self) -> float:
        """How fast a file of raw IQ grows, or 0 if it writes none."""
        if not (self.iq_rate_hz and self.iq_datatype):
            return 0.0
        return self.iq_rate_hz * parse_datatype(self.iq_datatype).sample_bytes

    @model_validator(mode="after")
    def _describes_its_iq(self) -> Self:
        if self.iq_file and not self.command:
            raise ValueError("iq_file needs a command that writes it")
        is_raw = bool(self.iq_datatype or self.iq_rate_hz or self.iq_centre_hz)
        if is_raw and not self.iq_file:
            raise ValueError("say where the IQ is written, with iq_file")
        is_described = re.search(r"\.(sigmf-\w+|bin)$", self.iq_file or "") and not is_raw
        if self.iq_file and not (is_described or self.iq_bytes_a_second):
            raise ValueError(
                "raw IQ needs iq_datatype and iq_rate_hz. SigMF and STRF's .bin files need neither"
            )
        return self

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not (self.command or self.kiss or self.kiss_file):
            raise ValueError("it needs a command, or kiss or kiss_file to listen to")
        if self.kiss and self.kiss_file:
            raise ValueError("give either kiss or kiss_file")
        return self


def _named_apart(recorders: list[RecorderSettings]) -> list[RecorderSettings]:
    names = Counter((fold(r.station), fold(r.label)) for r in recorders if r.enabled)
    for (station, name), times in names.items():
        if times > 1:
            raise ValueError(f"{station} has {times} recorders called {name}: give each a name")
    return recorders


Recorders = Annotated[list[RecorderSettings], AfterValidator(_named_apart)]


class ReceptionSettings(SettingsTable):
    """The table `[reception]`: where recordings are kept, and when a satellite counts as silent."""

    folder: _Path = Field(
        default="recordings", description="Where each contact gets a folder, from the home."
    )
    max_mb: float | None = Field(
        default=None, gt=0, description="Above this in all, the oldest recordings are removed."
    )
    min_free_mb: float = Field(
        default=500.0,
        ge=0,
        description="With less than this free, the oldest recordings are removed.",
    )
    silent_after_contacts: int = Field(
        default=3,
        ge=1,
        le=10_000,
        description="`satellite.silent` comes after this many silent contacts in a row with a "
        "satellite that was heard before.",
    )
