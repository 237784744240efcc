"""Asks plugins what each pass is worth."""

import math
from collections.abc import Sequence
from numbers import Real

from tracker.app import App
from tracker.feedback import warn
from tracker.planning.slots import Opportunity, Veto
from tracker.sky.passes.results import Passes
from tracker.text import printable

MOST_WEIGHT = 1e6


def weighed(app: App, passes: Passes, offers: Sequence[Opportunity]) -> list[Opportunity]:
    """Give the offer for each pass the plugins' weights and vetoes.

    A plugin that fails on any pass is warned of and has no say, so that it is fair to all of them.
    """
    found = list(offers)
    for hook in app.registry.implementations("weigh_pass"):
        stations, name = {station.name: station for station in passes.stations}, hook.plugin_name
        given: dict[str, object] = {"settings": app.settings.plugins}
        try:
            answers = []
            for pass_ in passes:
                given |= {"pass_": pass_, "station": stations[pass_.station]}
                answers.append(hook.function(*(given[key] for key in hook.argnames)))
            found = [
                _with(offer, answer, name) for offer, answer in zip(found, answers, strict=True)
            ]
        except Exception as error:
            warn(f"plugin {name} has no say in this plan: {type(error).__name__}: {error}")
    return found


def _with(offer: Opportunity, answer: object, plugin: str) -> Opportunity:
    if answer is None:
        return offer
    if isinstance(answer, Veto):
        reason = printable(f"plugin {plugin} vetoes it: {answer.reason}")
        return offer._replace(veto="; ".join(filter(None, [offer.veto, reason])))
    # False would pass for 0, where its author may have meant no objection.
    factor = (
        float(answer) if isinstance(answer, Real) and not isinstance(answer, bool) else math.nan
    )
    if not 0 <= factor <= MOST_WEIGHT:
        raise ValueError(f"{answer!r:.40} is not None, a Veto, or from 0 to {MOST_WEIGHT:,.0f}")
    return offer._replace(weight=min(offer.weight * factor, MOST_WEIGHT))
