"""Runs Chamber's conformance suite on the driver, against an emulation of the firmware."""

import pytest
from chamber_stepper import Stepper, StepperSettings

from chamber.drivers import Context, InstantClock
from chamber.testing.conformance import PositionerConformance
from chamber_simulators.emulators.serving import Device, SocketServer
from chamber_simulators.settings import SimulatorSettings
from chamber_simulators.virtual_range import VirtualRange


class Firmware(Device):
    def __init__(self, virtual_range):
        self._motors = {"A": virtual_range.axes["azimuth"], "R": virtual_range.axes["roll"]}
        self._unfinished = b""

    def receive(self, data):
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        return "".join(self._answer(line.decode().split()) + "\r\n" for line in lines).encode()

    def _answer(self, words):
        motors = self._motors.values()
        match words:
            case ["ID"]:
                return "Stepper 1.0"
            case ["WHERE"]:
                state = "BUSY" if any(motor.moving for motor in motors) else "IDLE"
                return " ".join([*(str(round(10 * motor.angle)) for motor in motors), state])
            case ["GO", *targets]:
                for letter, steps in zip(targets[::2], targets[1::2], strict=True):
                    self._motors[letter].move_to(int(steps) / 10)
            case ["HALT"]:
                for motor in motors:
                    motor.stop()
            case _:
                return "ERROR"
        return "OK"


class TestStepper(PositionerConformance):
    @pytest.fixture
    def clock(self):
        return InstantClock()

    @pytest.fixture
    def positioner(self, clock):
        virtual_range = VirtualRange(SimulatorSettings(speed=200, acceleration=2000), clock)
        with SocketServer(Firmware(virtual_range)) as server:
            yield Stepper(StepperSettings(address=server.url), Context(clock))
