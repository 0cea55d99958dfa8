"""An emulated GRBL board in the lab, and its driver."""

import pytest

from chamber_simulators.emulators.grbl import Grbl
from tests.plugins.positioners.rigging import rest

HOMING, SOFT_LIMITS = {22: 1}, {20: 1, 22: 1}


def make_board(lab, settings=None, kind=Grbl, letters="XY", **habits):
    board = kind({letter: lab.motor() for letter in letters}, settings, **habits)
    lab.serve(board)
    return board


def connect(lab, **settings):
    """Each call stands for a new process in the same workspace."""
    return lab.open("grbl", address=lab.server.url, **settings)


def home(lab, driver):
    driver.start_homing()
    return rest(driver, lab.clock, step_s=10)


def truth(board):
    return pytest.approx([motor.true_angle for motor in board.motors.values()], abs=0.005)
