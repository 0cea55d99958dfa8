"""A receiver's driver joined to its emulator by a real socket or pseudo-terminal."""

import sys
import time

import numpy as np

from chamber.drivers import Arrangement, Context, RealClock, Stopped
from chamber.plugins import installed_plugins
from chamber_simulators.emulators.registry import ReceiverEmulator, Site, find_emulators
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange

EMULATORS = find_emulators(ReceiverEmulator)
EVERY_EMULATOR = sorted(EMULATORS)
UNEVEN_HZ = np.array([1.0e9, 1.1e9, 1.2e9, 1.35e9, 1.4e9, 2_450_000_123.0])
EVEN_HZ = np.linspace(1e9, 2e9, 5)
TERMINALS = sys.platform != "win32"


class OperatorsClock(RealClock):
    stop_at = float("inf")

    def sleep(self, seconds):
        if time.monotonic() >= self.stop_at:
            raise Stopped
        super().sleep(seconds)


def build_receiver(table, clock=None):
    settings = dict(table)
    name = settings.pop("driver")
    [driver] = [d for d in installed_plugins().collect("chamber_receivers") if d.name == name]
    return driver.build(driver.settings(**settings), Context(clock=clock or RealClock()))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


class Bench:
    def __init__(self, emulator, terminals=TERMINALS, **simulator):
        defaults = {"antenna": "circular", "sweep_time": 0.002, "reflection": 0.3}
        settings = SimulatorSettings(**defaults | {"cable_loss_db": (1, 4)} | simulator)
        self.range = VirtualRange(settings, RealClock())
        self.site = Site(self.range, terminals)
        self.table = EMULATORS[emulator].start(self.site)
        self.server = self.site.servers[0]
        self.device = self.server.device
        self.source = self.site.servers[-1].device
        self.clock = OperatorsClock()
        self._receivers = []

    def build(self, **settings):
        self._receivers.append(build_receiver(self.table | settings, self.clock))
        return self._receivers[-1]

    def connect(self, **settings):
        receiver = self.build(**settings)
        receiver.open()
        return receiver

    def configured(self, frequencies_hz=EVEN_HZ, **settings):
        receiver = self.connect(**settings)
        self.setup = receiver.configure(np.asarray(frequencies_hz, dtype=float))
        return receiver

    def weaken_signal(self):
        self.range.arrange(Arrangement(on_mount="second", probe_deg=60))

    def truth(self):
        """What the last receiver to be configured should measure now."""
        s21 = self.range.transmission(self.setup.frequencies_hz)[:, : self.setup.ports]
        return s21 if self.setup.phase else abs(s21) ** 2

    def assert_measures_truth(self, receiver):
        # The coarsest of these instruments gives a level to 0.0001 dB.
        np.testing.assert_allclose(receiver.sweep(), self.truth(), rtol=3e-5)

    def record(self):
        """Every byte that the device receives from now on."""
        heard, receive = bytearray(), self.device.receive
        self.device.receive = lambda data: heard.extend(data) or receive(data)
        return heard

    def tamper(self, change):
        """Pass all that the device sends through this function."""
        poll = self.device.poll
        self.device.poll = lambda: change(reply) if (reply := poll()) else reply

    def close(self):
        for receiver in self._receivers:
            receiver.close()
        self.site.close()
