"""Each network's own flags for `tracker station`, such as --satnogs and --satnogs-id."""

import copy
from collections.abc import Iterable
from typing import Any

import click

from tracker.networks import Network


def with_network_flags(
    command: click.Command, networks: Iterable[Network], takes_id: bool
) -> click.Command:
    """Return a command that spells `network`, and perhaps `network_id`, by each network's name."""
    flags: dict[str, click.Option] = {}
    for network in networks:
        flag, key = f"--{network.name}", f"network_{len(flags)}"
        if takes_id:
            help_ = f'Its id on {network.title}, to book it there. "" makes it our own again.'
            flags[network.name] = click.Option([f"{flag}-id", key], metavar="ID", help=help_)
        else:
            help_ = f"The file is {network.title}'s list, and its stations are booked there."
            flags[network.name] = click.Option([flag, key], is_flag=True, help=help_)

    def call(**given: Any) -> Any:
        assert command.callback
        for name, option in flags.items():
            if (value := given.pop(option.name or "")) not in (None, False):
                given |= {"network": name} | ({"network_id": value} if takes_id else {})
        try:
            return command.callback(**given)
        except click.UsageError as error:
            if "`network`" not in error.message:
                raise
            spellings = " or ".join(option.opts[0] for option in flags.values())
            message = error.message.replace("`network`", spellings or "a network's plugin")
            raise click.UsageError(message, error.ctx) from error

    fuller = copy.copy(command)
    fuller.params, fuller.callback = [*command.params, *flags.values()], call
    return fuller
