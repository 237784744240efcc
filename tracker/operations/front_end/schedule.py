"""The plan: its contacts, the reasons for it, and overruling it."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Unpack

from tracker.operations.contacts.booking import book_pass, cancel_pass, release_pass
from tracker.operations.contacts.planning import PlanRequest, commit_plan, propose_plan
from tracker.operations.contacts.reasons import explain_pass, explain_passes
from tracker.operations.contacts.reports import outcome_rows, select_contacts
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.export.calendars import contacts_calendar
from tracker.operations.front_end.base import Base
from tracker.operations.front_end.options import (
    ConflictError,
    RequestError,
    Row,
    Scope,
    blaming,
    check,
    check_entries,
    length_parameter,
    names_of,
    selection_of,
)
from tracker.operations.selection import Selection
from tracker.store.contacts import Contact

_OnePass = tuple[str, str, datetime]


class Schedule(Base):
    def contacts(self, *, cancelled: bool = False, **scope: Unpack[Scope]) -> list[Row]:
        """With no `end` or `hours`, all that are not over."""
        check(scope)
        return outcome_rows(self._app, self._contacts(scope, cancelled))

    def contacts_calendar(
        self,
        *,
        cancelled: bool = False,
        min_peak: float | None = None,
        alarm: float | None = None,
        max_entries: int | None = None,
        **scope: Unpack[Scope],
    ) -> bytes:
        check(scope, min_peak=min_peak, alarm=alarm)
        found = self._contacts(scope, cancelled)
        found = [one for one in found if min_peak is None or one.max_elevation_deg >= min_peak]
        check_entries(scope, len(found), max_entries)
        return contacts_calendar(self._app, found, alarm)

    def plan(
        self,
        *,
        partial: bool | None = None,
        min_length: float | None = None,
        time_limit: float | None = None,
        commit: bool = False,
        **scope: Unpack[Scope],
    ) -> Row:
        check(scope, min_length=min_length, time_limit=time_limit)
        if min_length and not (
            self._app.settings.core.plan.partial if partial is None else partial
        ):
            raise RequestError("min_length", "it needs partial")
        selection, names, start, end = self._searchable(scope)
        request = PlanRequest(start, end, selection, names, partial, min_length, time_limit)
        with blaming(length_parameter(scope)):
            proposal = (commit_plan if commit else propose_plan)(self._just_started(), request)
        return proposal.as_row() | {"committed": commit}

    def verdicts(self, **scope: Unpack[Scope]) -> list[Row]:
        """`why` for every pass, by the stored plan."""
        check(scope)
        with blaming("start"):
            return explain_passes(self._app, *self._searchable(scope))

    def why(self, sat: str | int, *, station: str | None = None, at: datetime | None = None) -> Row:
        with blaming("at"):
            return explain_pass(self._just_started(), *self._one_pass(sat, station, at))

    def book(
        self, sat: str | int, *, station: str | None = None, at: datetime | None = None
    ) -> Row:
        """The contact, with `warnings` of what it displaces and of the rules that it breaks."""
        warnings: list[str] = []
        which = self._one_pass(sat, station, at)
        row = self._overrule(lambda: book_pass(self._app, *which, warn=warnings.append))
        return row | {"warnings": warnings}

    def cancel(
        self, sat: str | int, *, station: str | None = None, at: datetime | None = None
    ) -> Row:
        return self._overrule(lambda: cancel_pass(self._app, *self._one_pass(sat, station, at)))

    def release(
        self, sat: str | int, *, station: str | None = None, at: datetime | None = None
    ) -> Row:
        return self._overrule(lambda: release_pass(self._app, *self._one_pass(sat, station, at)))

    def _overrule(self, change: Callable[[], Contact]) -> Row:
        with blaming("at", ConflictError):
            return outcome_rows(self._app, [change()])[0]

    def _contacts(self, scope: Scope, cancelled: bool) -> list[Contact]:
        selection, (start, end) = selection_of(scope), self._window(scope)
        if selection:
            self._ids(selection)
        # With no daemon, nothing else would move them when new elements come.
        if (revision := self._app.db.revision()) != self._followed_revision:
            retime_contacts(self._app)
            self._followed_revision = revision
        until = end if scope.get("end") or scope.get("hours") is not None else None
        names = names_of(scope.get("station", ()))
        with blaming("station"):
            return select_contacts(self._app, selection, names, start, until, cancelled)

    def _searchable(self, scope: Scope) -> tuple[Selection, Sequence[str], datetime, datetime]:
        selection, (start, end) = selection_of(scope), self._window(scope)
        names = names_of(scope.get("station", ()))
        self._require_affordable(selection, start, end, "start")
        self._stations(names)
        return selection, names, start, end

    def _one_pass(self, sat: str | int, station: str | None, at: datetime | None) -> _OnePass:
        check({}, at=at)
        at = at or self._app.clock.now()
        self._require_affordable(Selection([str(sat)]), at, at + timedelta(days=1), "at")
        found, *others = self._stations(station or ())
        if others:
            raise RequestError("station", "there are several: say which")
        return str(sat), found.name, at
