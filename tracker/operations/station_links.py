"""What each station can do with each satellite, by its abilities and its radios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sqlalchemy import Connection

from tracker.app import App
from tracker.hardware.abilities import Abilities
from tracker.hardware.link_budget import reach_km
from tracker.hardware.preference import transmitter_for
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Tuner
from tracker.networks import Network
from tracker.operations.equipment import equipment_of
from tracker.planning.problem import Link
from tracker.store.members import memberships
from tracker.store.rules import station_abilities
from tracker.store.transmitters import transmitters_by_satellite

_MOST_LOOKED_UP = 500


@dataclass(frozen=True)
class Ground:
    """A station's abilities with its radios, which together say what it can work."""

    abilities: Abilities
    radios: tuple[Tuner, ...]
    network: Network | None = field(default=None, repr=False)

    def worked(self, transmitters: Sequence[StoredTransmitter]) -> StoredTransmitter | None:
        """Return the one of a satellite's transmitters that it works, if it can work any."""
        if self.network:
            transmitters = [each for each in transmitters if self.network.knows(each.published)]
        return transmitter_for(transmitters, self.tuners)

    @cached_property
    def tuners(self) -> tuple[Tuner, ...]:
        """What it can work. With none, any band will do."""
        return self.abilities.narrow(self.radios)

    @property
    def receivers(self) -> Sequence[Tuner]:
        """Its tuners, or if nothing limits it, one that hears any downlink."""
        return self.tuners or [Tuner()]

    @property
    def has_bands(self) -> bool:
        """Whether there is a limit to what it can hear."""
        return bool(self.tuners) and all(tuner.bands_hz for tuner in self.tuners)

    def hears(self, transmitter: StoredTransmitter) -> bool:
        """Return whether it can receive a transmitter's downlink."""
        return any(tuner.receives(transmitter) for tuner in self.receivers)

    def reach_km(self, transmitter: StoredTransmitter | None) -> float | None:
        """Return the range at which a downlink stops closing here, if that is known."""
        if not (transmitter and self.hears(transmitter)):
            return None
        return reach_km(transmitter, self.abilities)


def grounds(
    app: App, connection: Connection, names: Sequence[str] | None = None
) -> dict[str, Ground]:
    """Describe these stations, which need not be stored, or else all that are, by name.

    Stations that are alike get the same object, so that a network's links are worked out once.
    """
    stored = station_abilities(connection, names[0] if names and len(names) == 1 else None)
    networks = {name: own.network for name, own in memberships(connection).items()}
    alike: dict[tuple[str, str | None], Ground] = {}
    found = {}
    for name in stored if names is None else names:
        network = app.registry.networks.get(networks[name] or "") if name in networks else None
        radios = tuple(equipment_of(app, name).tuners)
        ground = Ground(stored.get(name, Abilities()), radios, network)
        found[name] = alike.setdefault((repr(ground), networks.get(name)), ground)
    return found


def ground_of(app: App, connection: Connection, station_name: str) -> Ground:
    """Describe one station, which need not be stored."""
    return grounds(app, connection, [station_name])[station_name]


@dataclass(frozen=True)
class StationLinks:
    """The links between all stations and some satellites, each worked out when it is first needed.

    `rates_bit_s` has each satellite's rate for a transmitter that has none of its own.
    """

    grounds: Mapping[str, Ground]
    transmitters: Mapping[int, Sequence[StoredTransmitter]]
    rates_bit_s: Mapping[int, float | None]

    @classmethod
    def read(
        cls, app: App, connection: Connection, rates_bit_s: Mapping[int, float | None]
    ) -> "StationLinks":
        """Read what is stored for the satellites of `rates_bit_s`."""
        ids = list(rates_bit_s) if len(rates_bit_s) <= _MOST_LOOKED_UP else None
        return cls(
            grounds(app, connection), transmitters_by_satellite(connection, ids), rates_bit_s
        )

    def of(self, satellite_id: int, station: str) -> Link:
        """Return a link as the planner sees it."""
        return self._entry(satellite_id, station)[0]

    def worked(self, satellite_id: int, station: str) -> StoredTransmitter | None:
        """Return the transmitter that a station works, if it can work any."""
        return self.grounds[station].worked(self.transmitters.get(satellite_id, ()))

    def reach_km(self, satellite_id: int, station: str) -> float | None:
        """Return the range at which a link stops closing, if that is known."""
        return self._entry(satellite_id, station)[1]

    def has_budget(self, satellite_id: int) -> bool:
        """Return whether a satellite's link may close for only a part of a pass, somewhere."""
        return any(each.eirp_dbw is not None for each in self.transmitters.get(satellite_id, ()))

    def faster(self, satellite_id: int, station: str) -> str | None:
        """Say so if a station works a slower transmitter than another that it could hear."""
        link, ground = self.of(satellite_id, station), self.grounds[station]
        for other in self.transmitters.get(satellite_id, ()):
            if (other.bit_rate_bit_s or 0) > link.bit_rate_bit_s and ground.hears(other):
                return (
                    f"{station} works {link.transmitter}, which comes first, though it could hear "
                    f"the faster {other.published.name}: narrow its bands to have that worked"
                )
        return None

    def wrong_band(self, satellite_id: int) -> set[str]:
        """Return the stations that have bands, but none for any of a satellite's transmitters."""
        if satellite_id not in self.transmitters:
            return set()
        return {name for name in self._banded if not self.of(satellite_id, name).transmitter}

    @cached_property
    def _banded(self) -> list[str]:
        """The stations that have bands. A network's are left out, since it vetoes such passes."""
        return [
            name for name, ground in self.grounds.items() if ground.has_bands and not ground.network
        ]

    @cached_property
    def _splits_satellites(self) -> bool:
        """Whether a satellite may serve several stations at once, each on another transmitter.

        It may only once some station has bands of its own, so that older homes keep their plans.
        """
        return any(ground.abilities.bands_mhz for ground in self.grounds.values())

    @cached_property
    def _known(self) -> dict[tuple[int, int], tuple[Link, float | None]]:
        return {}

    def _entry(self, satellite_id: int, station: str) -> tuple[Link, float | None]:
        ground = self.grounds[station]
        if not (entry := self._known.get(key := (satellite_id, id(ground)))):
            entry = self._known[key] = self._work_out(satellite_id, ground)
        return entry

    def _work_out(self, satellite_id: int, ground: Ground) -> tuple[Link, float | None]:
        own = self.transmitters.get(satellite_id, ())
        worked, rate_bit_s = ground.worked(own), self.rates_bit_s.get(satellite_id)
        channel: str | None = ""
        if worked:
            is_heard = ground.hears(worked)
            rate_bit_s = (worked.bit_rate_bit_s or rate_bit_s) if is_heard else None
            if self._splits_satellites:
                channel = str(worked.id) if is_heard else "commands"
        if ground.abilities.receive_only:
            channel = None
        name = worked.published.name if worked else None
        link = Link(name, rate_bit_s or 0.0, channel, _why_no_uplink(own, ground))
        return link, ground.reach_km(worked)


def _why_no_uplink(own: Sequence[StoredTransmitter], ground: Ground) -> tuple[str, str] | None:
    """Return the cause and the reason why a station can never command a satellite, if that is so.

    A satellite with no transmitters listed is taken to have an uplink.
    """
    if ground.abilities.receive_only:
        return "receive_only", "the station is receive-only"
    uplinks = [each for each in own if each.uplink_hz and (each.chosen or each.published.active)]
    if own and not uplinks:
        return "no_uplink", "none of the satellite's transmitters has an uplink"
    if own and not any(ground.abilities.reaches(each, ground.radios) for each in uplinks):
        return "uplink_band", "the station has no band for the satellite's uplink"
    return None
