"""Emulated controllers on real sockets, on a clock that only the test winds on."""

import contextlib

import pytest

from chamber.drivers import Context, InstantClock, Stopped
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.grbl import Grbl
from chamber_simulators.emulators.serving import SocketServer, TerminalServer
from tests.plugins.support import build, record

EMULATORS = [
    "grbl",
    "fluidnc",
    "rotctld",
    "ets-2090",
    "emcenter",
    "diamond-d6050",
    "maturo-ncd",
    "innco-co3000",
]


def rest(positioner, clock, step_s=0.1):
    for _ in range(5000):
        if not (status := positioner.status()).moving:
            return dict(status.angles)
        clock.sleep(step_s)
    pytest.fail("it never came to rest")


class WoundClock(InstantClock):
    """Every wait is a long one, so that a move takes few polls."""

    stopped = False

    def sleep(self, seconds):
        if self.stopped:
            raise Stopped
        if seconds:
            self.wind(max(seconds, 0.12))

    def wind(self, seconds):
        super().sleep(seconds)


def let_it_brake(device, clock):
    """A GRBL board brakes while its driver waits on the wire, so time must pass there too."""
    receive = device.receive

    def receive_later(data):
        if isinstance(device, Grbl) and b"?" in data and device.is_braking:
            clock.wind(0.2)
        return receive(data)

    device.receive = receive_later


class Lab(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.clock = WoundClock()
        self.asked = []
        self.context = Context(self.clock, self.asked.append, folder=folder)

    def motor(self):
        return SimulatedAxis(self.clock)

    def serve(self, device, terminal=False):
        let_it_brake(device, self.clock)
        self.heard = record(device)
        self.server = self.enter_context((TerminalServer if terminal else SocketServer)(device))
        return self.server

    def open(self, driver, **settings):
        positioner = build(self.context, driver, **settings)
        self.callback(positioner.close)
        positioner.open()
        return positioner

    def move(self, positioner, **targets):
        positioner.start_move(targets)
        return self.rest(positioner)

    def set_off(self, positioner, **targets):
        """Start a move, and return a second and a half into it."""
        positioner.start_move(targets)
        for _ in range(3):
            assert positioner.status().moving
            self.clock.sleep(0.5)

    def rest(self, positioner):
        return rest(positioner, self.clock)
