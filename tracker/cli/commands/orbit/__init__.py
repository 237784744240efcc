"""The command `tracker orbit`, with a module for each topic."""

import click

from tracker.cli.commands.orbit import (
    conics,
    design,
    flight,
    flybys,
    interplanetary,
    manoeuvres,
    perturbations,
    relative,
    three_bodies,
)

_SECTIONS = {
    "Conics": conics.COMMANDS,
    "Time": flight.COMMANDS,
    "Perturbations": perturbations.COMMANDS,
    "Orbit design": design.COMMANDS,
    "Manoeuvres": manoeuvres.COMMANDS + relative.COMMANDS,
    "Beyond Earth": interplanetary.COMMANDS + flybys.COMMANDS,
    "Three bodies": three_bodies.COMMANDS,
}


class _Toolkit(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{c.name:15}", c.get_short_help_str(70)) for c in commands])


@click.group("orbit", cls=_Toolkit, commands=[c for cs in _SECTIONS.values() for c in cs])
def command() -> None:
    """Design orbits and budget manoeuvres, about any body.

    Lengths are in km, speeds in km/s, times in seconds and angles in degrees. A radius counts from
    the centre, and an altitude from the equator's surface.
    """
