"""A home-made mount whose firmware answers each line: ID, GO A 900 R 0, WHERE and HALT."""

import re

from chamber.drivers import (
    BadReadingError,
    Driver,
    MotionStatus,
    SerialLink,
    SerialSettings,
    hookimpl,
)


class StepperSettings(SerialSettings):
    steps_per_degree: float = 10.0
    """Of both motors."""


class Stepper:
    axes = ("azimuth", "roll")

    def __init__(self, settings, context):
        self._link = SerialLink(settings, context.clock)
        self._scale = settings.steps_per_degree

    def open(self):
        self._link.open()

    def close(self):
        self._link.close()

    def identify(self):
        return self._ask("ID", r".+")[0]

    def start_move(self, targets):
        words = [f"{axis[0].upper()} {round(to * self._scale)}" for axis, to in targets.items()]
        self._ask(f"GO {' '.join(words)}", "OK")

    def status(self):
        azimuth, roll, state = self._ask("WHERE", r"(-?\d+) (-?\d+) (BUSY|IDLE)").groups()
        angles = {"azimuth": int(azimuth) / self._scale, "roll": int(roll) / self._scale}
        return MotionStatus(angles, moving=state == "BUSY")

    def stop(self):
        with self._link.unstoppable():
            self._ask("HALT", "OK")

    def _ask(self, command, expected):
        self._link.write(f"{command}\n".encode())
        reply = self._link.read_line()
        if not (match := re.fullmatch(expected, reply)):
            raise BadReadingError(f"The stepper answered {reply!r} to {command}.")
        return match


@hookimpl
def chamber_positioners():
    return [Driver("stepper", "Home-made two-axis stepper mount", StepperSettings, Stepper)]
