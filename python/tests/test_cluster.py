"""A real scheduler and two worker processes, on loopback."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from idsieve import cluster

CONFIG = "output = 'out'\n[[check]]\nmodels = ['models/*.ifc']\nids = ['road.ids']\n"
PAGES = ["summary.json", "history.json", "junit.xml", "index.html"]


def command(name, *arguments):
    return subprocess.run(
        [Path(sys.executable).with_name(name), *arguments], capture_output=True, text=True, check=False
    )


@pytest.fixture
def project(tmp_path, ids, grow, monkeypatch):
    """Six models and a broken one, and beside them the output of a local batch."""
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1800000000")
    (tmp_path / "models").mkdir()
    for number in range(6):
        (tmp_path / f"models/{number}.ifc").write_text(grow(number * 40_000))
    (tmp_path / "models/broken.ifc").write_text(grow(10)[:-50])
    (tmp_path / "night.toml").write_text(CONFIG)
    shutil.copy(ids, tmp_path)
    assert command("idsieve", "batch", tmp_path / "night.toml").returncode == 2
    (tmp_path / "out").rename(tmp_path / "local")
    return tmp_path


@pytest.fixture
def client(project):
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as local,
        Client(local) as client,
    ):
        yield client


def assert_same_as_local(project):
    for page in PAGES:
        assert (project / "out" / page).read_text() == (project / "local" / page).read_text()


def test_the_command_on_its_own_cluster(project):
    run = command("idsieve-cluster", project / "night.toml")
    assert run.returncode == 2
    assert "models/broken.ifc: error, not read" in run.stderr
    assert_same_as_local(project)


def test_the_command_on_a_scheduler_and_its_gate(project, client):
    arguments = [project / "night.toml", "--scheduler", client.scheduler.address]
    assert command("idsieve-cluster", *arguments).returncode == 2
    assert_same_as_local(project)
    (project / "night.toml").write_text(CONFIG.replace("*", "?"))
    assert command("idsieve-cluster", *arguments).returncode == 1
    assert command("idsieve-cluster", *arguments, "--fail-on", "new").returncode == 0


def killer(project, times):
    """Kills the worker that has the largest model, while the library works on it."""

    class Killer(WorkerPlugin):
        def setup(self, worker):
            self.worker = worker

        def transition(self, key, start, finish, **details):
            is_largest = (
                finish == "executing" and "models/5.ifc" in self.worker.state.tasks[key].run_spec.args
            )
            if is_largest and len(list(project.glob("killed-*"))) < times:
                (project / f"killed-{os.getpid()}").touch()
                signal.setitimer(signal.ITIMER_REAL, 0.01)

    return Killer()


def test_a_worker_killed_in_mid_task(project, client):
    client.register_plugin(killer(project, 1))
    cluster.run(project / "night.toml", client)
    assert len(list(project.glob("killed-*"))) == 1
    assert "remove-worker" in [event["action"] for _, event in client.get_events("all")]
    assert_same_as_local(project)


def test_a_model_that_kills_every_worker_is_an_error_and_the_rest_go_on(project, client):
    client.register_plugin(killer(project, 99))
    results = cluster.run(project / "night.toml", client)["results"]
    assert [result["status"] for result in results] == ["fail"] * 5 + ["error"] * 2
    assert "every worker that took this model died" in results[5]["errors"][0]


def test_a_faulty_configuration_is_refused(tmp_path):
    (tmp_path / "night.toml").write_text("outptu = 1")
    run = command("idsieve-cluster", tmp_path / "night.toml")
    assert (run.returncode, "line 1: unknown key `outptu`" in run.stderr) == (2, True)
