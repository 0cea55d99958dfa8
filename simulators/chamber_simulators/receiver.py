"""The receiver "sim": it sees the antenna wherever the virtual range's axes really are."""

import math
from collections.abc import Callable

import numpy as np

from chamber.arrays import Complexes, Floats, Values
from chamber.drivers import Arrangement, InstrumentError, LinkError, SweepSetup
from chamber_simulators.full_disk import FullDisk
from chamber_simulators.journal import Journal
from chamber_simulators.link import UnreliableLink
from chamber_simulators.virtual_range import VirtualRange

_NOT_DATA = (math.nan, 9.91e37)


class SimReceiver:
    def __init__(self, virtual_range: VirtualRange, ports: int, ask: Callable[[str], None]) -> None:
        self.range = virtual_range
        self._ports = ports
        self._ask = ask
        self._settings = settings = virtual_range.settings
        self._absolute = settings.transmit_power_dbm is not None
        self._journal = Journal(settings.journal, virtual_range.clock)
        self._link = UnreliableLink("receiver", settings, virtual_range.clock, self._journal)
        self._disk = FullDisk()
        self._frequencies_hz: Floats | None = None
        self._unread: Values | None = None
        self._sweeps = 0

    def open(self) -> None:
        if not self._link.is_open:
            self._frequencies_hz = self._unread = None
        self._link.is_open = True

    def close(self) -> None:
        self._disk.free()
        self._link.is_open = False

    def identify(self) -> str:
        self._link.require_open()
        return "Chamber simulated receiver"

    def configure(self, frequencies_hz: Floats) -> SweepSetup:
        self._link.send()
        self._frequencies_hz = np.array(frequencies_hz, dtype=float)
        self._journal.write("source-on")
        self._link.await_reply()
        return SweepSetup(
            frequencies_hz=self._frequencies_hz.copy(),
            sweep_time_s=self._settings.sweep_time,
            ports=self._ports,
            phase=self._settings.phase and not self._absolute,
            unit="watt" if self._absolute else "ratio",
        )

    def sweep(self) -> Values:
        self._link.send()
        faults = self._settings.faults
        if self._sweeps == faults.fail_after_sweeps:
            self._journal.write("fault", instrument="receiver", kind="failure")
            raise InstrumentError(f"The simulated receiver failed after {self._sweeps} sweeps.")
        if self._sweeps == faults.disk_full_after_sweeps:
            self._journal.write("fault", kind="disk-full")
            self._disk.fill()
        trace = self._measure()
        self._sweeps += 1
        self._journal.write("sweep")
        self.range.clock.sleep(self._settings.sweep_time)

        # A reply that came too late is still in the buffer, and is read in place of the next.
        late, self._unread = self._unread, None
        if late is not None:
            trace, self._unread = late, trace
        try:
            self._link.await_reply()
        except LinkError:
            self._unread = trace
            raise
        if self._link.garbles():
            trace.flat[self._sweeps % trace.size] = _NOT_DATA[self._sweeps % 2]
        return trace

    def reflection(self) -> Complexes | None:
        """An active antenna has no port to measure."""
        self._link.send()
        self._link.await_reply()
        return None if self._absolute else self.range.reflection(self._configured())

    def stop(self) -> None:
        self._disk.free()
        self._link.require_open()
        self._frequencies_hz = None
        self._journal.write("source-off")

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        if self._settings.operator:
            self._ask(instruction)
        self.range.arrange(arrangement)

    def true_directivity_dbi(self, frequency_hz: float) -> float:
        return 10 * math.log10(self.range.true_directivity(frequency_hz))

    def _configured(self) -> Floats:
        if self._frequencies_hz is None:
            raise InstrumentError("The simulated receiver was asked to measure before configure.")
        return self._frequencies_hz

    def _measure(self) -> Values:
        s21 = self.range.transmission(self._configured())[:, : self._ports]
        power: Floats = np.abs(s21) ** 2
        if self._absolute:
            return power * self.range.fed_power_w()
        return s21 if self._settings.phase else power
