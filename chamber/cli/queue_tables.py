"""The daemon's status and schedules, for people."""

from collections.abc import Mapping

from chamber.cli.common import printable, show, table
from chamber.cli.through_daemon import describe_wait
from chamber.drivers import Axis
from chamber.service.messages import Schedule, Status
from chamber.units import format_duration


def describe_angles(angles: Mapping[Axis, float]) -> str:
    return ", ".join(f"{axis} {round(angle, 2) + 0.0:g}°" for axis, angle in angles.items())


def describe_start(schedule: Schedule) -> str:
    held = ", but is held until: chamber release" if schedule.held else ""
    return f"{schedule.next_start:%a %Y-%m-%d %H:%M} ({schedule.timezone}){held}"


def show_status(status: Status, schedules: list[Schedule]) -> None:
    bench = "The simulated bench" if status.simulated else "The bench"
    show(f"{bench} is {status.state}{f' run {status.run}' if status.run else ''}.")
    if progress := status.progress:
        show(
            f"{progress.samples:,} of {progress.planned:,} samples are stored. "
            f"It should end in {format_duration(progress.remaining_s)}, "
            f"at {progress.finish_at.astimezone():%a %H:%M}."
        )
    if status.angles:
        show(f"Axes: {describe_angles(status.angles)}")
    if status.prompt:
        show(f"Waiting for the operator: {status.prompt.instruction}")
    if status.problem:
        show(f"Nothing can start: {status.problem}")
    if status.hold:
        show(f"The queue is held: {status.hold.reason}\nLet it go on with: chamber release")
    if status.queue:
        listing = table("Run", "Name", "Window", "Waiting")
        for job in status.queue:
            cells = (str(job.run), job.name, job.window or "", describe_wait(job))
            listing.add_row(*map(printable, cells))
        show(listing)
    if schedules:
        show_schedules(schedules)


def show_schedules(schedules: list[Schedule]) -> None:
    if not schedules:
        show("There are no schedules. Add one with: chamber submit SCAN --cron WHEN")
        return
    listing = table("Schedule", "Name", "Cron", "Window", "Next start")
    for each in schedules:
        start = describe_start(each)
        cells = (str(each.schedule), each.name, each.cron, each.window or "", start)
        listing.add_row(*map(printable, cells))
    show(listing)
