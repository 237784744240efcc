"""A session with one network, within its rate limits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.clock import real_now
from tracker.errors import RequestError, TrackerError
from tracker.events import describe_failure
from tracker.networks import Network, NetworkClient, Observation
from tracker.operations.contacts.networks.answers import is_same_order
from tracker.operations.requests import Request
from tracker.sources.feeds import NotSentError, Provider
from tracker.sources.rate_limit import Attempt, RateLimit, failed, succeeded
from tracker.store.bookings import NetworkBooking
from tracker.store.fetch_log import FetchLog
from tracker.text import format_time

_ANY_QUERY = ""  # A network's requests all differ, and only their number is limited.


class OneNetwork(Request):
    """A network of stations."""

    network: Annotated[str, About("Its name, such as satnogs.", "NETWORK")]


@dataclass(frozen=True)
class Session:
    """A network, and an open client for it."""

    app: App
    network: Network
    client: NetworkClient

    def observations_of(
        self, bookings: Sequence[NetworkBooking]
    ) -> Iterator[tuple[NetworkBooking, Observation | None]]:
        """Ask for some bookings' observations, a station at a time. One that is gone has None."""
        by_station = defaultdict(list)
        for booking in bookings:
            by_station[booking.order.station_id].append(booking)
        for own in by_station.values():
            ids = [booking.observation_id for booking in own if booking.observation_id]
            orders = [booking.order for booking in own]
            listed = list(self.client.results(orders, ids if len(ids) == len(own) else []))
            for booking in own:
                yield booking, next((each for each in listed if _is_of(booking, each)), None)


def _is_of(booking: NetworkBooking, observation: Observation) -> bool:
    if booking.observation_id:
        return observation.id == booking.observation_id
    return is_same_order(booking.order, observation.order)


def network_named(app: App, name: str) -> Network:
    """Return the network that a plugin offers under this name."""
    if not (network := app.registry.networks.get(name)):
        known = ", ".join(app.registry.networks) or "none"
        raise RequestError("network", f"no plugin offers the network {name!r} (networks: {known})")
    return network


@contextmanager
def session_with(app: App, name: str) -> Iterator[Session]:
    """Open a session. Nothing is sent until its client is asked for something."""
    network = network_named(app, name)
    with (
        closing(FetchLog(app.db, app.home / "fetches.db")) as fetch_log,
        network.connect(app.settings.plugins, partial(_turn, fetch_log)) as client,
    ):
        yield Session(app, network, client)


def every_step(steps: Iterable[Callable[[], None]]) -> None:
    """Take each step, even after one has failed. Then raise the first failure."""
    failures = []
    for step in steps:
        try:
            step()
        except TrackerError as error:
            failures.append(error)
    if failures:
        raise failures[0]


@contextmanager
def _turn(fetch_log: FetchLog, provider: Provider) -> Iterator[None]:
    """Record one request before it is sent, and then how it went."""

    def decide(attempts: list[Attempt]) -> Attempt:
        rate_limit = RateLimit(provider, attempts, real_now())
        if reason := rate_limit.pause():
            raise NotSentError(f"{reason}. Try again after {format_time(rate_limit.paused_until)}")
        return rate_limit.start(_ANY_QUERY)

    attempt = fetch_log.claim(provider.name, decide)
    assert attempt
    try:
        yield
    except TrackerError as error:
        fetch_log.settle(failed(attempt, provider, error, describe_failure(error)))
        raise
    fetch_log.settle(succeeded(attempt, provider))
