"""Start times, schedules and windows, in a daemon whose clock the test sets."""

from datetime import UTC, datetime, timedelta

import pytest

from chamber.errors import InputError, NotFoundError, RunFailedError
from tests.service.benches import BEAM_DBI, journal, scan, until_idle, until_status, write_bench
from tests.service.daemons import running_daemon, set_clock, until

BERLIN = {"timezone": "Europe/Berlin"}
at = datetime.fromisoformat


def pass_time(daemon, moment):
    """Set the clock, and return once the daemon has acted on the new time."""
    set_clock(daemon.home, moment)
    client = daemon.client
    client.wait(client.submit(scan(name="marker"), at=moment).run)
    until(lambda: all(each.next_start > at(moment) for each in client.schedules()))
    until(lambda: not client.status().queue and client.status().state == "idle")


def statuses(client, name="beam"):
    return [run.status for run in client.runs() if run.name == name]


def test_a_later_scan_starts_by_itself_across_a_restart(home):
    set_clock(home, "2027-01-05T18:00+01:00")
    with running_daemon(home) as daemon:
        job = daemon.client.submit(scan(step=20), at="22:00", **BERLIN)
        assert job.start_at == at("2027-01-05T22:00+01:00")
        daemon.kill()
    with running_daemon(home) as daemon:
        assert daemon.client.status().queue == [job]
        assert journal(home) == []
        set_clock(home, "2027-01-05T21:59:59.5+01:00")
        assert daemon.client.wait(job.run).results[0].directivity_dbi == BEAM_DBI


def test_a_later_scan_waits_for_the_computers_own_clock(home):
    with running_daemon(home) as daemon:
        start = datetime.now(UTC) + timedelta(seconds=1)
        run = daemon.client.submit(scan(), at=start).run
        assert daemon.end() == 0
    with running_daemon(home) as daemon:
        until(lambda: daemon.client.details(run).started_at)
        assert daemon.client.details(run).started_at >= start


def test_a_missed_start_runs_late_only_within_the_grace(home):
    write_bench(home, '[daemon]\ngrace = "30 min"')
    set_clock(home, "2027-01-05T18:00+01:00")
    with running_daemon(home) as daemon:
        client = daemon.client
        missed, late = (client.submit(scan(), at=time, **BERLIN).run for time in ("21:00", "22:00"))
        client.add_schedule(scan(name="missed"), "0 21 * * *", **BERLIN)
        client.add_schedule(scan(name="late"), "0 22 * * *", **BERLIN)
    set_clock(home, "2027-01-05T22:20+01:00")
    with running_daemon(home) as daemon:
        client = daemon.client
        assert client.wait(late).status == "complete"
        with pytest.raises(RunFailedError, match=r"not running at 2027-01-05 21:00.*30 min"):
            client.wait(missed)
        until(lambda: statuses(client, "late") == ["complete"])
        assert statuses(client) == ["missed", "complete"]
        assert statuses(client, "missed") == ["missed"]


def test_a_schedule_fires_once_when_the_clocks_go_forward(home):
    set_clock(home, "2027-03-27T12:00+01:00")
    with running_daemon(home) as daemon:
        daemon.client.add_schedule(scan(), "30 2 * * *", **BERLIN)
        pass_time(daemon, "2027-03-28T01:55+01:00")
        assert statuses(daemon.client) == []
        for moment in ("2027-03-28T03:00+02:00", "2027-03-28T03:30+02:00"):
            pass_time(daemon, moment)
            assert statuses(daemon.client) == ["complete"]
        assert daemon.client.schedules()[0].next_start == at("2027-03-29T02:30+02:00")


def test_a_schedule_fires_once_when_the_clocks_go_back(home):
    set_clock(home, "2027-10-30T12:00+02:00")
    with running_daemon(home) as daemon:
        daemon.client.add_schedule(scan(), "30 2 * * *", **BERLIN)
        pass_time(daemon, "2027-10-31T02:30+02:00")
        assert statuses(daemon.client) == ["complete"]
    set_clock(home, "2027-10-31T02:10+01:00")
    with running_daemon(home) as daemon:
        pass_time(daemon, "2027-10-31T02:30+01:00")
        assert statuses(daemon.client) == ["complete"]
        assert daemon.client.schedules()[0].next_start == at("2027-11-01T02:30+01:00")


def test_sunday_is_0_and_7(home):
    set_clock(home, "2027-01-01T12:00+01:00")  # a Friday
    with running_daemon(home) as daemon:
        client = daemon.client
        for weekday in "017":
            client.add_schedule(scan(name=weekday), f"0 9 * * {weekday}", **BERLIN)
        pass_time(daemon, "2027-01-03T09:00+01:00")
        assert [statuses(client, weekday) for weekday in "017"] == [["complete"], [], ["complete"]]
        assert [each.next_start.day for each in client.schedules()] == [10, 4, 10]

        client.remove_schedule(2)
        assert [each.name for each in client.schedules()] == ["0", "7"]
        with pytest.raises(NotFoundError):
            client.remove_schedule(2)


def test_a_scan_pauses_when_its_window_closes_and_goes_on_the_next_night(home):
    write_bench(home, "speedup = 5")
    set_clock(home, "2027-01-05T18:00+01:00")
    with running_daemon(home) as daemon:
        client = daemon.client
        job = client.submit(scan(step=20), window="20:00-06:00", **BERLIN)
        assert job.start_at == at("2027-01-05T20:00+01:00")
        assert client.status().state == "idle"
        set_clock(home, "2027-01-05T20:00+01:00")
        until(lambda: client.details(job.run).samples)
        set_clock(home, "2027-01-06T06:00+01:00")
        paused = until_status(client, job.run, "paused")
        assert until_idle(client).queue[0].start_at == at("2027-01-06T20:00+01:00")
        assert journal(home)[-1]["event"] in ("source-off", "halt")
    write_bench(home)
    with running_daemon(home) as daemon:
        assert daemon.client.details(job.run).samples == paused.samples < paused.planned
        set_clock(home, "2027-01-06T20:00+01:00")
        assert daemon.client.wait(job.run).results[0].directivity_dbi == BEAM_DBI


def test_a_scan_is_checked_when_it_is_submitted(home):
    write_bench(home, "[mount.azimuth]\nmin = -10\nmax = 10")
    with running_daemon(home) as daemon:
        client = daemon.client
        with pytest.raises(InputError, match="azimuth"):
            client.submit(scan(), at="02:00", **BERLIN)
        with pytest.raises(InputError, match="azimuth"):
            client.add_schedule(scan(), "0 2 * * *", **BERLIN)
        write_bench(home)
        for terms, cause in [
            ({"at": "tonight"}, "not a time"),
            ({"at": "2020-01-01T22:00"}, "in the past"),
            ({"window": "20:00"}, "not a window"),
            ({"at": "22:00", "timezone": "Berlin"}, "not a time zone"),
        ]:
            with pytest.raises(InputError, match=cause):
                client.submit(scan(), **terms)
        with pytest.raises(InputError, match="not a cron expression"):
            client.add_schedule(scan(), "nightly")
        assert client.runs() == client.schedules() == []
