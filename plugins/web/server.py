"""Puts the routes, the page and the guard together under uvicorn."""

import logging
import mimetypes
import re
import socket
from collections.abc import Iterable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from types import FrameType
from typing import Any

import uvicorn
from fastapi import APIRouter, FastAPI
from fastapi.responses import FileResponse
from fastapi.routing import APIRoute
from fastapi.staticfiles import StaticFiles

from tracker.kit.operations import Operations, plugin_routers

from .auth import AuthMiddleware
from .errors import HANDLERS, Problem
from .routes import calendar, events, files, frames, health, passes, plain, satellites
from .settings import WebSettings
from .state import Clock, ServerState
from .tokens import Tokens

_STATIC = Path(__file__).parent / "static"
_GRACE_S = 2
# Python takes these from Windows' registry, where they can be wrong. A browser then refuses them.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Add the token, which FastAPI cannot know of, and name each record's schema."""
        if self.openapi_schema:
            return self.openapi_schema
        description = super().openapi()
        components = description["components"]
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        for methods in description["paths"].values():
            for method, operation in methods.items():
                operation["security"] = [{"token": []}, {}] if method == "get" else [{"token": []}]
                success = operation["responses"].get("200", {})
                if content := success.get("content", {}).get("application/json"):
                    content["schema"] = _hoisted(content.get("schema", {}), components["schemas"])
        return description


def _hoisted(schema: Any, named: dict[str, Any]) -> Any:
    """Move each record's schema into `named`, unless another has its title, and refer to it."""
    if isinstance(schema, list):
        return [_hoisted(item, named) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: _hoisted(value, named) for key, value in schema.items()}
    title = schema.get("title")
    if isinstance(title, str) and "properties" in schema:
        if named.setdefault(title, schema) == schema:
            return {"$ref": f"#/components/schemas/{title}"}
        del schema["title"]
    return schema


def make_api(state: ServerState, routers: Iterable[tuple[str, APIRouter]] = ()) -> FastAPI:
    """Make the application, with other plugins' `routers` each under that plugin's name."""
    api = _Api(
        title="tracker",
        version=version("groundstation-tracker"),
        docs_url=None,  # FastAPI's viewers load their scripts from the internet.
        redoc_url=None,
        redirect_slashes=False,
        exception_handlers=HANDLERS,
        responses={"default": {"model": Problem, "description": "A refusal"}},
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.shared = state
    for module in (passes, satellites, plain, calendar, events, files, frames, health):
        api.include_router(module.router)
    for plugin, router in routers:
        name = re.sub(r"[^\w.-]", "-", plugin)
        api.include_router(
            router,
            prefix=f"/plugins/{name}",
            generate_unique_id_function=partial(_plugin_route_id, name),
        )
    for ending, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)
    api.mount("/static/data", StaticFiles(packages=[("tracker", "data")]))
    api.mount("/static", StaticFiles(directory=_STATIC))
    api.add_route("/", lambda request: FileResponse(_STATIC / "index.html"))
    return api


def _plugin_route_id(plugin: str, route: APIRoute) -> str:
    return f"{plugin}_{route.name}"


class Server(uvicorn.Server):
    """A uvicorn server that ends its streams when it stops."""

    def __init__(self, state: ServerState, auth: AuthMiddleware) -> None:
        self._state = state
        super().__init__(
            uvicorn.Config(
                auth,
                lifespan="off",
                ws="none",
                log_config=None,
                access_log=False,  # It would hold the calendar's token.
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=_GRACE_S,
            )
        )

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        """Serve on these sockets until told to stop."""
        # Warnings such as stale elements would recur at every request. Replies carry them.
        operations = logging.getLogger("tracker.operations")
        level = operations.level
        operations.setLevel(logging.ERROR)
        try:
            super().run(sockets)
        finally:
            operations.setLevel(level)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Stop on a signal. That is no failure, so the signal is not raised again afterwards."""
        self.force_exit, self.should_exit = self.should_exit, True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """End the open streams, and then the server."""
        self._state.closing = True
        await super().shutdown(sockets)


def make_server(
    operations: Operations, clock: Clock, settings: WebSettings, tokens: Tokens
) -> Server:
    """Make the server for one home, with every plugin's routes behind the same checks."""
    state = ServerState(operations, clock, tokens)
    api = make_api(state, plugin_routers(operations))
    return Server(state, AuthMiddleware(api, settings, tokens))
