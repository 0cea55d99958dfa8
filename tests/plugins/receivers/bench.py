"""A receiver's driver joined to its emulator by a real socket or pseudo-terminal."""

import sys
import time

import numpy as np

from chamber.drivers import Arrangement, Context, RealClock, Stopped
from chamber_simulators import Rack
from chamber_simulators.emulators.registry import ReceiverEmulator, find_emulators
from tests.plugins.support import build

EMULATORS = find_emulators(ReceiverEmulator)
EVERY_EMULATOR = sorted(EMULATORS)
UNEVEN_HZ = np.array([1.0e9, 1.1e9, 1.2e9, 1.35e9, 1.4e9, 2_450_000_123.0])
EVEN_HZ = np.linspace(1e9, 2e9, 5)
TERMINALS = sys.platform != "win32"


class OperatorsClock(RealClock):
    stop_at = float("inf")
    longest_sleep_s = 0.002

    def sleep(self, seconds):
        if time.monotonic() >= self.stop_at:
            raise Stopped
        super().sleep(min(seconds, self.longest_sleep_s))


class Bench:
    def __init__(self, emulator, terminals=TERMINALS, **simulator):
        defaults = {"antenna": "circular", "sweep_time": 0.002, "reflection": 0.3}
        self.rack = Rack(defaults | {"cable_loss_db": (1, 4)} | simulator, terminals=terminals)
        self.range = self.rack.range
        self.table = self.rack.receiver(emulator)
        if self.table["driver"] == "spectrum-analyser":
            self.table["dwell"] = 1e-4
        self.server = self.rack.servers[0]
        self.device = self.server.device
        self.source = self.rack.servers[-1].device
        self.clock = OperatorsClock()
        self._receivers = []

    def build(self, **settings):
        self._receivers.append(build(Context(self.clock), **self.table | settings))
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

    def tamper(self, change):
        """Pass all that the device sends through this function."""
        poll = self.device.poll
        self.device.poll = lambda: change(reply) if (reply := poll()) else reply

    def close(self):
        for receiver in self._receivers:
            receiver.close()
        self.rack.close()
