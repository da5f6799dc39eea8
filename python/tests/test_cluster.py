"""A real scheduler and two worker processes, on loopback."""

import json
import os
import resource
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from idsieve import Error, cluster

CONFIG = "output = 'out'\n[[check]]\nmodels = ['models/*.ifc']\nids = ['road.ids']\n"
PAGES = ["summary.json", "history.json", "junit.xml", "index.html"]


def command(name, *arguments):
    return subprocess.run(
        [Path(sys.executable).with_name(name), *arguments], capture_output=True, text=True, check=False
    )


@pytest.fixture
def courses():
    """Enough that a worker can be killed in mid-task."""
    return 40_000


small = pytest.mark.parametrize("courses", [100])


@pytest.fixture
def project(tmp_path, ids, grow, courses, monkeypatch):
    """Six models and a broken one, and beside them the output of a local batch."""
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1800000000")
    (tmp_path / "models").mkdir()
    for number in range(6):
        (tmp_path / f"models/{number}.ifc").write_text(grow(number * courses))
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


def mount(project, name, monkeypatch, client):
    """Makes `name` a link that only a process in the folder `share` can follow. Returns a worker outside."""
    for folder in ("share", "bare"):
        (project / folder).mkdir()
    (project / name).rename(project / "share/mounted")
    (project / name).symlink_to("/proc/self/cwd/mounted")
    monkeypatch.chdir(project / "share")
    good, bad = sorted(client.nthreads())
    client.run(os.chdir, project / "share", workers=[good])
    client.run(os.chdir, project / "bare", workers=[bad])
    return bad


def dropped(caplog):
    return [message.split()[2] for message in caplog.messages if "is not used for the rest" in message]


def assert_error_published(project, message, history):
    assert json.loads((project / "out/summary.json").read_text())["status"] == "error"
    for page in ["summary.json", "junit.xml", "index.html"]:
        assert message in (project / "out" / page).read_text()
    assert (project / "out/history.json").read_bytes() == history


@pytest.fixture
def history(project):
    """The history of an earlier night, whose output is in place."""
    shutil.copytree(project / "local", project / "out")
    return (project / "out/history.json").read_bytes()


@pytest.mark.parametrize("name", ["night.toml", "models", "road.ids", "out"])
@small
def test_a_worker_without_a_mount_is_left_out(project, client, monkeypatch, caplog, name):
    (project / "out").mkdir()
    bad = mount(project, name, monkeypatch, client)
    if name == "out":
        # It can write there, but nobody else would see it.
        (project / "bare/mounted/results").mkdir(parents=True)
    cluster.run(project / "night.toml", client)
    assert_same_as_local(project)
    assert dropped(caplog) == [bad]


@small
def test_a_worker_without_the_folder_of_rules_is_left_out(project, client, monkeypatch, caplog):
    (project / "rules").mkdir()
    (project / "road.ids").rename(project / "rules/road.ids")
    (project / "night.toml").write_text(CONFIG.replace("road.ids", "rules/*.ids"))
    bad = mount(project, "rules", monkeypatch, client)
    results = cluster.run(project / "night.toml", client)["results"]
    assert [result["status"] for result in results] == ["fail"] * 6 + ["error"]
    assert dropped(caplog) == [bad]


@pytest.mark.parametrize(("courses", "room"), [(100, 0), (10_000, 200_000)])
def test_a_worker_that_cannot_write_is_left_out(project, client, caplog, room):
    bad = min(client.nthreads())
    client.run(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room), workers=[bad])
    cluster.run(project / "night.toml", client)
    assert_same_as_local(project)
    assert dropped(caplog) == [bad]


@small
def test_an_unseen_model_is_told_from_a_missing_one(project, client, monkeypatch, caplog):
    names = [f"models/{name}.ifc" for name in [*range(6), "broken", "missing"]]
    (project / "night.toml").write_text(CONFIG.replace("['models/*.ifc']", str(names)))
    bad = mount(project, "models", monkeypatch, client)
    results = cluster.run(project / "night.toml", client)["results"]
    assert [result["status"] for result in results] == ["fail"] * 6 + ["error"] * 2
    assert "No such file" not in results[6]["errors"][0]
    assert dropped(caplog) == [bad]


@small
def test_a_model_that_no_worker_can_read_stops_no_other(project, client, monkeypatch, caplog):
    (project / "night.toml").write_text(CONFIG.replace("*.ifc'", "[1-5].ifc', 'models/0.ifc'"))
    mount(project, "models/0.ifc", monkeypatch, client)
    client.run(os.chdir, project / "bare")
    results = cluster.run(project / "night.toml", client, worker_timeout=1)["results"]
    assert [result["status"] for result in results] == ["error"] + ["fail"] * 5
    assert "though the client can" in results[0]["errors"][0]
    assert dropped(caplog) == []


@small
def test_only_workers_without_the_mount(project, client, history, monkeypatch):
    mount(project, "models", monkeypatch, client)
    client.run(os.chdir, project / "bare")
    with pytest.raises(Error, match=r"no usable worker for 1 seconds.*cannot read .*though the client can"):
        cluster.run(project / "night.toml", client, worker_timeout=1)
    assert_error_published(project, "no usable worker", history)


@small
def test_no_worker_ever_joins(project, history):
    with LocalCluster(n_workers=0, dashboard_address=None) as local:
        arguments = ["--scheduler", local.scheduler_address, "--worker-timeout", "1"]
        run = command("idsieve-cluster", project / "night.toml", *arguments)
    assert (run.returncode, "giving up after 1 seconds" in run.stderr) == (2, True)
    assert_error_published(project, "no usable worker", history)


def test_every_worker_goes(project, client, history):
    # So that the workers are not started again.
    client.run(lambda dask_worker: dask_worker.close_gracefully(), nanny=True)
    client.register_plugin(killer(project, 99))
    (project / "models/5.ifc").write_text((project / "models/5.ifc").read_text() + "\n")
    with pytest.raises(Error, match="no usable worker"):
        cluster.run(project / "night.toml", client, worker_timeout=1)
    assert_error_published(project, "no usable worker", history)


@small
def test_no_scheduler(project, history, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "1s")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert command("idsieve-cluster", project / "night.toml", "--scheduler", address).returncode == 2
    assert_error_published(project, "the cluster failed", history)


@small
def test_a_load_error_is_published(project, history):
    (project / "night.toml").write_text(CONFIG.replace("*.ifc", "*.fic"))
    assert command("idsieve-cluster", project / "night.toml").returncode == 2
    assert_error_published(project, "*.fic", history)
    (project / "night.toml").write_text(CONFIG.replace("*.ifc", "*.cif"))
    with pytest.raises(Error):
        cluster.run(project / "night.toml", None)
    assert_error_published(project, "*.cif", history)


@small
def test_a_vanished_model_is_an_error_until_it_is_accepted(project, client, history):
    config = project / "night.toml"
    (project / "models/broken.ifc").unlink()
    assert [cluster.run(config, client)["status"] for _ in range(2)] == ["error"] * 2
    assert cluster.run(config, client, accept_missing=True)["status"] == "fail"
    (project / "models/0.ifc").unlink()
    arguments = [config, "--scheduler", client.scheduler.address]
    assert command("idsieve-cluster", *arguments).returncode == 2
    assert command("idsieve-cluster", *arguments, "--accept-missing").returncode == 1


def panicking(module, name, *arguments):
    """Runs a command in which `name` raises what pyo3 makes of a panic: a BaseException."""
    script = (
        f"import sys, idsieve.{module} as command\n"
        "def panic(*arguments): raise type('PanicException', (BaseException,), {})('out of bounds')\n"
        f"command.{name} = panic\n"
        "sys.exit(command.main())"
    )
    return command("python", "-c", script, *arguments)


def test_a_panic_in_the_command_exits_with_2():
    run = panicking("__main__", "run_command")
    assert (run.returncode, "out of bounds" in run.stderr) == (2, True)


@small
def test_a_panic_in_the_client_exits_with_2(project, client, history):
    run = panicking(
        "cluster", "Batch.finish", project / "night.toml", "--scheduler", client.scheduler.address
    )
    assert (run.returncode, "out of bounds" in run.stderr) == (2, True)
    assert_error_published(project, "out of bounds", history)


@small
def test_a_panic_in_one_model_stops_no_other(project, client, caplog):
    def sabotage():
        from idsieve._native import Batch

        def check(batch, model, sound=Batch.check):
            if model == "models/5.ifc":
                raise type("PanicException", (BaseException,), {})("out of bounds")
            return sound(batch, model)

        Batch.check = check

    client.run(sabotage)
    results = cluster.run(project / "night.toml", client)["results"]
    assert [result["status"] for result in results] == ["fail"] * 5 + ["error"] * 2
    assert "out of bounds" in results[5]["errors"][0]
    assert dropped(caplog) == []


@small
def test_known_failures_hide_no_doubt(project, client):
    (project / "night.toml").write_text(CONFIG.replace("*", "1"))
    model = project / "models/1.ifc"
    lost = "#90=IFCRELDEFINESBYPROPERTIES('2000000000000000000090',$,$,$,(#21),#99);\n"
    model.write_text(model.read_text().replace("ENDSEC;\nEND", lost + "ENDSEC;\nEND"))
    arguments = [project / "night.toml", "--scheduler", client.scheduler.address, "--fail-on", "new"]
    command("idsieve-cluster", *arguments)
    assert command("idsieve-cluster", *arguments).returncode == 2
    assert command("idsieve", "batch", project / "night.toml", "--fail-on", "new").returncode == 2


@small
def test_no_excuse_passes_a_model_that_is_cut_off(project, client):
    config = "output = 'out'\nwaivers = 'w.toml'\n[[check]]\nmodels = ['models/1.ifc']\nvalidate = true\n"
    (project / "night.toml").write_text(config)
    (project / "w.toml").write_text("")
    model = project / "models/1.ifc"
    model.write_text(model.read_text().rsplit("ENDSEC", 1)[0])
    arguments = [project / "night.toml", "--scheduler", client.scheduler.address]
    assert command("idsieve-cluster", *arguments).returncode == 1
    assert command("idsieve-cluster", *arguments, "--fail-on", "new").returncode == 2
    waiver = "[[waiver]]\nspecification = 'syntax'\nglobal_ids = ['*']\nreason = 'Agreed'\n"
    (project / "w.toml").write_text(waiver)
    assert command("idsieve-cluster", *arguments).returncode == 2


@small
def test_workers_validate(project, client):
    (project / "night.toml").write_text(
        "output = 'out'\n[[check]]\nmodels = ['models/*.ifc']\nvalidate = true\n"
    )
    summary = cluster.run(project / "night.toml", client)
    assert [model["status"] for model in summary["results"]] == ["pass"] + ["fail"] * 6
    assert [one["name"] for one in summary["results"][0]["specifications"][:3]] == [
        "syntax",
        "schema",
        "schema-rules",
    ]
