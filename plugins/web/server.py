"""Puts the routes, the page and the guard together under uvicorn."""

import logging
import socket
from importlib.metadata import version
from pathlib import Path
from types import FrameType
from typing import Any

import uvicorn
from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from tracker.kit.operations import Operations

from .auth import AuthMiddleware
from .errors import HANDLERS, Problem
from .routes import calendar, catalogue, contacts, events, health, passes, sky
from .settings import WebSettings
from .state import Clock, ServerState
from .tokens import Tokens

_STATIC = Path(__file__).parent / "static"
_GRACE_S = 2


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """The guard stands outside FastAPI, which therefore cannot know of the token."""
        description = super().openapi()
        description["components"]["securitySchemes"] = {
            "token": {"type": "http", "scheme": "bearer"}
        }
        for methods in description["paths"].values():
            for method, operation in methods.items():
                operation["security"] = [{"token": []}, *[{}] * (method == "get")]
        return description


def make_api(state: ServerState) -> FastAPI:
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
    for module in (passes, catalogue, sky, contacts, calendar, events, health):
        api.include_router(module.router)
    api.mount("/static/data", StaticFiles(packages=[("tracker", "data")]))
    api.mount("/static", StaticFiles(directory=_STATIC))
    api.add_route("/", lambda request: FileResponse(_STATIC / "index.html"))
    return api


class Server(uvicorn.Server):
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
        # Warnings such as stale elements would recur at every request. The status shows them.
        operations = logging.getLogger("tracker.operations")
        level = operations.level
        operations.setLevel(logging.ERROR)
        try:
            super().run(sockets)
        finally:
            operations.setLevel(level)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Being told to stop is no failure, so the signal is not raised again afterwards."""
        self.force_exit, self.should_exit = self.should_exit, True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._state.closing = True
        await super().shutdown(sockets)


def make_server(
    operations: Operations, clock: Clock, settings: WebSettings, tokens: Tokens
) -> Server:
    state = ServerState(operations, clock, tokens)
    return Server(state, AuthMiddleware(make_api(state), settings, tokens))
