"""Steering a real daemon, and what it does when things go wrong."""

import signal

import pytest

from chamber.errors import BenchBusyError, ChamberError, InputError, RunFailedError, StateError
from chamber.service.client import Client
from chamber.workspace import Workspace
from tests.service.benches import (
    BEAM_DBI,
    CRAWLING,
    assert_halted_mid_move,
    journal,
    scan,
    until_idle,
    until_moving,
    until_status,
    write_bench,
)
from tests.service.daemons import Command, running_daemon, until


def test_stop_halts_mid_move_and_holds_the_queue_across_a_restart(home):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        client = daemon.client
        first, second = (client.submit(scan()).run for _ in range(2))
        until_moving(home)
        client.stop()
        status = until_idle(client)
        assert_halted_mid_move(home)
        assert client.details(first).status == "interrupted"
        assert [(job.run, job.held) for job in status.queue] == [(second, True)]
    with running_daemon(write_bench(home, "[daemon]\nauto_resume = true")) as daemon:
        client = daemon.client
        assert client.wait(client.submit(scan()).run).status == "complete"
        assert client.details(second).status == "queued"
        client.release()
        assert client.wait(second).status == "complete"
        assert client.details(first).status == "interrupted"


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_halts_mid_move(home, ending):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        daemon.client.submit(scan())
        until_moving(home)
        assert daemon.end(ending) == 0
    assert_halted_mid_move(home)
    assert Client.find(home) is None
    with Workspace(home) as workspace:
        assert workspace.details(1).status == "interrupted"


def test_pause_holds_the_queue_and_resume_finishes_both(home):
    with running_daemon(write_bench(home, "speedup = 5")) as daemon:
        client = daemon.client
        first, second = client.submit(scan(step=20)).run, client.submit(scan()).run
        until(lambda: client.details(first).samples)
        client.pause(first)
        assert client.wait(first).status == "paused"
        assert client.status().queue[0].held
        write_bench(home)
        client.resume(first)
        assert client.wait(first).results[0].directivity_dbi == BEAM_DBI
        assert client.wait(second).status == "complete"
        kinds = [event.kind for event in client.details(first).events]
        assert kinds.index("paused") < kinds.index("complete")
        with pytest.raises(StateError, match="complete"):
            client.resume(first)


def test_cancel_halts_and_the_queue_goes_on(home):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        client = daemon.client
        first, second, third = (client.submit(scan()).run for _ in range(3))
        until_moving(home)
        write_bench(home)
        assert client.cancel(second).status == "cancelled"
        client.cancel(first)
        assert client.wait(third).status == "complete"
        assert [run.status for run in client.runs()] == ["cancelled", "cancelled", "complete"]
        assert journal(home, "halt")[0]["was_moving"]
        assert client.wait(second).samples == 0


def test_a_failed_job_keeps_its_reason_and_the_queue_goes_on(home):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        client = daemon.client
        blocker, too_wide = client.submit(scan()).run, client.submit(scan()).run
        narrow = scan(step=30)
        narrow["plan"]["theta_max"] = 60
        fitting = client.submit(narrow).run
        until_moving(home)
        write_bench(home, "[mount.azimuth]\nmin = -70\nmax = 70")
        client.cancel(blocker)
        assert client.wait(fitting).status == "complete"
        assert client.details(too_wide).status == "failed"
        assert "azimuth" in client.details(too_wide).reason


@pytest.mark.parametrize(
    "fault", ["stall_at_move = 2", "limit_at_move = 2", "disk_full_after_sweeps = 20"]
)
def test_a_fault_of_the_bench_holds_the_queue(home, fault):
    with running_daemon(write_bench(home, f"[simulator.faults]\n{fault}")) as daemon:
        client = daemon.client
        first, second = client.submit(scan(step=20)).run, client.submit(scan()).run
        with pytest.raises(RunFailedError) as failure:
            client.wait(first)
        assert failure.value.bench_at_fault
        status = until_idle(client)
        assert status.hold.cause == "fault"
        assert [(job.run, job.held) for job in status.queue] == [(second, True)]
        assert len(journal(home, "fault")) == 1

        write_bench(home)
        client.resume(first)
        assert client.wait(first).results[0].directivity_dbi == BEAM_DBI
        assert client.details(second).status == "queued"
        client.release()
        assert client.wait(second).status == "complete"


def test_a_scan_with_one_call_in_twenty_failing_gives_the_right_result(home):
    faults = "timeout_rate = 0.025\ndrop_rate = 0.025\ninvalid_rate = 0.02"
    with running_daemon(write_bench(home, f"[simulator.faults]\n{faults}")) as daemon:
        client = daemon.client
        troubled = client.wait(client.submit(scan(step=20)).run)
        write_bench(home)
        clean = client.wait(client.submit(scan(step=20)).run)
    kinds = {(fault["instrument"], fault["kind"]) for fault in journal(home, "fault")}
    assert len(kinds) == 6
    assert troubled.results[0].directivity_dbi == BEAM_DBI
    with Workspace(home) as workspace:
        patterns = [workspace.pattern(result.run).values for result in (troubled, clean)]
    assert patterns[0] == pytest.approx(patterns[1], rel=1e-9, abs=1e-15)


def test_it_resumes_by_itself_only_when_configured_to(home):
    def kill_during_a_scan(daemon):
        run = daemon.client.submit(scan(step=20)).run
        until(lambda: daemon.client.details(run).samples)
        daemon.kill()
        return run

    with running_daemon(write_bench(home, "speedup = 5")) as daemon:
        left_alone = kill_during_a_scan(daemon)
    with running_daemon(home) as daemon:
        assert daemon.client.details(left_alone).status == "interrupted"
        assert daemon.client.status().queue == []
        resumed = kill_during_a_scan(daemon)
    with running_daemon(write_bench(home, "[daemon]\nauto_resume = true")) as daemon:
        assert daemon.client.wait(resumed).results[0].directivity_dbi == BEAM_DBI
        assert daemon.client.details(left_alone).status == "interrupted"


def test_a_script_can_resume_after_a_restart_whether_or_not_the_daemon_has(home):
    write_bench(home, f"{CRAWLING}\n[daemon]\nauto_resume = true")
    with running_daemon(home) as daemon, Client(home) as script:
        run = script.submit(scan()).run
        until_moving(home)
        daemon.kill()
        with running_daemon(home):  # at another port
            until_status(script, run, "running")
            assert script.resume(run).run == run
            assert len(script._tasks()) == 1


def test_a_resume_is_refused_if_the_antenna_has_moved_unless_forced(home):
    with running_daemon(write_bench(home, "speedup = 20")) as daemon:
        client = daemon.client
        run = client.submit(scan(step=20)).run
        until(lambda: client.details(run).samples > 3)
        client.stop()
        write_bench(home, "turn = { theta = 40 }")
        client.resume(run)
        with pytest.raises(RunFailedError, match="--force"):
            client.wait(run)
        assert client.details(run).status == "interrupted"
        client.resume(run, force=True)
        assert client.wait(run).status == "complete"


def test_two_processes_never_drive_the_bench_and_a_killed_one_leaves_no_lock(home):
    with running_daemon(home) as daemon, Workspace(home) as workspace:
        with pytest.raises(BenchBusyError):
            workspace.run(scan())
        second = Command(home, "serve", "--port", 0)
        assert second.wait() == 1
        assert "Traceback" not in second.err
        with Client(home) as client:
            assert client.status().state == "idle"
        daemon.kill()
        assert Client.find(home) is None
        assert workspace.run(scan()).status == "complete"


def test_jogging_keeps_to_the_limits_and_to_an_idle_bench(home):
    with running_daemon(home) as daemon:
        client = daemon.client
        assert client.move({"azimuth": 30})["azimuth"] == pytest.approx(30)
        assert client.move({"azimuth": -10}, relative=True)["azimuth"] == pytest.approx(20)
        with pytest.raises(InputError, match="azimuth"):
            client.move({"azimuth": 500})
        assert client.move({})["azimuth"] == pytest.approx(20)
        assert client.home() == pytest.approx({"azimuth": 0, "roll": 0})

        write_bench(home, CRAWLING)
        client.submit(scan())
        with pytest.raises(BenchBusyError, match="measuring run 1"):
            client.move({"azimuth": 1})


def test_a_broken_bench_file_starts_nothing_until_it_is_mended(home):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        client = daemon.client
        first, second = client.submit(scan()).run, client.submit(scan()).run
        until_moving(home)
        write_bench(home, "sped = 3")
        client.cancel(first)
        assert "sped" in until(lambda: client.status().hold).reason
        with pytest.raises(ChamberError, match="sped"):
            client.release()
        write_bench(home)
        client.release()
        until_status(client, second, "complete")
