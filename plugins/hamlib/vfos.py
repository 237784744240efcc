"""Gives each link a VFO of its own, in the way that the radio allows."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from tracker.kit.hardware import RefusedError

from .link import ReportedError
from .rig_link import DUMMY, FT_847, IC_9700, KENWOODS, TS_2000, RigLink

_CANNOT_SELECT = (1, -4, -11)
_SATELLITE_ICOMS = (3044, 3068, IC_9700)  # The others are the IC-910 and the IC-9100.
_WIDEST_BAND_RATIO = 1.15
_SIDES = {"VFOA": 0, "Main": 0, "VFOB": 1, "Sub": 1}  # Hamlib takes either name for the other.
_KENWOOD_CACHE_S = 0.55  # Hamlib keeps a Kenwood's status this long, whatever it is told.
_PARTNERS = {"VFOA": "VFOB", "VFOB": "VFOA", "Main": "Sub", "Sub": "Main"}


@dataclass
class Layout:
    """Which VFO has which link, and how the radio was found. None means untouched or unknown."""

    first: str | None = None
    second: str = "VFOB"
    can_select: bool = True
    in_satellite_mode: bool = False
    found_satellite_mode: bool | None = None
    found_split: bool | None = None
    found_sender: str | None = None  # The VFO that was sending, in a split that was turned off.

    @property
    def own(self) -> str:
        """The name by which commands address the first VFO."""
        return (self.can_select and self.first) or "currVFO"


class Vfos:
    """Arranges a radio's VFOs, and undoes that."""

    def __init__(self, link: RigLink, layout: Layout, reads_back: bool) -> None:
        self.layout, self._link, self._reads_back = layout, link, reads_back

    @property
    def has_satellite_mode(self) -> bool:
        """Whether it has a satellite mode to switch. Hamlib's dummy claims every function."""
        if not self._reads_back:
            return self._link.model in _SATELLITE_ICOMS
        return self._satellite_mode() is not None and self._link.model != DUMMY

    @property
    def takes_split_mode(self) -> bool:
        """Whether the command X is safe.

        After one, Hamlib has a Kenwood's VFOs the wrong way round. Outside satellite mode it can
        clear DATA on the first VFO of an IC-9700.
        """
        model = self._link.model
        return model not in KENWOODS and (model != IC_9700 or self.layout.in_satellite_mode)

    def use_one(self, vfo: str | None, sends: bool) -> None:
        """Select the VFO for a single link. None means the current one.

        If that one `sends`, split and satellite mode are turned off, so that no other VFO does.
        """
        layout = self.layout
        layout.first = vfo
        # Asking also tells Hamlib what has been switched by hand, without which it cannot tune.
        has_satellite_mode = self._link.model and self.has_satellite_mode
        sender = self._link.model and self._sender()
        self._select(vfo)
        if self._link.model == FT_847:
            self._tell_ft_847(False)
        elif sends and vfo is None and has_satellite_mode and self._satellite_mode():
            self._leave_satellite_mode()
        elif sends and vfo is None and sender:
            layout.found_sender = layout.found_sender or sender
            self._link.set("S 0 VFOA", "leave split")

    def require_kept(self) -> None:
        """Refuse to go on if the radio reads that it would not send on the second VFO."""
        if self.layout.in_satellite_mode:
            if self._satellite_mode() is False:
                raise RefusedError("it has left satellite mode")
        elif self._link.model == FT_847:
            self._tell_ft_847(True)
        elif (sender := self._sender()) is not None:
            hint = ": turn its SATL mode off" if self._link.model == TS_2000 else ""
            if _SIDES.get(sender) != _SIDES[self.layout.second]:
                raise RefusedError(f"it is not in split{hint}")

    def use_two(self, first: str | None, second: str, hz: tuple[int | None, int]) -> None:
        """Work split, or in satellite mode where the radio has one and the bands differ."""
        layout, (first_hz, second_hz) = self.layout, hz
        layout.first, layout.second = first or _PARTNERS[second], second
        if not self.has_satellite_mode:
            return self._split()
        low_hz, high_hz = sorted((first_hz or 0, second_hz))
        layout.in_satellite_mode = high_hz > low_hz * _WIDEST_BAND_RATIO
        if layout.in_satellite_mode:
            layout.first, layout.second = "Main", "Sub"
            self._set_satellite_mode(True)
            with suppress(ReportedError):  # The IC-910's back end refuses this, but needs it.
                self._link.set("S 1 Sub", "work split", "Main")
            return self._select("Main")
        # Main and Sub cannot share a band, so Main's own two VFOs take the links.
        if {layout.first, layout.second} != {"VFOA", "VFOB"}:
            layout.first, layout.second = "VFOA", "VFOB"
        self._leave_satellite_mode()
        return self._split()

    @contextmanager
    def on_second(self) -> Iterator[None]:
        """Select the second VFO for a while."""
        # That ends the split of some radios, and Hamlib does not start one that it thinks is on.
        if not self.layout.in_satellite_mode:
            self._leave_split()
        try:
            self._select(self.layout.second)
            yield
        finally:
            if self.layout.in_satellite_mode:
                self.select_first()
            else:
                self._split()

    def select_first(self) -> None:
        """Select the first VFO again."""
        self._select(self.layout.first)

    def outwait_cache(self) -> None:
        """Wait until what is read of the split, the selected VFO or the tone is fresh."""
        if self._link.model in KENWOODS:
            time.sleep(_KENWOOD_CACHE_S)

    def restore(self) -> None:
        """Put split and satellite mode back as they were found."""
        layout = self.layout
        if layout.found_split is False:
            self._leave_split()
            layout.found_split = None
        if layout.found_sender:
            self._link.set(f"S 1 {layout.found_sender}", "go back into split")
            layout.found_sender = None
        if layout.found_satellite_mode not in (None, layout.in_satellite_mode):
            self._set_satellite_mode(not layout.in_satellite_mode)

    def _split(self) -> None:
        layout = self.layout
        self.outwait_cache()
        self.select_first()
        was_split = layout.found_split
        if was_split is None:
            was_split = self._sender() == layout.second
        self._link.set(f"S 1 {layout.second}", "work split", layout.own)
        layout.found_split = was_split
        self.outwait_cache()
        if self._link.model != FT_847:
            self.require_kept()

    def _tell_ft_847(self, is_on: bool) -> None:
        """Switch its satellite mode, which cannot be read. Hamlib skips a command that repeats."""
        for sender in ("Main", "VFOB") if is_on else ("TX", "VFOA"):
            self._link.set(f"S {is_on:d} {sender}", "switch satellite mode")

    def _leave_split(self) -> None:
        self._link.set(f"S 0 {self.layout.first}", "leave split", self.layout.own)

    def _sender(self) -> str | None:
        """Read which VFO sends in split: "" if it is not in split, and None if it cannot tell."""
        if not self._reads_back:
            return None
        with suppress(ReportedError):
            if answer := self._link.get("s", "say if it works split", 2, self.layout.own):
                is_on, sender = answer
                return "" if is_on == "0" else sender if sender in _SIDES else None
        return None

    def _satellite_mode(self) -> bool | None:
        if self._link.is_old or not self._reads_back:
            return None
        is_on = self._link.number("u SATMODE", "say if it is in satellite mode")
        return None if is_on is None else bool(is_on)

    def _leave_satellite_mode(self) -> None:
        """Turn it off, and select Main, which is then the side that sends."""
        self._set_satellite_mode(False)
        with suppress(ReportedError):
            self._select("MainA")

    def _set_satellite_mode(self, is_on: bool) -> None:
        if self.layout.found_satellite_mode is None:
            self.layout.found_satellite_mode = bool(self._satellite_mode())
        self._link.set(f"U SATMODE {is_on:d}", "switch satellite mode")
        if self._reads_back and self._satellite_mode() != is_on:
            raise RefusedError(f"its satellite mode does not turn {'on' if is_on else 'off'}")

    def _select(self, vfo: str | None) -> None:
        if not (vfo and self.layout.can_select):
            return
        try:
            self._link.set(f"V {vfo}", f"select {vfo}", None)
        except ReportedError as error:
            if error.code not in _CANNOT_SELECT:
                raise
            self.layout.can_select = False
