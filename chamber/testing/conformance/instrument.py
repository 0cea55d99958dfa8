"""The checks that hold for positioners and receivers alike."""

import contextlib
from collections.abc import Iterator

from chamber.drivers import InstrumentError, Positioner, Receiver


@contextlib.contextmanager
def opened(instrument: Positioner | Receiver) -> Iterator[None]:
    instrument.open()
    try:
        yield
    finally:
        with contextlib.suppress(InstrumentError):
            instrument.stop()
        instrument.close()


def check_identity(instrument: Positioner | Receiver) -> None:
    identity = instrument.identify()
    assert identity.strip(), "identify() is empty"
    assert identity.isprintable(), f"identify() has control characters: {identity!r}"
    instrument.close()
    instrument.open()
    assert instrument.identify() == identity, "a resumed run must find the same identity"


def check_closing(instrument: Positioner | Receiver) -> None:
    instrument.close()
    instrument.open()
    instrument.close()
    instrument.close()
    with opened(instrument):
        assert instrument.identify(), "it does not answer after being closed and opened"
