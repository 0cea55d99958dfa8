"""The [daemon] and [notify] tables of the bench file."""

from typing import Literal

from pydantic import Field, SecretStr

from chamber.settings import Settings
from chamber.units import Duration


class DaemonSettings(Settings):
    auto_resume: bool = False
    """On starting, finish the run that was being measured when the daemon last ended."""
    grace: Duration = Field(default=3600.0, le=366 * 86400)
    """How late a start may be that fell while the daemon was down. A later one is missed."""
    hosts: tuple[str, ...] = ()
    """Names and addresses, besides loopback, by which clients may call the daemon."""


class NotifySettings(Settings):
    urls: tuple[SecretStr, ...] = ()
    """Apprise URLs. They often hold passwords, so they are never shown or stored with a run."""
    on: tuple[Literal["started", "finished", "failed"], ...] = ("finished", "failed")
    """The events that send a message."""
