"""Sends word of runs through Apprise, to the URLs in the bench file's [notify] table."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Literal

from chamber.hookspecs import hookimpl
from chamber.units import format_frequency

if TYPE_CHECKING:
    from chamber.analysis.results import FrequencyResult, Result
    from chamber.scan.listeners import RunNotice

log = logging.getLogger(__name__)

_FREQUENCIES_SHOWN = 5
_APPRISE_TYPES = {"started": "info", "finished": "success", "failed": "failure"}


@hookimpl
def chamber_run_started(run: RunNotice) -> None:
    _send(run, "started", "The positioner is moving.")


@hookimpl
def chamber_run_finished(run: RunNotice, result: Result) -> None:
    lines = [f"{result.samples} samples are stored."]
    lines += map(_figures, result.results[:_FREQUENCIES_SHOWN])
    if (more := len(result.results) - _FREQUENCIES_SHOWN) > 0:
        lines.append(f"For {more} more: chamber analyze {run.run}")
    lines += [f"Warning: {warning.message}" for warning in result.warnings]
    _send(run, "finished", "\n".join(lines))


@hookimpl
def chamber_run_failed(run: RunNotice, reason: str) -> None:
    _send(run, "failed", reason)


def _figures(result: FrequencyResult) -> str:
    gains = {"directivity": result.directivity_dbi, "realized gain": result.realized_gain_dbi}
    known = ", ".join(f"{name} {dbi:.2f} dBi" for name, dbi in gains.items() if dbi is not None)
    return f"{format_frequency(result.frequency_hz or 0)}: {known or 'no directivity'}"


def _send(run: RunNotice, event: Literal["started", "finished", "failed"], body: str) -> None:
    if not run.notify.urls or event not in run.notify.on:
        return
    try:
        import apprise
    except ImportError:
        log.error('[notify] needs Apprise: pip install "anechoic-chamber[notify]"')
        return
    logging.getLogger("apprise").disabled = True  # Its complaints quote parts of the URL.
    title = f"{'Simulated run' if run.simulated else 'Run'} {run.run} {event}: {run.name}"
    # A URL may hold a password, so the log gives only its place in the list.
    for place, url in enumerate(run.notify.urls, start=1):
        service = apprise.Apprise()
        if not service.add(url.get_secret_value()):
            log.error("URL %d in [notify] is not one that Apprise knows", place)
        elif not service.notify(body, title, _APPRISE_TYPES[event], body_format="text"):
            log.error("URL %d in [notify] did not take the message %r", place, title)
