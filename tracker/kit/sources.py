"""For sources, and for notifiers that need HTTP or credentials. It imports pydantic."""

from tracker.sources.feeds import (
    Feed,
    NotKnownError,
    NotSentError,
    NotUpdatedError,
    Provider,
    Query,
    RefusedError,
    Reply,
    Source,
)
from tracker.sources.settings import HomePath, HttpUrl, Secret, SourceSettings, redact
from tracker.sources.web import Response, Web, server_of

__all__ = [
    "Feed",
    "HomePath",
    "HttpUrl",
    "NotKnownError",
    "NotSentError",
    "NotUpdatedError",
    "Provider",
    "Query",
    "RefusedError",
    "Reply",
    "Response",
    "Secret",
    "Source",
    "SourceSettings",
    "Web",
    "redact",
    "server_of",
]
