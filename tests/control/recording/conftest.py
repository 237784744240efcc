import pytest

from tests.support.inputs import XI_IV
from tests.support.modems import processes_in
from tests.support.recorder_work import Station


@pytest.fixture
def station(cli, app):
    cli("ingest -", input=XI_IV)
    cli("station add roof --lat 52 --lon 4.4")
    peak = cli.json("--now 2021-02-08 passes")[0]["tca"]
    cli(f"--now 2021-02-08 contact book 27848 --at {peak}")
    yield Station(app)
    assert processes_in(app.home) == []
