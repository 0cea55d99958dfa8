"""Builds the "sim" drivers as a workspace does, from plain tables."""

from types import SimpleNamespace

import numpy as np

from chamber.drivers import Context, InstantClock
from chamber_simulators import plugin
from chamber_simulators.settings import SimulatorSettings

DIPOLE_HEADER = "x_m,y_m,z_m,px_re,px_im,py_re,py_im,pz_re,pz_im"


def build(polarisation="dual-port", mount="roll-over-azimuth", ask=None, roll=None, **settings):
    """The clock, and a positioner and a receiver that are not open yet."""
    bench = {
        "simulator": SimulatorSettings(**settings),
        "probe": SimpleNamespace(polarisation=polarisation),
        "mount": SimpleNamespace(kind=mount, roll=roll),
    }
    context = Context(clock=InstantClock(), bench=bench, ask=ask)
    positioner, receiver = (
        driver.build(driver.settings(), context)
        for driver in plugin.chamber_positioners() + plugin.chamber_receivers()
    )
    return SimpleNamespace(clock=context.clock, positioner=positioner, receiver=receiver)


def write_dipoles(path, positions, moments):
    table = np.hstack([positions, np.array(moments, dtype=complex).view(float)])
    np.savetxt(path, table, delimiter=",", header=DIPOLE_HEADER, comments="")
    return path


def unit_vectors(theta_deg, phi_deg):
    """r-hat, theta-hat and phi-hat."""
    theta, phi = np.radians([theta_deg, phi_deg])
    return np.array(
        [
            [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)],
            [np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)],
            [-np.sin(phi), np.cos(phi), 0],
        ]
    )
