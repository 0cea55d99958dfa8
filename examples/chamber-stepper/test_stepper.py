"""Runs Chamber's conformance suite on the driver, against an emulation of the firmware."""

import pytest
from chamber_stepper import Stepper, StepperSettings

from chamber.drivers import Context, InstantClock
from chamber.testing import PositionerConformance
from chamber_simulators import LineDevice, Rack


class Firmware(LineDevice):
    reply_end = "\r\n"

    def __init__(self, virtual_range):
        self._motors = {"A": virtual_range.axes["azimuth"], "R": virtual_range.axes["roll"]}

    def answer(self, command):
        motors = self._motors.values()
        match command.split():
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
        with Rack({"speed": 200, "acceleration": 2000}, clock=clock) as rack:
            address = rack.serve(Firmware(rack.range)).url
            yield Stepper(StepperSettings(address=address), Context(clock))
