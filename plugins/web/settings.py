"""The [web] table of tracker.toml."""

from urllib.parse import urlsplit

from pydantic import Field, field_validator

from tracker.kit.settings import SettingsTable


class WebSettings(SettingsTable):
    """The table `[web]`. With it, the daemon also serves the dashboard and the HTTP API."""

    host: str = Field(default="127.0.0.1", min_length=1)
    port: int = Field(default=8750, ge=0, le=65535)
    public_url: str | None = None
    token_file: str = Field(default="web-token", min_length=1)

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
