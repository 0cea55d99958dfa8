"""The SCPI server of the LibreVNA program, with the antenna on port 1."""

import numpy as np

from chamber.arrays import Complexes, Floats
from chamber_simulators.emulators.rack import Rack
from chamber_simulators.emulators.registry import ReceiverEmulator, Table
from chamber_simulators.emulators.scpi_device import ScpiDevice
from chamber_simulators.emulators.scpi_grammar import Call, ScpiError, one_of, within
from chamber_simulators.virtual_range import VirtualRange

_in_range = within(1e5, 6e9)


class LibreVna(ScpiDevice):
    argument_separator = " "
    reply_separator = b"\n"

    def __init__(self, virtual_range: VirtualRange) -> None:
        super().__init__(virtual_range)
        self.version = "1.6.5"
        self.attached = ["EMULATED"]
        self.device: str | None = "EMULATED"
        self.mode, self.sweep, self.sweep_type = "SA", "POWER", "LOG"
        self.start_hz, self.stop_hz, self.points = 1e6, 6e9, 501
        self.bandwidth_hz, self.power_dbm, self.averages = 1e4, -10.0, 4
        self.single, self.finished, self.running = False, True, True
        self.calibration = "SOLT_12"
        self.traces = {name: name for name in ("S11", "S12", "S21", "S22")}
        self.frozen: set[str] = set()
        self.memory: dict[str, tuple[Floats, Complexes]] = {}

        self.on("*IDN?", lambda _: self._identity())
        self.on("*RST", lambda _: setattr(self, "calibration", "NONE"))
        self.on("DEVice:CONNect", self._connect_device)
        self.on("DEVice:CONNect?", lambda _: self.device or "Not connected")
        self.setting("DEVice:MODE", "mode", one_of("VNA", "SG", "SA"))
        self.setting("VNA:SWEEP", "sweep", one_of("FREQUENCY", "POWER"))
        self.setting("VNA:SWEEPTYPE", "sweep_type", one_of("LIN", "LOG"))
        self.setting("VNA:FREQuency:START", "start_hz", _in_range)
        self.setting("VNA:FREQuency:STOP", "stop_hz", _in_range)
        self.setting("VNA:ACQuisition:POINTS", "points", lambda c: round(within(2, 4501)(c)))
        self.setting("VNA:ACQuisition:IFBW", "bandwidth_hz", within(6.0, 5e4))
        self.setting("VNA:ACQuisition:AVG", "averages", lambda call: round(within(1, 99)(call)))
        self.setting(
            "VNA:ACQuisition:SINGLE", "single", lambda c: c.keyword("TRUE", "FALSE") == "TRUE"
        )
        self.setting("VNA:STIMulus:LVL", "power_dbm", within(-40.0, 0.0))
        self.on("VNA:ACQuisition:FINished?", lambda _: self.show(self.finished))
        self.on("VNA:ACQuisition:RUN?", lambda _: self.show(self.running))
        self.on("VNA:ACQuisition:STOP", self._stop)
        self.on("VNA:CALibration:ACTIVE?", lambda _: self.calibration)
        self.on("VNA:TRACe:LIST?", lambda _: ",".join(self.traces))
        self.on("VNA:TRACe:NEW", lambda call: self.traces.update({call.text().upper(): "S11"}))
        self.on("VNA:TRACe:PARAMeter", self._set_parameter)
        self.on("VNA:TRACe:PARAMeter?", lambda call: self.traces[self._trace(call)])
        self.on("VNA:TRACe:PAUSE", lambda call: self.frozen.add(self._trace(call)))
        self.on("VNA:TRACe:RESUME", lambda call: self.frozen.discard(self._trace(call)))
        self.on("VNA:TRACe:PAUSED?", lambda call: self.show(self._trace(call) in self.frozen))
        self.on("VNA:TRACe:DATA?", self._data)

    def add_error_queue(self) -> None:
        """It has none."""

    def show(self, value: float | str) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        return f"{value:.10g}" if isinstance(value, float) else str(value)

    def changed(self, name: str) -> None:
        """Any change starts a new acquisition, but a trigger does not restart one."""
        if name == "single" and self.busy:
            return
        if name == "start_hz":
            self.stop_hz = max(self.stop_hz, self.start_hz)
        if name == "stop_hz":
            self.start_hz = min(self.stop_hz, self.start_hz)
        self.abort()
        self.finished = False
        if self.device and (self.mode, self.sweep) == ("VNA", "FREQUENCY"):
            self._acquire()

    def _acquire(self) -> None:
        spacing = np.linspace if self.sweep_type == "LIN" else np.geomspace
        frequencies_hz = np.floor(spacing(self.start_hz, self.stop_hz, self.points))
        s21 = self.range.transmission(frequencies_hz)[:, 0]
        fresh = {"S11": self.range.reflection(frequencies_hz), "S21": s21, "S12": s21}
        seconds = max(self.range.settings.sweep_time, self.points / self.bandwidth_hz)
        in_zero_span = self.start_hz == self.stop_hz
        x = np.linspace(0, seconds, self.points) if in_zero_span else frequencies_hz

        def finish() -> None:
            self.finished, self.running = True, not self.single
            for name in self.traces.keys() - self.frozen:
                self.memory[name] = x, fresh.get(self.traces[name], 0 * s21)

        self.running = True
        self.begin(seconds * self.averages, finish)

    def _identity(self) -> str:
        return f"LibreVNA,LibreVNA-GUI,{self.device or 'Not connected'},{self.version}"

    def _connect_device(self, call: Call) -> None:
        wanted = [serial for serial in self.attached if call.arguments in ([], [serial])]
        if not wanted:
            raise ScpiError(-224)
        self.device = wanted[0]

    def _stop(self, _: Call) -> None:
        self.abort()
        self.running = False

    def _trace(self, call: Call) -> str:
        if call.text().upper() not in self.traces:
            raise ScpiError(-104)
        return call.text().upper()

    def _set_parameter(self, call: Call) -> None:
        if call.text(1) not in ("S11", "S12", "S21", "S22"):
            raise ScpiError(-104)
        self.traces[self._trace(call)] = call.text(1)

    def _data(self, call: Call) -> str:
        if self._trace(call) not in self.memory:
            return "EMPTY"
        points = zip(*self.memory[self._trace(call)], strict=True)
        return ",".join(f"[{x:.6g},{y.real:.6g},{y.imag:.6g}]" for x, y in points)


def _start(rack: Rack) -> Table:
    address = rack.serve(LibreVna(rack.range)).visa
    return {"driver": "librevna", "address": address, "reflection": "S11"}


EMULATORS = [ReceiverEmulator("librevna", _start, ports=1)]
