"""The [web] table of tracker.toml."""

from urllib.parse import urlsplit

from pydantic import Field, field_validator

from tracker.kit.settings import SettingsTable


class WebSettings(SettingsTable):
    """The table `[web]`. With it, the daemon also serves the dashboard and the HTTP API."""

    host: str = Field(default="127.0.0.1", min_length=1, description="The address to listen on.")
    port: int = Field(
        default=8750, ge=0, le=65535, description="The port to listen on. 0 takes any free one."
    )
    public_url: str | None = Field(
        default=None,
        description="What browsers call it behind a proxy or under a DNS name, like "
        "https://station.example.org. With it, reading always needs the token.",
    )
    token_file: str = Field(
        default="web-token",
        min_length=1,
        description="If it is missing, it is made, for its owner only. `TRACKER_WEB_TOKEN` "
        "overrides it.",
    )

    @field_validator("public_url")
    @classmethod
    def _origin_only(cls, url: str) -> str:
        """Refuse a URL with a path, and spell it as a browser's Origin header does."""
        parts = urlsplit(url.lower())
        default_port = {"http": 80, "https": 443}.get(parts.scheme)
        extras = parts.path.strip("/") or parts.query or parts.fragment or parts.username
        if not (default_port and parts.hostname) or extras:
            raise ValueError("it must be like https://station.example.org, with no path")
        place = parts.netloc.rpartition(":")[0] if parts.port == default_port else parts.netloc
        return f"{parts.scheme}://{place}"
