import csv
import os
import signal
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import fadeout
from fadeout._export.output.csv_tables import csv_text
from fadeout._validation import sweep as sweeping
from support import case, refusal, run

GRID = {"N": "20:40:3", "beta": [0.5, 2]}


def test_rows_are_the_single_results(tmp_path):
    run(
        "sweep",
        "closed_sis",
        "--vary",
        "N=20:40:3",
        "--task",
        "extinction",
        "-o",
        tmp_path / "t.csv",
    )
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    singles = [
        fadeout.extinction(case("closed_sis").with_parameters(N=N)).mean_time for N in (20, 30, 40)
    ]
    assert [float(row["mean_time"]) for row in rows] == singles
    assert os.listdir(tmp_path) == ["t.csv"]


def test_a_point_without_a_result_gets_a_note():
    rows = fadeout.sweep("closed_sis", {"beta": [0.5, 2]})
    assert "below threshold" in rows[0]["note"] and rows[0]["verdict"] is None
    assert [row["verdict"] for row in rows[1:]] == ["agrees"] * 5


@pytest.mark.slow
def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch):
    whole, real, calls = fadeout.sweep("closed_sis", GRID, task="extinction"), sweeping._rows, []

    def interrupted(*job):
        calls.append(job[3])
        if len(calls) == 4:
            raise KeyboardInterrupt
        return real(*job)

    monkeypatch.setattr(sweeping, "_rows", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fadeout.sweep("closed_sis", GRID, tmp_path / "t.csv", task="extinction")
    with open(tmp_path / "t.csv.partial", "a") as file:
        file.write('[3, [{"cut off')
    with pytest.raises(fadeout.InputError, match="different sweep"):
        fadeout.sweep("closed_sis", GRID, tmp_path / "t.csv", task="extinction", seed=1)
    assert fadeout.sweep("closed_sis", GRID, tmp_path / "t.csv", task="extinction") == whole
    assert calls == [0, 1, 2, 3, 3, 4, 5]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_numbers_when_a_worker_is_killed(tmp_path):
    from distributed import Client, LocalCluster

    jobs = [
        ({"N": "200:800:4"}, {"task": "check"}),
        ({"N": "15:30:4"}, {"task": "extinction", "method": "simulate", "runs": 512}),
    ]
    local = [fadeout.sweep("closed_sis", grid, **options) for grid, options in jobs]
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(**settings) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        address, journal = cluster.scheduler_address, tmp_path / "t.csv.partial"
        assert address.startswith("tcp://127.0.0.1")
        victim = next(iter(client.run(os.getpid).values()))
        running = pool.submit(
            fadeout.sweep, "closed_sis", jobs[0][0], tmp_path / "t.csv", scheduler=address
        )
        while not running.done() and not (journal.exists() and journal.read_text().count("\n") > 1):
            time.sleep(0.01)
        os.kill(victim, signal.SIGKILL)
        assert not running.done() and running.result() == local[0]
        assert fadeout.sweep("closed_sis", jobs[1][0], scheduler=address, **jobs[1][1]) == local[1]
        assert victim not in client.run(os.getpid).values()


def test_text_in_a_table_is_no_spreadsheet_formula():
    assert csv_text([{"note": "=1+1", "x": -2.5}]) == "note,x\n'=1+1,-2.5\n"


def test_refusals():
    assert "start:stop:count" in refusal("sweep", "sir", "--vary", "R0=1:2")
    assert 'unknown parameter "r"' in refusal("sweep", "sir", "--vary", "r=1:2:3")
    assert "whole number" in refusal("sweep", "sir", "--vary", "R0=1:2:0.5")


@pytest.mark.slow
def test_a_scheduler_without_workers_says_what_it_waits_for(capsys):
    from distributed import LocalCluster

    settings = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None}
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(**settings) as cluster,
        ThreadPoolExecutor(1) as pool,
    ):
        running = pool.submit(
            fadeout.sweep,
            "closed_sis",
            {"N": [20]},
            task="extinction",
            scheduler=cluster.scheduler_address,
        )
        while not running.done() and "has no workers" not in capsys.readouterr().err:
            time.sleep(0.05)
        assert not running.done()
        cluster.scale(1)
        assert running.result()[0]["method"] == "exact"
