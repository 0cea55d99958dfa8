"""The commands that use the daemon, each in a process of its own."""

import json
import signal
import subprocess
import sys

import pytest

from chamber.cli.through_daemon import start_run
from chamber.drivers import RealClock
from chamber_simulators.emulators.rotctld import Rotctld
from chamber_simulators.emulators.serving import SocketServer
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange
from tests.service.benches import (
    BEAM_DBI,
    CRAWLING,
    assert_halted_mid_move,
    scan,
    scan_file,
    until_idle,
    until_moving,
    write_bench,
)
from tests.service.daemons import Command, running_daemon, until

MARKUP = "[bold]horn[/] \x1b[2J\u2028A"


def test_submit_status_pause_watch_and_cancel(home):
    path = scan_file(home, step=20, name="[bold]horn[/] A")
    with running_daemon(home) as daemon:
        later = Command(home, "submit", path, "--at", "2035-01-31T22:00Z", "--json").json()
        assert later["start_at"].startswith("2035-01-31")
        status = Command(home, "status")
        assert status.wait() == 0
        assert "simulated bench is idle" in status.out
        assert "[bold]horn[/] A" in status.out
        assert Command(home, "status", "--link", "--json").json() == {"link": daemon.link}
        assert Command(home, "pause", 1, "--json").json()["status"] == "paused"
        assert Command(home, "cancel", 1, "--json").json()["status"] == "cancelled"

        submitted = Command(home, "submit", path)
        assert submitted.wait() == 0
        assert "on the simulated bench" in submitted.err
        assert "Warning (undersampled)" in submitted.err
        result = Command(home, "watch", 2, "--json").json()
        assert result["results"][0]["directivity_dbi"] == BEAM_DBI


def test_run_and_resume_go_through_the_daemon(home):
    with running_daemon(write_bench(home, "speedup = 5")) as daemon:
        path = scan_file(home, step=20)
        first = Command(home, "run", path, "--json")
        until(lambda: daemon.client.status().progress)
        assert Command(home, "pause").wait() == 0
        assert first.wait() == 1
        assert json.loads(first.out)["status"] == "paused"

        write_bench(home)
        assert Command(home, "resume", 1, "--json").json()["status"] == "complete"
        second = Command(home, "run", path, "--jsonl")
        assert second.wait() == 0
        *estimates, result = map(json.loads, second.out.splitlines())
        assert len(estimates) >= 10  # its rings
        assert all(estimate["provisional"] for estimate in estimates)
        assert result["results"][0]["directivity_dbi"] == BEAM_DBI
        assert [task["run"] for task in daemon.http.get("/tasks").json()] == [1, 1, 2]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_ending_run_halts_the_daemons_scan_but_ending_watch_does_not(home, ending):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        running = Command(home, "run", scan_file(home))
        until_moving(home)
        waiting = daemon.client.submit(scan(name=MARKUP)).run
        watching = Command(home, "watch", waiting)
        until(lambda: "when the bench is free" in watching.err)
        watching.end(ending)
        status = daemon.client.status()
        assert (status.run, status.hold, status.queue[0].run) == (1, None, waiting)

        assert running.end(ending) != 0
        until_idle(daemon.client)
        assert_halted_mid_move(home)
        assert daemon.client.details(1).status == "interrupted"
        assert "Traceback" not in running.err + watching.err


def test_ending_watch_does_not_say_that_the_run_has_stopped(home):
    with running_daemon(write_bench(home, "speedup = 5")) as daemon:
        daemon.client.submit(scan(step=5), at="2035-01-31T22:00")
        daemon.client.submit(scan(step=5))
        watching = Command(home, "watch", "--jsonl")
        until(lambda: watching.out)
        assert watching.end(signal.SIGINT) == 130
        assert "Run 2 goes on" in watching.err
        assert "Stopped" not in watching.err


def test_ctrl_c_while_a_scan_is_being_submitted_stops_it(home):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:

        def submit():
            signal.raise_signal(signal.SIGINT)
            return daemon.client.submit(scan())

        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                start_run(daemon.client, submit)
        finally:
            signal.signal(signal.SIGINT, before)
        until_idle(daemon.client)
        assert daemon.client.details(1).status == "interrupted"


def test_stop_halts_a_jog(home):
    with running_daemon(write_bench(home, CRAWLING)):
        moving = Command(home, "move", "--azimuth", 170)
        until_moving(home)
        assert Command(home, "stop").wait() == 0
        assert moving.wait() == 1
        assert_halted_mid_move(home, source_off=False)


def test_stop_does_not_claim_to_have_stopped_a_controller_that_is_gone(home):
    def hang_up(_data):
        raise ConnectionError

    axes = VirtualRange(SimulatorSettings(speed=0.5), RealClock()).axes
    controller = Rotctld(axes["azimuth"], axes["roll"], limits=(-450, 450, -450, 450))
    with SocketServer(controller) as server:
        (home / "chamber.toml").write_text(
            f'[positioner]\ndriver = "rotctld"\naddress = "{server.host}:{server.port}"\n'
            '[receiver]\ndriver = "sim"\n[mount]\nkind = "turntable"\n'
            "[mount.azimuth]\nspeed = 0.5",
            encoding="utf-8",
        )
        with running_daemon(home) as daemon:
            daemon.client.submit(scan())
            until(lambda: axes["azimuth"].moving)
            controller.receive = hang_up
            stop = Command(home, "stop")
            assert stop.wait() == 1
            assert "is stopped" not in stop.out
            assert "did not answer the order to stop" in until_idle(daemon.client).hold.reason


def test_stop_imports_nothing_slow(home):
    with running_daemon(home):
        command = [sys.executable, "-X", "importtime", "-m", "chamber", "stop", "--home", home]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "httpx" in imported
    assert not imported & {"numpy", "sqlalchemy", "fastapi"}


def test_a_command_that_follows_a_killed_daemon_says_so(home):
    with running_daemon(write_bench(home, CRAWLING)) as daemon:
        running = Command(home, "run", scan_file(home))
        until_moving(home)
        daemon.kill()
    assert running.wait() == 1
    assert "daemon" in running.err
    assert "Traceback" not in running.err


def test_move_and_home_work_with_no_daemon(home):
    moved = Command(home, "move", "--azimuth", "-30", "--roll", "12,5°", "--json").json()
    assert moved["angles"] == pytest.approx({"azimuth": -30, "roll": 12.5})
    assert Command(home, "home", "--json").json()["angles"] == {"azimuth": 0, "roll": 0}
    for angle in ("500", "nan", "left"):
        assert Command(home, "move", "--azimuth", angle).wait() == 2


def test_what_is_waiting_can_be_removed_before_a_daemon_starts_it(home):
    path = scan_file(home)
    with running_daemon(home):
        added = Command(home, "submit", path, "--cron", "0 22 29 2 *", "--json").json()
        assert Command(home, "submit", path, "--at", "2035-01-31T22:00").wait() == 0
        assert Command(home, "submit", path, "--at", "22:00", "--cron", "@daily").wait() == 2
        listing = Command(home, "schedules")
        assert listing.wait() == 0
        assert "0 22 29 2 *" in listing.out
    assert Command(home, "schedules", "--json").json() == [added]
    assert Command(home, "schedules", "--remove", 1, "--json").json() == []
    assert Command(home, "cancel", 1).wait() == 0
    for words in (["submit", path], ["status"], ["stop"]):
        refused = Command(home, *words)
        assert refused.wait() == 1
        assert "no daemon" in refused.err.lower()
    with running_daemon(home) as daemon:
        assert daemon.client.status().queue == daemon.client.schedules() == []


def test_prompts_are_answered_in_the_terminal_or_elsewhere(home):
    write_bench(home, 'operator = true\n[probe]\npolarisation = "two-pass"')
    with running_daemon(home) as daemon:
        client, path = daemon.client, scan_file(home)
        typing = Command(home, "run", path, "--json", typed="\n" * 3)
        assert typing.json()["status"] == "complete"
        assert "probe" in typing.err

        no_keyboard = Command(home, "run", path, "--json")
        until(lambda: "no keyboard" in no_keyboard.err)
        while no_keyboard.process.is_alive():
            until(lambda: client.status().prompt or not no_keyboard.process.is_alive())
            if prompt := client.status().prompt:
                assert daemon.http.post(f"/prompts/{prompt.prompt + 1}").status_code == 409
                daemon.http.post(f"/prompts/{prompt.prompt}")
        assert no_keyboard.json()["status"] == "complete"
