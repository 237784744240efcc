"""The hooks and `tracker serve`. The server itself is imported only when it is to run."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from tracker import hookimpl

if TYPE_CHECKING:
    from tracker.kit.daemon import Service
    from tracker.kit.operations import App


@hookimpl
def register_settings() -> dict[str, Any]:
    """Add the table `[web]`."""
    from .settings import WebSettings

    return {"web": WebSettings}


@hookimpl
def register_services(settings: Mapping[str, Any]) -> list["Service"]:
    """Have the daemon run the server, if the settings have `[web]`."""
    from tracker.kit.daemon import Service

    from .service import supervise

    # The server must read all settings again at each reload. A new object equals no earlier one,
    # so the daemon always restarts the service.
    return [Service("web", supervise, settings=object())] if "web" in settings else []


@hookimpl
def register_commands() -> list[click.Command]:
    """Add `tracker serve`."""
    return [serve]


@click.command("serve")
@click.option("--host", metavar="ADDRESS", help="Where to listen. Default: 127.0.0.1.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port to listen on. Default: 8750.",
)
@click.option("--links", is_flag=True, help="Only print the token, and the links that hold one.")
@click.pass_obj
def serve(app: "App", host: str | None, port: int | None, links: bool) -> None:
    """Serve the dashboard and the HTTP API, without the daemon.

    The daemon serves them too, if tracker.toml has a [web] table.
    """
    from .address import base_url, listen
    from .settings import WebSettings
    from .tokens import load_tokens

    given = {key: value for key, value in (("host", host), ("port", port)) if value is not None}
    settings = app.settings.plugins.get("web", WebSettings()).model_copy(update=given)
    tokens = load_tokens(app.home, settings)
    if links:
        url = base_url(settings)
        click.echo(f"token      {tokens.operator}")
        click.echo(f"dashboard  {url}/#token={tokens.operator}")
        click.echo(f"calendar   {url}/calendar.ics?token={tokens.calendar}")
        return

    from .limits import limited
    from .server import make_server

    with listen(settings) as listener:
        server = make_server(limited(app), app.clock, settings, tokens)
        # Anything but a terminal may be a log.
        secret = f"#token={tokens.operator}" if sys.stderr.isatty() else ""
        click.echo(f"The dashboard is at {base_url(settings, listener)}/{secret}", err=True)
        server.run([listener])
