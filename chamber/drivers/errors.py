"""How a driver says what went wrong. The kind decides what the scan does about it."""

from chamber.errors import ChamberError


class InstrumentError(ChamberError):
    """The instrument refused, or cannot do what was asked. Trying again would not help."""


class LinkError(InstrumentError):
    """A timeout or a dropped link. The scan reconnects, reconfigures and tries again."""


class BadReadingError(LinkError):
    """A reply that is garbled, stale or not data. It is treated as a dropped link is."""


class MotionError(InstrumentError):
    """A stall, limit switch or alarm. All motion stops and nothing is tried again."""


class Stopped(BaseException):
    """Raised out of a wait when the operator says stop. Drivers let it pass."""
