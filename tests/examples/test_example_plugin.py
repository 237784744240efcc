"""The package in examples/, installed in a folder that only these tests' children see."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support.daemons import wait_for
from tests.support.inputs import XI_IV
from tests.support.project import ROOT

pytestmark = pytest.mark.integration

SOURCE = ROOT / "examples" / "tracker-example"
TRACKER = [sys.executable, "-m", "tracker"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    copy = shutil.copytree(SOURCE, folder / "package")  # A build litters its source.
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", folder / "site", copy)
    return folder


@pytest.fixture
def package(installed, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(installed / "site"), prepend=os.pathsep)
    return installed / "package"


def test_its_own_tests_pass(package):
    assert "5 passed" in run(sys.executable, "-m", "pytest", "-q", cwd=package)


def test_all_its_parts_work_in_the_daemon(package, cli, home, write, providers, tmp_path):
    readme = (package / "README.md").read_text()
    settings = readme.split("```toml\n")[1].split("```")[0]
    write(
        settings.replace('"amsat"', f'"amsat"\nbase_url = "{providers.url}"'), "home/tracker.toml"
    )
    providers.always(200, XI_IV)

    def tracker(line):
        return run(*TRACKER, "--now", "2021-02-14", *line.split())

    assert json.loads(tracker("fetch --format json"))[0]["added"] == 1
    tracker("station add tokyo --lat 35.71 --lon 139.76")
    usual = json.loads(tracker("passes --format json"))[0]
    tracker("sat set 27848 --propagator sgp4-drag")
    tracker("sat track 27848")

    logbook = home / "logbook.jsonl"
    command = [*TRACKER, "--now", usual["tca"], "--speed", "30", "daemon"]
    with (log := tmp_path / "log").open("w") as errors:
        daemon = subprocess.Popen(command, stderr=errors)
    try:
        wait_for(lambda: logbook.exists() and logbook.read_text(), log.read_text)
    finally:
        daemon.terminate()
        daemon.wait(60)

    noted = json.loads(logbook.read_text().splitlines()[0])["data"]
    assert noted["propagator"] == "sgp4-drag"
    assert usual["aos"] < noted["tca"] < usual["tca"]
    assert tracker("logbook").splitlines()[1].split()[-2:] == [
        "1",
        f"{usual['duration_s'] / 60:.0f}",
    ]
