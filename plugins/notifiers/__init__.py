"""Ways to send events out."""

from typing import TYPE_CHECKING

from tracker import hookimpl

if TYPE_CHECKING:
    from tracker.kit.daemon import Notifier


@hookimpl
def register_notifiers() -> "list[Notifier]":
    """Offer the built-in kinds of notifier."""
    from . import command, mqtt, udp, webhook

    return [module.NOTIFIER for module in (command, webhook, mqtt, udp)]
