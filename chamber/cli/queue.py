"""The commands that fill, show and steer the daemon's queue."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chamber.cli.common import (
    HomeOption,
    JsonOption,
    RunArgument,
    ScanArgument,
    open_workspace,
    print_json,
    print_warnings,
    say,
    show,
)
from chamber.cli.measure import JsonLinesOption
from chamber.errors import ChamberError, InputError, StateError

if TYPE_CHECKING:
    from chamber.service.client import Client
    from chamber.service.timetable import Timetable
    from chamber.workspace import Workspace

commands = typer.Typer()


@commands.command()
def submit(
    scan: ScanArgument,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="22:00, or 2030-01-31T22:00.")
    ] = None,
    cron: Annotated[
        str | None, typer.Option(metavar="WHEN", help='Repeat it, as in "0 22 * * mon-fri".')
    ] = None,
    window: Annotated[
        str | None, typer.Option(metavar="HOURS", help="Move only then, as in 20:00-06:00.")
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Such as Europe/Berlin. By default this computer's."),
    ] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a scan now, and queue it on the daemon."""
    from chamber.cli.queue_tables import describe_start
    from chamber.cli.through_daemon import describe_wait
    from chamber.home import BENCH_FILE, find_home
    from chamber.scan.new_run import scan_for
    from chamber.scan.planning.plan import make_plan
    from chamber.scan.settings.bench import load_bench
    from chamber.units import format_duration

    if at is not None and cron is not None:
        raise InputError("Give --at for one start or --cron for many, but not both.")
    bench = load_bench(find_home(home) / BENCH_FILE)
    settings = scan_for(bench, scan)
    with _client(home) as client:
        if cron is None:
            job = client.submit(settings, at=at, window=window, timezone=timezone)
            _report(job, f"Run {job.run} is queued, and {describe_wait(job)}", as_json)
        else:
            added = client.add_schedule(settings, cron, window=window, timezone=timezone)
            news = f"Schedule {added.schedule} is added, and first starts {describe_start(added)}"
            _report(added, news, as_json)
    # Now, and not in the morning.
    plan = make_plan(settings, bench)
    which = "the simulated bench" if bench.is_simulated() else "the bench"
    say(f"It takes about {format_duration(plan.duration_s)} on {which}.")
    print_warnings(plan.warnings)


@commands.command()
def status(
    link: Annotated[
        bool, typer.Option("--link", help="Print only the link that signs a browser in.")
    ] = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what the daemon is doing and what is waiting."""
    from chamber.cli.queue_tables import show_status

    with _client(home) as client:
        if link:
            _report({"link": client.link}, client.link, as_json)
        elif as_json:
            print_json(client.status())
        else:
            show_status(client.status(), client.schedules())


@commands.command()
def watch(
    run: Annotated[
        int | None, typer.Argument(metavar="[RUN]", help="By default the present or the next run.")
    ] = None,
    jsonl: JsonLinesOption = False,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Follow a run on the daemon until it ends. Ctrl-C ends only the watching."""
    from chamber.cli.following import Follower, finish
    from chamber.cli.through_daemon import watch_run

    with _client(home) as client:
        run = _run_in_hand(client, or_next=True) if run is None else run
        with Follower(jsonl=jsonl) as on_progress:
            try:
                result = watch_run(client, run, on_progress)
            except KeyboardInterrupt:  # The follower would announce that the run had stopped.
                say(f"Run {run} goes on. To halt the bench: chamber stop")
                raise typer.Exit(130) from None
    finish(result, as_json or jsonl)


@commands.command()
def pause(
    run: Annotated[
        int | None, typer.Argument(metavar="[RUN]", help="By default the one being measured.")
    ] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Pause a run on the daemon after its present sample."""
    with _client(home) as client:
        details = client.pause(_run_in_hand(client) if run is None else run)
    state = "is pausing" if details.status == "running" else f"is {details.status}"
    _report(details, f"Run {details.run} {state}. To go on: chamber resume {details.run}", as_json)


@commands.command()
def cancel(run: RunArgument, home: HomeOption = None, as_json: JsonOption = False) -> None:
    """End a run for good. Its samples are kept, and the queue goes on."""
    from chamber.service.client import Client

    if client := Client.find(home):
        with client:
            details = client.cancel(run)
    else:
        with open_workspace(home) as workspace, workspace.claim_bench():
            _timetable(workspace).queue.set_aside(run, "cancelled", "The operator cancelled it.")
            details = workspace.details(run)
    _report(details, f"Run {run} is {details.status}, with {details.samples:,} samples.", as_json)


@commands.command()
def stop(home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Halt the daemon's bench now, switch the source off, and hold the queue."""
    from chamber.service.connection import Connection, NoDaemonError

    try:
        daemon = Connection.to_workspace(home)
    except NoDaemonError:
        raise NoDaemonError(
            "Nothing was stopped: no daemon of this workspace answers. "
            "A scan in another terminal stops at Ctrl-C there."
        ) from None
    with closing(daemon):
        now = daemon.call("POST", "/stop")
    if now["state"] != "idle":
        raise ChamberError("The bench was told to stop, and has not yet reported that it has.")
    if now["hold"] and now["hold"]["cause"] == "fault":
        raise ChamberError(f"The bench was told to stop, but has a fault. {now['hold']['reason']}")
    news = "The bench is stopped. Anything queued or scheduled waits for: chamber release"
    _report(now, news, as_json)


@commands.command()
def release(home: HomeOption = None, as_json: JsonOption = False) -> None:
    """Let the queue go on after a stop, a pause or a fault of the bench."""
    from chamber.cli.through_daemon import describe_wait

    with _client(home) as client:
        client.release()
        now = client.status()
    news = ["The queue is released."]
    news += [f"Run {now.run} is being measured."] if now.run else []
    news += [f"Run {job.run} {describe_wait(job)}" for job in now.queue]
    _report(now, "\n".join(news), as_json)


@commands.command()
def schedules(
    remove: Annotated[
        int | None, typer.Option(metavar="SCHEDULE", help="End the schedule with this number.")
    ] = None,
    home: HomeOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the repeating scans, or remove one."""
    from chamber.cli.queue_tables import show_schedules

    with _schedule_keeper(home) as keeper:
        if remove is not None:
            keeper.remove_schedule(remove)
            say(f"Schedule {remove} is removed.")
        (print_json if as_json else show_schedules)(keeper.schedules())


def _client(home: Path | None) -> Client:
    from chamber.service.client import Client

    return Client(home)


def _timetable(workspace: Workspace) -> Timetable:
    from chamber.service.queue import JobQueue
    from chamber.service.timetable import Timetable

    return Timetable(workspace, JobQueue(workspace.store))


@contextmanager
def _schedule_keeper(home: Path | None) -> Iterator[Client | Timetable]:
    """With no daemon too, so that a schedule can be removed before one starts it."""
    from chamber.service.client import Client

    if client := Client.find(home):
        with client:
            yield client
    else:
        say("No daemon is serving this workspace, so nothing starts until: chamber serve")
        with open_workspace(home) as workspace:
            yield _timetable(workspace)


def _run_in_hand(client: Client, *, or_next: bool = False) -> int:
    now = client.status()
    if now.run is not None:
        return now.run
    if or_next and now.queue:
        return min(
            now.queue, key=lambda job: (job.held, job.start_at.timestamp() if job.start_at else 0)
        ).run
    raise StateError("No run is being measured. Give a run's number: chamber runs lists them.")


def _report(document: object, sentence: str, as_json: bool) -> None:
    if as_json:
        print_json(document)
    else:
        show(sentence)
