"""A client of rigctld. It finds out what the radio can do, and can undo what it changes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from .link import ReportedError, unexpected
from .modes import Mode, Modes
from .rig_link import RigLink
from .vfos import Layout, Vfos

_NO_FEEDBACK = ": if it never can, set feedback = false"


@dataclass
class _Changes:
    """What there is to undo. The tones and the DATA modes are by VFO, with True for the second."""

    layout: Layout = field(default_factory=Layout)
    cache_ms: int | None = None
    tones: dict[bool, tuple[int | None, bool]] = field(default_factory=dict)
    data_modes: dict[bool, str] = field(default_factory=dict)


class Rigctl:
    """A radio behind rigctld, for one `[[radios]]` table."""

    def __init__(self, table: Any) -> None:
        self._link, self._table = RigLink(table.host, table.port, table.timeout_s), table
        self._changes = _Changes()
        self._has_ptt = True

    def transmitting(self) -> bool | None:
        """Read the PTT, or return None if this radio has none to read."""
        # To answer for another VFO than the current one, Hamlib may switch to it.
        answer = self._link.get("t", "give its PTT") if self._has_ptt else None
        if answer is None:
            self._has_ptt = False
            return None
        if answer[0] not in ("0", "1", "2", "3"):  # 2 and 3 say which input is on the air.
            raise unexpected(answer[0])
        return answer[0] != "0"

    def describe(self) -> str:
        """Say what is at the other end."""
        if model := self._link.model:
            extra = ", with a satellite mode" if self._vfos.has_satellite_mode else ""
            return f"Hamlib model {model}{extra}"
        return "SDRangel" if self._link.is_sdrangel else "a server that gives no model"

    def arrange(self, first_hz: int | None, second_hz: int | None, notes: dict[str, Any]) -> None:
        """Turn Hamlib's cache off, since it can hide a failed write, and give each link its VFO."""
        self._changes = changes = notes.setdefault("hamlib", _Changes())
        if self._table.feedback and self._link.cache_ms:
            changes.cache_ms = changes.cache_ms or self._link.cache_ms
            self._link.set("\\set_cache 0", "turn its cache off", None)
        if second_hz is None:
            self._vfos.use_one(self._table.vfo, sends=self._table.tunes == "uplink")
        else:
            self._vfos.use_two(self._table.vfo, self._table.split_vfo, (first_hz, second_hz))

    def start_split(self) -> None:
        """Make the radio send on the split VFO."""
        self._link.set(f"S 1 {self._table.split_vfo}", "work split", self._vfo)

    def tune(self, frequency_hz: int, split: bool) -> None:
        """Set the frequency of the first VFO, or of the split one.

        Hamlib switches over and back within the command, so no other client can key it between.
        """
        self._link.set(f"{'I' if split else 'F'} {frequency_hz:d}", "tune", self._vfo)

    def frequency(self, split: bool) -> int | None:
        """Read the frequency of the first VFO, or of the split one."""
        if split:
            self._vfos.require_kept()
        try:
            return self._link.number("i" if split else "f", "give its frequency", self._vfo)
        except ReportedError as error:
            raise ReportedError("give its frequency", error.code, _NO_FEEDBACK) from None

    def set_mode(self, mode: str, split: bool) -> str | None:
        """Set a VFO's mode if it is in another, and return the mode that it then reads."""
        if mode == "CW" and self._link.is_sdrangel:
            nearest = self.set_mode("USB", split)
            return mode if nearest == "USB" else nearest
        found, result = self._change_mode(mode, split)
        if found and found.is_data and not (result and result.is_data):
            self._changes.data_modes.setdefault(split, found.plain)
        return result.plain if result else None

    def set_tone(self, tone_hz: float, split: bool) -> float | None:
        """Send a CTCSS tone, without tone squelch, and return the tone that it then reads."""
        with self._side(split) as vfo:
            self._changes.tones.setdefault(split, found := self._tone(vfo))
            try:
                self._link.set(f"C {round(tone_hz * 10)}", f"take a {tone_hz:g} Hz tone", vfo)
                self._link.set("U TONE 1", "turn its tone on", vfo)
            except ReportedError:
                if found[0] is None:
                    del self._changes.tones[split]
                    raise
            tenths, is_on = self._tone(vfo)
        return None if tenths is None else tenths / 10 if is_on else 0.0

    def restore(self, notes: dict[str, Any]) -> None:
        """Undo what the notes hold. They may have been made over an earlier connection."""
        self._changes = changes = notes["hamlib"]
        for split, (tenths, was_on) in changes.tones.items():
            with self._side(split) as vfo:
                self._link.set(f"U TONE {was_on:d}", "put its tone back", vfo)
                if tenths:
                    self._link.set(f"C {tenths}", "put its tone back", vfo)
        changes.tones = {}
        # A mode such as CW has no DATA, and the next contact would find that off.
        for split, plain in changes.data_modes.items():
            self._change_mode(plain, split, wants_data=True)
        changes.data_modes = {}
        self._vfos.restore()
        if changes.cache_ms:
            self._link.set(f"\\set_cache {changes.cache_ms}", "turn its cache on", None)

    def close(self) -> None:
        """Close the connection."""
        self._link.close()

    @property
    def _vfos(self) -> Vfos:
        return Vfos(self._link, self._changes.layout, self._table.feedback)

    @property
    def _vfo(self) -> str:
        return self._changes.layout.own

    def _change_mode(
        self, mode: str, split: bool, wants_data: bool = False
    ) -> tuple[Mode | None, Mode | None]:
        """Return a VFO's mode before and after a change. DATA stays on if it is found on."""
        table, vfos = self._table, self._vfos
        receives = not split and table.tunes != "uplink"
        passband_hz = table.passband_hz.get(mode) if receives else None

        def change(letter: str, vfo: str) -> tuple[Mode | None, Mode | None]:
            modes = Modes(self._link, letter, vfo, table.feedback)
            found = modes.read()
            is_data = wants_data or bool(found and found.is_data)
            return found, modes.change(found, mode, is_data, passband_hz)

        if not split:
            return change("M", self._vfo)
        if vfos.takes_split_mode:
            try:
                found, result = change("X", self._vfo)
            finally:
                vfos.select_first()  # An x or X that fails leaves the second VFO selected.
            # Hamlib skips an X for the mode that it remembers, though the sides may be exchanged.
            may_be_skipped = result.plain != mode if result else vfos.layout.in_satellite_mode
            if not (may_be_skipped and vfos.layout.can_select):
                return found, result
        with vfos.on_second():
            return change("M", "currVFO")

    @contextmanager
    def _side(self, split: bool) -> Iterator[str]:
        """Reach a VFO's tone, and yield the name by which commands address that VFO."""
        if not split:
            yield self._vfo
        elif self._changes.layout.can_select:
            with self._vfos.on_second():
                yield "currVFO"
        else:
            with self._link.naming_vfos():
                yield "Sub"

    def _tone(self, vfo: str) -> tuple[int | None, bool]:
        """Read the tone in tenths of a hertz, or None if that fails, and whether it is on."""
        if not self._table.feedback:
            return None, False
        self._vfos.outwait_cache()
        with suppress(ReportedError):
            if (tenths := self._link.number("c", "give its tone", vfo)) is not None:
                is_on = self._link.number("u TONE", "say if its tone is on", vfo)
                if is_on is not None:
                    return tenths, bool(is_on)
        return None, False
