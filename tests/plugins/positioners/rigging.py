"""Emulated controllers on real sockets, on a clock that only the test winds on."""

import contextlib
import time

import pytest

from chamber.drivers import Context, InstantClock, Stopped
from chamber.plugins import installed_plugins
from chamber_simulators.axis import SimulatedAxis
from chamber_simulators.emulators.grbl import Grbl
from chamber_simulators.emulators.serving import SocketServer, TerminalServer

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


def find_driver(name):
    return {each.name: each for each in installed_plugins().collect("chamber_positioners")}[name]


def build(context, driver, **settings):
    found = find_driver(driver)
    return found.build(found.settings.model_validate(settings), context)


def rest(positioner, clock, step_s=0.1):
    for _ in range(5000):
        if not (status := positioner.status()).moving:
            return dict(status.angles)
        clock.sleep(step_s)
    pytest.fail("it never came to rest")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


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


def overhear(device, clock, heard):
    receive = device.receive

    def listening(data):
        heard.extend(data)
        # A GRBL board brakes while its driver waits on the wire, so time must pass there too.
        if isinstance(device, Grbl) and b"?" in data and device.is_braking:
            clock.wind(0.2)
        return receive(data)

    device.receive = listening


class Lab(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.clock = WoundClock()
        self.asked = []
        self.context = Context(self.clock, self.asked.append, folder=folder)
        self.heard = bytearray()

    def motor(self):
        return SimulatedAxis(self.clock)

    def serve(self, device, terminal=False):
        overhear(device, self.clock, self.heard)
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
