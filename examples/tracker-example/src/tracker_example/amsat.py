"""A source. It says what to ask; tracker decides when, and reads and stores the reply."""

from collections.abc import Mapping
from datetime import timedelta

from tracker.kit import sources

_PATH = "/tle/current/nasabare.txt"


class AmsatSettings(sources.SourceSettings):
    """The keys of a [[sources]] entry whose kind is amsat."""

    base_url: sources.HttpUrl = "https://www.amsat.org"


def build(settings: AmsatSettings) -> sources.Feed:
    """Set up one entry of [[sources]]."""

    def fetch(memo: Mapping[str, str]) -> sources.Reply:
        with sources.Web() as web:
            response = web.request("GET", settings.base_url.rstrip("/") + _PATH, follow=True)
        return sources.Reply(response.document())

    return sources.Feed(
        "amsat",
        lambda: [sources.Query(_PATH, fetch)],
        sources.Provider(sources.server_of(settings.base_url), repeat_after=timedelta(hours=1)),
        interval=timedelta(hours=12),
    )


SOURCE = sources.Source("amsat", AmsatSettings, build)
