"""`Operations` as a plugin meets it. The tests of the API cover what its methods return."""

import inspect
import pickle
from contextlib import closing
from datetime import datetime

import pytest

from tests.support.project import ROOT, code_in
from tests.support.web import NOW
from tracker.kit import parse_time
from tracker.kit.operations import ConflictError, Operations, RequestError

PAGE = (ROOT / "docs/extending/front-ends.md").read_text()
START = parse_time(NOW)


def test_the_example_runs(stocked, home, cli):
    (home / "plugins").mkdir(exist_ok=True)
    (home / "plugins" / "tonight.py").write_text(code_in("extending/front-ends.md")[0])
    printed = [line.split(" ", 1) for line in cli(f"--now {NOW} tonight").stdout.splitlines()]
    expected = cli.json(f"--now {NOW} passes --hours 12 --min-peak 20")
    assert expected and [(aos[:19], name) for aos, name in printed] == [
        (row["aos"][:19], row["name"]) for row in expected
    ]


def test_all_that_it_offers_is_documented():
    members = [name for name, _ in inspect.getmembers(Operations) if not name.startswith("_")]
    text = PAGE + (ROOT / "docs/reference/methods.md").read_text()
    assert [name for name in members if f"`{name}(" not in text] == []


def test_bad_values_are_refused_by_name(stocked, app):
    operations = Operations(app)
    for parameter, value in {
        "min_peek": 10,
        "min_peak": float("nan"),
        "hours": -1,
        "start": datetime.fromisoformat("2021-02-08"),
        "sat": 1,
        "station": "nowhere",
    }.items():
        with pytest.raises(RequestError) as caught:
            operations.passes(**{"start": START, parameter: value})
        assert caught.value.parameter == parameter
    with pytest.raises(ConflictError, match="neither booked nor cancelled"):
        operations.release("twin", at=START)


def test_a_pickled_copy_gives_the_same_and_keeps_the_limit(stocked, app):
    operations = Operations(app, max_integrated_days=2)
    with closing(pickle.loads(pickle.dumps(operations))) as copy:
        assert (
            copy.passes(sat=27848, start=START) == operations.passes(sat="xi-iv", start=START) != []
        )
        with pytest.raises(RequestError, match="days to integrate"):
            copy.passes(start=START, hours=72, propagator="numerical")
