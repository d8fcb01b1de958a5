"""Executors and the journal, with real processes and a real Dask cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest
import tomli_w

from noria import compare, sweep
from noria.base.errors import CaseError
from noria.cases.loading import load_case
from noria.studies.running import cluster, local
from noria.studies.running.job import WORKERS_DIED, Job
from noria.studies.running.local import Local, Processes
from tests.studies.study_cases import diesel, scripted_runner, sunny, without_seconds

PRICE = "generator.diesel.fuel_price"
JOB = Job.of(scripted_runner, diesel())

pytestmark = pytest.mark.usefixtures("own_cache")


@pytest.fixture(scope="module")
def scheduler():
    import dask
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    # Dask may go on calling a worker that has just died until this time is up, which by default is 30 s.
    patience = dask.config.set({"distributed.comm.timeouts.connect": "10s"})
    with patience, LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running.scheduler_address


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stop_after(count):
    def progress(done, planned):
        if done == count:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("runs_on", ["processes", "cluster"])
def test_workers_agree_with_one_process_without_a_shared_disk(runs_on, request, tmp_path, monkeypatch):
    shared = {"workers": 2} if runs_on == "processes" else {"scheduler": request.getfixturevalue("scheduler")}
    monkeypatch.setattr(local, "WORTH_SECONDS", 0)
    loads = {tmp_path / "low.csv": 60, tmp_path / "high.csv": 90}

    def remove_the_files(done, planned):
        for path in loads:
            path.unlink(missing_ok=True)

    def swept(**where):
        for path, kw in loads.items():
            path.write_text("kW\n" + "".join(f"{kw + hour}\n" for hour in range(24)))
        case = sunny(demand={"electricity_kw": {"file": str(tmp_path / "low.csv")}})
        vary = {"grid.import_price": [0.3, 0.5], "demand.electricity_kw.file": list(loads)}
        result = sweep(case, vary=vary, resize=True, method="pattern", progress=remove_the_files, **where)
        assert result.tables["runs"]["energy.demand_kwh"].tolist() == [1716, 2436] * 2
        return without_seconds(result)

    def compared(**where):
        return without_seconds(compare(sunny(), methods="ga,anneal", seeds=2, evaluations=60, **where))

    for study in (swept, compared):
        assert study(workers=1) == study(**shared)


def test_short_work_starts_no_process_and_a_fault_spoils_one_run():
    outcomes = dict(Local(8).run(JOB, {0: {"n": 2}, 1: {"raises": True}, 2: {"n": 3}}))
    assert outcomes[0]["pid"] == outcomes[2]["pid"] == os.getpid()
    assert outcomes[1] == {"error": "ZeroDivisionError: division by zero"}


def test_a_local_worker_that_dies_is_replaced(tmp_path):
    tasks = {0: {"dies": True}, 1: {"n": 1, "dies_once": str(tmp_path / "died")}, 2: {"n": 2}, 3: {"n": 3}}
    outcomes = dict(Processes(2).run(JOB, tasks))
    assert outcomes.pop(0) == WORKERS_DIED
    assert {n: outcome["square"] for n, outcome in outcomes.items()} == {1: 1, 2: 4, 3: 9}
    assert all(
        outcome["threads"] == "1" and not psutil.pid_exists(outcome["pid"]) for outcome in outcomes.values()
    )


def test_a_cluster_worker_that_dies_loses_nothing(scheduler, tmp_path):
    tasks = {n: {"n": n} for n in range(12)} | {6: {"n": 6, "dies_once": str(tmp_path / "died")}}
    executor = cluster.Cluster(scheduler)
    outcomes = dict(executor.run(JOB, tasks))
    executor.close()
    assert (tmp_path / "died").exists()
    assert [outcomes[n]["square"] for n in range(12)] == [n * n for n in range(12)]


def test_a_cluster_with_other_software_is_refused(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "software", lambda: "noria 0.0.1")
    with pytest.raises(CaseError, match=r"this machine noria 0\.0\.1"):
        sweep(diesel(), vary={PRICE: [1]}, scheduler=scheduler)


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(CaseError, match="no Dask scheduler answers"):
            sweep(diesel(), vary={PRICE: [1]}, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(CaseError, match="pip install distributed"):
        sweep(diesel(), vary={PRICE: [1]}, scheduler="tcp://127.0.0.1:0")


def test_a_stopped_study_goes_on_and_then_clears_the_cache(tmp_path):
    options = {"vary": {PRICE: "1:6:1"}, "workers": 1}
    stopped = sweep(diesel(), **options, progress=stop_after(2))
    assert stopped.tables["runs"]["status"].tolist() == ["ok"] * 2 + ["not run"] * 4
    resumed = sweep(diesel(), **options)
    assert (stopped["study.interrupted"], resumed["study.resumed"]) == (True, 2)
    assert not list((tmp_path / "cache").rglob("*.jsonl"))
    assert without_seconds(resumed) == without_seconds(sweep(diesel(), **options))


def test_a_stopped_comparison_claims_no_more_than_it_did():
    options = {"methods": "pattern", "seeds": 3, "evaluations": 20, "workers": 1}
    stopped = compare(sunny(), **options, progress=stop_after(2))
    assert stopped["methods.pattern.runs"] == 1
    assert compare(sunny(), **options)["study.resumed"] == 2


def test_a_torn_line_costs_one_run(tmp_path):
    def resumed():
        return sweep(diesel(), vary={PRICE: "1:3:1"}, journal=tmp_path)["study.resumed"]

    resumed()
    (journal,) = tmp_path.glob("journal-*")
    journal.write_bytes(journal.read_bytes()[:-40] + b"\xff")
    assert (resumed(), resumed()) == (2, 3)


def test_stale_runs_are_never_reused(tmp_path, monkeypatch):
    def resumed(kw=50, changes=None, **options):
        (tmp_path / "load.csv").write_text("kW\n" + "".join(f"{kw + hour}\n" for hour in range(10)))
        case = diesel(
            {"min": 0, "max": 200, "step": 50},
            demand={"electricity_kw": {"file": str(tmp_path / "load.csv")}},
        )
        options = {"vary": {PRICE: [1]}, "resize": True, "method": "grid", "journal": tmp_path} | options
        return sweep(load_case(case, changes), **options)["study.resumed"]

    assert (resumed(), resumed(), resumed(vary={PRICE: [2, 1]})) == (0, 1, 1)
    assert (resumed(kw=51), resumed(changes={"economics.years": 9}), resumed(seed=1)) == (0, 0, 0)
    monkeypatch.setattr("noria.studies.running.job.software", lambda: "a later version")
    assert resumed() == 0


def test_a_journal_that_cannot_be_written_is_a_warning(tmp_path):
    (tmp_path / "file").touch()
    result = sweep(diesel(), vary={PRICE: [1]}, journal=tmp_path / "file" / "folder")
    assert any("not saved for resuming" in warning for warning in result["warnings"])


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_ctrl_c_and_a_kill_lose_no_finished_run_and_leave_no_process(tmp_path):
    """The script has no main guard and asks for `spawn`, which a `multiprocessing` pool would not survive."""
    (tmp_path / "case.toml").write_text(tomli_w.dumps(diesel().document))
    (tmp_path / "script.py").write_text(
        "import multiprocessing, signal\n"
        "from noria.app.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "multiprocessing.set_start_method('spawn')\n"
        "from noria.studies.running import local\n"
        "local.WORTH_SECONDS = 0\n"
        f"main(['sweep', 'case.toml', '--vary', '{PRICE}=1:800:1', '--workers', '2', '--json'])\n"
    )

    def saved():
        return sum(path.read_text().count("}}}") for path in (tmp_path / "cache").rglob("*.jsonl"))

    def stopped_by(stop):
        before, pipes = saved(), {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, text=True, **pipes) as study:
            wait_until(lambda: saved() > before + 5 or study.poll() is not None)
            workers = psutil.Process(study.pid).children()
            study.send_signal(stop)
            out, err = study.communicate(timeout=120)
        assert len(workers) == 2
        assert "Traceback" not in err
        wait_until(lambda: all(map(is_gone, workers)))
        return study.returncode, out

    stopped_by(signal.SIGKILL)
    kept = saved()
    status, out = stopped_by(signal.SIGINT)
    result = json.loads(out)
    assert (status, result["study"]["resumed"]) == (130, kept)
    assert kept < result["sweep"]["counts"]["ok"] <= saved()
