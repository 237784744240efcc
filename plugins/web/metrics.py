"""The status as Prometheus gauges. They are read at each scrape, so any server gives the same."""

from collections.abc import Iterable, Iterator

from prometheus_client import generate_latest
from prometheus_client.core import CollectorRegistry, GaugeMetricFamily
from prometheus_client.registry import Collector

from tracker.kit import parse_time
from tracker.kit.operations import Operations

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def exposition(operations: Operations) -> bytes:
    """Return the station's status in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(_Gauges(operations))
    return generate_latest(registry)


def _gauge(name: str, meaning: str, value: float | None) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"tracker_{name}", meaning, value=value)


def _labelled(
    name: str, meaning: str, label: str, values: Iterable[tuple[str, float | None]]
) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"tracker_{name}", meaning, labels=[label])
    # Several daemons may report one name. The highest stands, so that no failure is hidden.
    known = sorted((key, value) for key, value in values if value is not None)
    for key, value in dict(known).items():
        gauge.add_metric([key], value)
    return gauge


def _seconds(time: str | None) -> float | None:
    return parse_time(time).timestamp() if time else None


class _Gauges(Collector):
    def __init__(self, operations: Operations) -> None:
        self._operations = operations

    def collect(self) -> Iterator[GaugeMetricFamily]:
        now, pulse = self._operations.status(), self._operations.pulse()
        sources, receivers = now["sources"], now["receivers"]
        yield _gauge("healthy", "1 if tracker status finds no problem.", now["healthy"])
        yield _gauge("warnings", "How many warnings it gives.", len(now["warnings"]))
        yield _gauge("daemons", "Daemons alive on this database.", len(now["daemons"]))
        yield _gauge("satellites", "Stored satellites.", pulse["satellites"])
        yield _gauge("tracked_satellites", "Tracked satellites.", pulse["tracked"])
        yield _gauge("stale_satellites", "Those with stale elements.", len(now["stale_elements"]))
        aos = (now["next_pass"] or {}).get("aos")
        yield _gauge("next_aos_timestamp_seconds", "When the next pass rises.", _seconds(aos))
        yield _labelled(
            "source_failing",
            "1 if the source's last try failed.",
            "source",
            ((row["name"], bool(row["error"])) for row in sources),
        )
        yield _labelled(
            "source_last_success_timestamp_seconds",
            "When the source last worked.",
            "source",
            ((row["name"], _seconds(row["last_success"])) for row in sources),
        )
        yield _labelled(
            "receiver_failed_events",
            "Events that the receiver has failed to take.",
            "receiver",
            ((row["name"], row["failed"]) for row in receivers),
        )
        yield _labelled(
            "service_failing",
            "1 if the service reports a problem.",
            "service",
            ((row["name"], bool(row["problem"])) for row in now["services"]),
        )
        yield _labelled(
            "rotator_error_degrees",
            "How far the antenna points from its satellite.",
            "station",
            ((row["station"], row.get("error_deg")) for row in pulse["rotators"]),
        )
