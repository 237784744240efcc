"""One process, several, and a Dask cluster give the same passes."""

import os
import pickle
import shutil
import sys
import threading
from dataclasses import replace

import psutil
import pytest

from tracker.workers import WorkersError
from tracker.workers import cluster as cluster_module

PASSES = "passes --propagator late --sunlit --format json"


def pids(home):
    """Of those that have propagated since the last call."""
    found = set(map(int, (home / "pids").read_text().split()))
    (home / "pids").unlink()
    return found


@pytest.mark.integration
def test_local_workers_give_the_same_rows_and_warnings(cli, network):
    alone = cli(PASSES)
    assert pids(network) == {os.getpid()}
    shared = cli(PASSES, "--workers", 2)
    workers = pids(network)
    assert os.getpid() not in workers
    assert not any(map(psutil.pid_exists, workers))
    assert shared.stdout == alone.stdout
    assert alone.stdout.count("tca_") > 100
    assert shared.stderr.splitlines() == list(dict.fromkeys(alone.stderr.splitlines()))
    assert "running late" in shared.stderr and "FALLEN: decayed" in shared.stderr


@pytest.mark.integration
def test_a_lost_local_worker_fails_the_job_and_spares_the_older_file(cli, network, write):
    (network / "die").touch()
    output = write("yesterday's", "out/passes.json")
    assert "worker process was lost" in cli.error(PASSES, "--workers", 2, "--output", output)
    assert [path.read_text() for path in output.parent.iterdir()] == ["yesterday's"]


def test_a_cluster_loses_and_repeats_no_pass_when_a_worker_is_killed(cli, network, cluster):
    alone, workers = cli(PASSES).stdout, cluster.add_workers(2)
    pids(network)
    (network / "die").touch()
    shared = cli(PASSES, "--cluster", cluster.address)
    assert sorted(str(worker.poll()) for worker in workers) == ["-9", "None"]
    assert pids(network) == {worker.pid for worker in workers}
    assert shared.stdout == alone

    # The worker that is left must not go on with the last job's settings.
    (network / "tracker.toml").write_text("[propagators.late]\nlate_s = 60.0")
    assert alone != cli(PASSES, "--cluster", cluster.address).stdout == cli(PASSES).stdout


def test_a_cluster_that_cannot_work_is_named(cli, network, cluster, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster_module, "WITHOUT_WORKERS_S", 0.1)
        assert "has had no worker" in cli.error("passes --cluster", cluster.address)

    def lose_the_scheduler(future, original=cluster_module.ClusterPool.result):
        threading.Timer(0.3, cluster.scheduler.kill).start()
        return original(*future)

    monkeypatch.setattr(cluster_module, "CONNECT_S", 1.0)
    monkeypatch.setattr(cluster_module.ClusterPool, "result", lambda *a: lose_the_scheduler(a))
    assert f"{cluster.address} was lost" in cli.error("passes --cluster", cluster.address)
    assert "no Dask scheduler answers" in cli.error("passes --cluster", cluster.address)


def test_a_worker_that_could_give_other_numbers_refuses(app, network, write):
    with (network / "tracker.toml").open("a") as file:
        file.write('\n[[sources]]\nkind = "spacetrack"\npassword = "hunter2"')
    spec, late = app.plugin_spec(), [app.registry.propagator("late")]
    assert b"hunter2" not in pickle.dumps(spec)
    assert "late" in spec.propagators(late)
    with pytest.raises(WorkersError, match=r"has tracker .*, not 0\.0\.1"):
        replace(spec, version="0.0.1").propagators(late)
    with pytest.raises(WorkersError, match="'thrust'"):
        replace(spec, forces=frozenset({"thrust"})).propagators(late)
    later = app.plugin_spec()
    shutil.rmtree(network / "plugins")
    with pytest.raises(WorkersError, match="'late': install the same plugins"):
        later.propagators(late)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--workers 0", "not in the range"),
        ("--workers 100000", "not in the range"),
        ("--workers 2 --cluster localhost:1", "not both"),
        ("--cluster localhost", "like tcp://"),
        ("--cluster http://localhost:8787", "like tcp://"),
    ],
)
@pytest.mark.parametrize("command", ["passes", "daemon"])
def test_wrong_options_are_refused(cli, command, options, message):
    assert message in cli.error(f"{command} {options}", status=2)


@pytest.mark.parametrize(
    ("options", "module"), [("--cluster localhost:1", "distributed"), ("-o a.parquet", "pyarrow")]
)
def test_a_missing_extra_gives_the_install_command(cli, monkeypatch, options, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install '{module}" in cli.error(f"passes {options}")
