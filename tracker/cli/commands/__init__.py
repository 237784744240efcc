"""A module for each command of `tracker`, named after it, and imported only when it is used.

Each has the attribute `command`.
"""

from importlib import import_module
from types import ModuleType

SECTIONS = {
    "Start": {
        "demo": "Show a day of passes, offline, without touching your home.",
        "init": "Write a commented tracker.toml and add a first station.",
        "completion": "Print the script that makes Tab complete in your shell.",
    },
    "Elements and stations": {
        "fetch": "Get new elements from the sources that are due.",
        "ingest": "Store element sets, states and ephemerides, of any format.",
        "sat": "Show, track and configure satellites.",
        "group": "Keep named groups of satellites, for --group.",
        "station": "Add, import and change ground stations.",
    },
    "Predict": {
        "passes": "List passes, in order of AOS.",
        "look": "Show where a satellite is in the sky, and its Doppler.",
        "watch": "Show a live table of what is up and what comes next.",
        "eclipses": "List times in the Earth's shadow, with the beta angle.",
        "ephemeris": "List positions and velocities.",
        "timeline": "List contacts, passes, eclipses, nodes and apsides in one order.",
        "compare": "Show how propagators differ, in position and at each AOS.",
        "plot": "Draw passes, ground tracks and what was heard, as PNG or SVG.",
    },
    "Plan": {
        "plan": "Find the best schedule of contacts.",
        "contact": "List, book, cancel and explain contacts, and keep their log.",
        "outage": "Keep plans off a station while it is out of service.",
        "report": "Count the contacts planned, worked, missed and heard.",
    },
    "Run": {
        "daemon": "Keep elements and passes fresh, and announce what happens.",
        "status": "Say whether the next pass will work.",
        "events": "Show the event log, oldest first.",
    },
    "Antenna and radio": {
        "transmitter": "Keep satellites' frequencies, and choose which to tune to.",
        "pointing": "Show the rotator's track through a pass, and its error.",
        "follow": "Work one pass from here, with a live display.",
        "import-gpredict": "Bring over a Gpredict profile.",
        "hardware": "Try out the rotators, radios and recorders.",
        "frames": "List received frames, by default those of the last 24 hours.",
    },
    "After launch": {
        "doppler": "Measure a satellite's Doppler curve in a recording.",
        "identify": "Find which object matches Doppler curves.",
        "fit": "Fit elements to Doppler curves, a state or an ephemeris.",
        "lifetime": "Estimate when a satellite comes down, from its decay.",
    },
    "Design": {
        "orbit": "Design orbits and budget manoeuvres, about any body.",
    },
    "Maintain": {
        "db": "Back up, restore or upgrade the database.",
        "plugins": "List the plugins, where each is from, and what it provides.",
    },
}
"""The help's list of commands. It repeats each one's first line, since importing all is slow."""

BUILT_IN = sorted(name for section in SECTIONS.values() for name in section)


def network_summary(title: str) -> str:
    """Return the line in the help for the command of a network of stations."""
    return f"Book contacts on {title}, and fetch their results."


def module_of(command_name: str) -> ModuleType:
    """Import the module of a built-in command."""
    return import_module(f"{__name__}.{command_name.replace('-', '_')}")
