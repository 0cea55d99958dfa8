"""Orders that arrive at the worst moment, in a daemon whose every tick the test makes."""

import threading
from contextlib import closing
from datetime import datetime, timedelta

import pytest

from chamber.service import wall_clock
from chamber.service.daemon import Daemon
from chamber.service.requests import ScheduleRequest, Submission
from chamber.workspace import Workspace
from tests.service.benches import journal, scan, write_bench
from tests.service.daemons import DEADLINE_S, until


@pytest.fixture
def clock(monkeypatch):
    """It stands still until `moment` is changed."""

    class Clock(datetime):
        moment = datetime.fromisoformat("2027-01-05T18:00Z")

        @classmethod
        def now(cls, tz=None):
            return cls.moment

    monkeypatch.setattr(wall_clock, "datetime", Clock)
    return Clock


@pytest.fixture
def daemon(home, clock):
    with Workspace(home) as workspace, closing(Daemon(workspace)) as daemon:
        yield daemon


def submit(daemon, step=90, **terms):
    return daemon.timetable.submit(Submission(scan=scan(step), timezone="UTC", **terms))


def until_it_is(daemon, run, status):
    until(lambda: daemon.workspace.details(run).status == status)


def test_a_stop_holds_a_scan_that_is_still_being_checked(daemon, home, monkeypatch):
    enqueue = daemon.workspace.enqueue

    def slowly(scan):
        daemon.stop()
        daemon.tick()
        return enqueue(scan)

    monkeypatch.setattr(daemon.workspace, "enqueue", slowly)
    assert submit(daemon).held
    daemon.tick()
    assert (daemon.status().state, journal(home)) == ("idle", [])


def test_a_stop_parts_earlier_from_later_whatever_the_clock_does(daemon, clock):
    submit(daemon)
    clock.moment -= timedelta(hours=1)
    daemon.stop()
    submit(daemon)
    assert [job.held for job in daemon.status().queue] == [True, False]


def test_a_start_that_is_held_leaves_word(daemon, clock):
    run = submit(daemon, at="22:00").run
    daemon.stop()
    clock.moment += timedelta(hours=4)
    daemon.tick()
    assert daemon.workspace.details(run).events[-1].kind == "held"


def test_only_the_paused_run_ends_its_pause(daemon, home):
    write_bench(home, "speedup = 20")
    paused, other, last = (submit(daemon, step=20).run for _ in range(3))
    daemon.pause(other)
    daemon.tick()
    daemon.pause(paused)
    until(lambda: daemon.status().state == "idle")
    daemon.cancel(other)
    assert [(job.run, job.held) for job in daemon.status().queue] == [(last, True)]
    daemon.cancel(paused)
    assert daemon.status().hold is None


@pytest.mark.parametrize(("order", "outcome"), [("cancel", "cancelled"), ("resume", "complete")])
def test_an_order_is_not_lost_on_a_run_that_has_just_failed(daemon, home, order, outcome):
    write_bench(home, "[simulator.faults]\nlimit_at_move = 2")
    run = submit(daemon).run
    with daemon.queue.lock:  # Keep it on the bench, failed, until the order is waiting for it.
        daemon.start_next()
        activity = daemon.thread.activity
        go_on, wait = threading.Event(), activity.ended.wait
        activity.ended.wait = lambda timeout: go_on.set() or wait(timeout)
        unpatched = daemon.thread._on_fault
        daemon.thread._on_fault = lambda reason: go_on.wait(DEADLINE_S) and unpatched(reason)
    until_it_is(daemon, run, "failed")
    write_bench(home)
    daemon.cancel(run) if order == "cancel" else daemon.resume(run, force=False)
    until_it_is(daemon, run, outcome)


def test_a_rehearsal_never_starts_on_a_real_bench(daemon, home, clock):
    submit(daemon, at="19:00")
    daemon.timetable.add_schedule(ScheduleRequest(scan=scan(), cron="0 19 * * *", timezone="UTC"))
    (home / "chamber.toml").write_text(
        '[positioner]\ndriver = "manual"\n[receiver]\ndriver = "nanovna"\n'
        f"address = '{home / 'no-such-port'}'\n[probe]\npolarisation = 'single'",
        encoding="utf-8",
    )
    clock.moment += timedelta(hours=1)
    daemon.tick()
    until_it_is(daemon, 1, "failed")
    assert ["now real" in run.reason for run in daemon.workspace.runs()] == [True, True]


def test_a_start_is_not_missed_before_its_window_has_opened(daemon, clock):
    terms = {"window": "22:00-06:00", "timezone": "UTC"}
    daemon.timetable.submit(Submission(scan=scan(), at="19:00", **terms))
    daemon.timetable.add_schedule(ScheduleRequest(scan=scan(), cron="0 19 * * *", **terms))
    clock.moment += timedelta(hours=3)
    daemon.tick()
    assert [job.start_at.hour for job in daemon.status().queue] == [22, 22]
