"""Where the server listens, and the URL under which people find it."""

import errno
import socket

from tracker.kit import TrackerError

from .settings import WebSettings


def listen(settings: WebSettings) -> socket.socket:
    """Open the server's socket, or raise a TrackerError that says why that failed."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server(
            (settings.host, settings.port), family=family, dualstack_ipv6=settings.host == "::"
        )
    except (OSError, TypeError, ValueError) as error:
        number = getattr(error, "errno", None) or 0
        cause = "this machine has no such address"
        if isinstance(error, OSError) and number > 0:
            # os.strerror does not know the numbers of Windows' sockets.
            cause = str(error.strerror).partition(" (while")[0].rstrip(".")
        if number == errno.EADDRINUSE:
            cause += ". Choose another port, or stop what uses it, such as a daemon with [web]"
        raise TrackerError(
            f"cannot listen on {settings.host} port {settings.port}: {cause}"
        ) from None


def base_url(settings: WebSettings, listener: socket.socket | None = None) -> str:
    """Return the address under which people reach the server, with no slash at its end."""
    host = socket.gethostname() if settings.host in ("0.0.0.0", "::") else settings.host
    port = listener.getsockname()[1] if listener else settings.port
    return settings.public_url or f"http://{f'[{host}]' if ':' in host else host}:{port}"
